import random
from itertools import combinations
from xml.etree import ElementTree

import pytest

from core.drawing.diagrams import Arrow, Bar, Box, Diagram


@pytest.mark.parametrize("seed", range(10))
def test_boxes_never_overlap_and_arrows_point_forwards(seed):
    chance, axis = random.Random(seed), seed % 2
    boxes = [Box(str(n), f"Box {n}", bars=[Bar("state", 0.5)] * chance.randrange(6)) for n in range(25)]
    arrows = [Arrow(a.key, b.key) for a, b in combinations(boxes, 2) if chance.random() < 0.08]
    layout = Diagram("Random", boxes, arrows, direction=("right", "down")[axis], most_per_layer=5).layout
    for a, b in combinations(layout.frames.values(), 2):
        assert any(a[n] + a[n + 2] <= b[n] or b[n] + b[n + 2] <= a[n] for n in (0, 1))
    for left, top, width, height in layout.frames.values():
        assert 0 <= left <= layout.width - width and 0 <= top <= layout.height - height
    assert all(layout.frames[source][axis] < layout.frames[target][axis] for source, target, _ in arrows)


def test_text_stays_text():
    text = '<b a="1">&'
    svg = Diagram(text, [Box("a", text, [text], bars=[Bar(text, 0.25)], link=f"/?{text}")]).svg()
    drawn = ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    assert [each.text for each in drawn] == [text, text, text, "0.250"]
    assert "style" not in svg
