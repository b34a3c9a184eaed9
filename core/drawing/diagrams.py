"""Boxes and arrows, laid out in layers and drawn as SVG that is the same in pages and PDFs.

It uses presentation attributes only, since pages allow no inline style. In a page, put it in `<div class="diagram">`.
"""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple

from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe

from core.drawing import layers
from core.drawing.layers import Place
from core.formatting import significant

# Fill and outline, by a box's kind.
KINDS = {
    "": ("#ffffff", "#8b95a5"),
    "muted": ("#f4f6f9", "#b9c2ce"),
    "accent": ("#edf3fa", "#1a5490"),
    "good": ("#ebf6ee", "#1c6b3c"),
    "warning": ("#fdf5e2", "#c98a12"),
    "bad": ("#fcedec", "#a4231c"),
}
INK, MUTED, BAR, ARROW = "#222b36", "#586272", "#b5d0ec", "#6f7b8c"
MARGIN, PADDING, LINE, BOX_GAP, LANE, LAYER_GAP, HEAD = 4, 6, 15, 14, 7, 44, 7
TITLE_LETTER, LETTER = 7.4, 6.2  # Generous mean widths, since the font is the reader's.
MAX_LINES = 3
Point = tuple[float, float]


class Bar(NamedTuple):
    label: str
    share: float  # From 0 to 1.
    text: str = ""  # The share to three digits by default.


@dataclass(frozen=True)
class Box:
    """`kind` is one of KINDS. `layer` pins the box to a column (or a row); otherwise the arrows decide."""

    key: str
    title: str
    lines: Sequence[str] = ()
    _: KW_ONLY
    bars: Sequence[Bar] = ()
    kind: str = ""
    link: str = ""
    tooltip: str = ""
    layer: int | None = None


class Arrow(NamedTuple):
    source: str
    target: str
    dashed: bool = False


class Layout(NamedTuple):
    width: float
    height: float
    frames: dict[str, tuple[float, float, float, float]]  # Left, top, width and height, by key.
    paths: list[list[Point]]


@dataclass(frozen=True)
class Diagram:
    """The arrows must form no cycle. `most_per_layer` folds a long layer into several; 0 never does."""

    title: str
    boxes: Sequence[Box]
    arrows: Sequence[Arrow] = ()
    _: KW_ONLY
    direction: Literal["right", "down"] = "right"
    box_width: int = 170
    most_per_layer: int = 0

    def __post_init__(self) -> None:
        keys = {box.key for box in self.boxes}
        if len(keys) != len(self.boxes):
            raise ValueError("each box needs its own key")
        if unknown := {key for arrow in self.arrows for key in arrow[:2]} - keys:
            raise ValueError(f"arrows name unknown boxes: {sorted(map(str, unknown))}")
        if unknown_kinds := {box.kind for box in self.boxes} - KINDS.keys():
            raise ValueError(f"unknown kinds of box: {sorted(unknown_kinds)}")

    def _text(self, box: Box) -> tuple[list[str], list[str]]:
        room = self.box_width - 2 * PADDING
        return _wrap(box.title, room / TITLE_LETTER), [
            part for each in box.lines for part in _wrap(each, room / LETTER)
        ]

    @cached_property
    def layout(self) -> Layout:
        down = self.direction == "down"

        def turned(along: float, across: float) -> Point:
            return (across, along) if down else (along, across)

        height = {box.key: 2 * PADDING + LINE * (sum(map(len, self._text(box))) + len(box.bars)) for box in self.boxes}
        sizes: dict[Place, Point] = {key: turned(self.box_width, each) for key, each in height.items()}
        links = [(arrow[0], arrow[1]) for arrow in self.arrows]
        fixed = {box.key: box.layer for box in self.boxes if box.layer is not None}
        rows = layers.assign_layers(list(height), links, fixed, self.most_per_layer)
        routes = layers.route(rows, links)
        rows = layers.untangle(rows, routes)
        room = {place: sizes[place][1] + BOX_GAP if place in sizes else LANE for row in rows for place in row}
        centre, extent = layers.spread(rows, routes, room)
        span: dict[Place, Point] = {}
        start = float(MARGIN)
        for row in rows:
            end = start + max(sizes[place][0] for place in row if place in sizes)
            span |= dict.fromkeys(row, (start, end))
            start = end + LAYER_GAP
        frames = {
            key: (*turned(span[key][0], centre[key] - sizes[key][1] / 2), float(self.box_width), float(each))
            for key, each in height.items()
        }
        arriving: dict[Place, list[int]] = {}
        for number in sorted(range(len(routes)), key=lambda number: centre[routes[number][-2]]):
            arriving.setdefault(routes[number][-1], []).append(number)
        paths = []
        for number, (source, *passes, target) in enumerate(routes):
            # Each arrow has its own point of arrival, so that the heads can be counted.
            others = arriving[target]
            port = centre[target] + sizes[target][1] * ((others.index(number) + 1) / (len(others) + 1) - 0.5)
            points = [(span[source][0] + sizes[source][0], centre[source]), (span[source][1], centre[source])]
            points += [(along, centre[place]) for place in passes for along in span[place]]
            paths.append([turned(*point) for point in (*points, (span[target][0] - HEAD, port))])
        return Layout(*turned(max(start - LAYER_GAP, 0) + MARGIN, extent), frames, paths)

    def svg(self) -> SafeString:
        width, height = round(self.layout.width), round(self.layout.height)
        parts = [self._arrow(Arrow(*arrow), path) for arrow, path in zip(self.arrows, self.layout.paths, strict=True)]
        parts += [self._box(box) for box in self.boxes]
        return format_html(
            '<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" role="group" '
            'aria-label="{2}" font-family="sans-serif" font-size="11">{3}</svg>',
            width,
            height,
            self.title,
            _joined(parts),
        )

    def _arrow(self, arrow: Arrow, points: Sequence[Point]) -> SafeString:
        down = self.direction == "down"
        path = "M{:.1f} {:.1f}".format(*points[0])
        for (x, y), (to_x, to_y) in pairwise(points):
            mid_x, mid_y = (x + to_x) / 2, (y + to_y) / 2
            curve = (x, mid_y, to_x, mid_y) if down else (mid_x, y, mid_x, to_y)
            path += "C" + " ".join(f"{value:.1f}" for value in (*curve, to_x, to_y))
        head = "M{:.1f} {:.1f}".format(*points[-1]) + (f"h-3.5l3.5 {HEAD} 3.5-{HEAD}z" if down else "")
        head += "" if down else f"v-3.5l{HEAD} 3.5-{HEAD} 3.5z"
        return format_html(
            '<g class="arrow"><path d="{0}" fill="none" stroke="{1}" stroke-dasharray="{2}"/>'
            '<path d="{3}" fill="{1}"/></g>',
            path,
            ARROW,
            "4 3" if arrow.dashed else "none",
            head,
        )

    def _box(self, box: Box) -> SafeString:
        left, top, width, height = self.layout.frames[box.key]
        drawn = format_html(
            '<g class="box {}" transform="translate({})"><title>{}</title>'
            '<rect width="{}" height="{}" rx="4" fill="{}" stroke="{}"/>{}</g>',
            box.kind,
            f"{left:.1f} {top:.1f}",
            box.tooltip or "\n".join([box.title, *box.lines, *(f"{bar.label}: {_value(bar)}" for bar in box.bars)]),
            round(width),
            round(height),
            *KINDS[box.kind],
            _joined(list(self._content(box))),
        )
        return format_html('<a href="{}">{}</a>', box.link, drawn) if box.link else drawn

    def _content(self, box: Box) -> Iterator[SafeString]:
        title, lines = self._text(box)
        room, y = self.box_width - 2 * PADDING, PADDING + 11
        for text in title:
            yield format_html(
                '<text x="{}" y="{}" fill="{}" font-size="12" font-weight="bold">{}</text>', PADDING, y, INK, text
            )
            y += LINE
        for text in lines:
            yield format_html('<text x="{}" y="{}" fill="{}">{}</text>', PADDING, y, MUTED, text)
            y += LINE
        for bar in box.bars:
            letters = max(int(room / LETTER) - len(_value(bar)) - 1, 2)
            yield format_html(
                '<rect x="{0}" y="{1}" width="{2}" height="13" fill="{3}"/><text x="{4}" y="{5}" fill="{6}">{7}</text>'
                '<text x="{8}" y="{5}" fill="{6}" text-anchor="end">{9}</text>',
                PADDING,
                y - 10,
                f"{room * min(max(bar.share, 0), 1):.1f}",
                BAR,
                PADDING + 2,
                y,
                INK,
                bar.label if len(bar.label) <= letters else bar.label[: letters - 1] + "…",
                PADDING + room - 2,
                _value(bar),
            )
            y += LINE


def _value(bar: Bar) -> str:
    return bar.text or significant(bar.share)


def _wrap(text: str, letters: float) -> list[str]:
    return textwrap.wrap(text, int(letters), max_lines=MAX_LINES, placeholder="…")


def _joined(parts: Sequence[SafeString]) -> SafeString:
    return mark_safe("".join(parts))
