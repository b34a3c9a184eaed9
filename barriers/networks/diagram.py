"""A network as boxes and arrows."""

from collections.abc import Collection, Mapping
from typing import Any

from core.drawing.diagrams import Arrow, Bar, Box, Diagram
from riskcalc import networks

MOST_PER_LAYER = 7  # As many as a page's width holds.


def network_diagram(
    definition: networks.Network | Mapping[str, Any],
    marginals: Mapping[str, Collection[float]] | None = None,
    marks: Mapping[str, str] | None = None,
    *,
    links: Mapping[str, str] | None = None,
    with_names: bool = False,
    most_per_layer: int = MOST_PER_LAYER,
) -> Diagram:
    """Parents stand above their children. A marked node is tinted and carries its mark as a line of text."""
    network = definition if isinstance(definition, networks.Network) else networks.Network.from_dict(dict(definition))
    marks, links = marks or {}, links or {}
    boxes = []
    for node in network.nodes:
        lines = [node.name] if with_names and node.label not in ("", node.name) else []
        lines += [marks[node.name]] if node.name in marks else []
        bars = []
        if marginals and node.name in marginals:
            bars = [Bar(state, float(share)) for state, share in zip(node.states, marginals[node.name], strict=True)]
        else:
            lines.append(", ".join(node.states))
        kind = "warning" if node.name in marks else ""
        boxes.append(
            Box(node.name, node.label or node.name, lines, bars=bars, kind=kind, link=links.get(node.name, ""))
        )
    arrows = [Arrow(parent, node.name) for node in network.nodes for parent in node.parents]
    return Diagram("Network diagram", boxes, arrows, direction="down", box_width=156, most_per_layer=most_per_layer)
