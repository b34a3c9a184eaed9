"""The charts, the bow-tie and the network diagram of an escalation result."""

from collections.abc import Sequence
from dataclasses import replace

from barriers.escalation._types import BarrierLine, EscalationYear
from barriers.escalation.bindings import LEAK_SIZE
from barriers.escalation.evaluation import BoundNetwork
from barriers.networks.diagram import network_diagram
from core.drawing.charts import Chart, Series
from core.drawing.diagrams import Arrow, Box, Diagram
from core.formatting import percent, significant

MAX_DIAGRAM_NODES = 60


def by_year(years: Sequence[EscalationYear]) -> list[Chart]:
    frequencies = [
        (each["frequency_per_year"], each["frequency_p05_per_year"], each["frequency_p95_per_year"]) for each in years
    ]
    probabilities = [(each["probability"], each["probability_p05"], each["probability_p95"]) for each in years]
    charts = []
    for name, unit, points in (("frequency", "1/year", frequencies), ("probability", "per leak", probabilities)):
        values, low, high = ([point[column] for point in points] for column in range(3))
        if any(each is not None for each in values):
            banded = any(each is not None for each in low)
            series = Series(
                f"{name.capitalize()}, with its 5 to 95 % band" if banded else name.capitalize(),
                [year["year"] for year in years],
                values,
                low=low if banded else None,
                high=high if banded else None,
            )
            charts.append(
                Chart("line", f"Escalation {name} by year", "Year", f"{name.capitalize()} ({unit})", [series])
            )
    return charts


def network(bound: BoundNetwork, year: EscalationYear) -> Diagram | None:
    """None for a network too large to read."""
    if len(bound.network.nodes) > MAX_DIAGRAM_NODES:
        return None
    assumed = {each["input"] for each in year["sources"] if each["assumed"]}
    assumed_nodes = {node for element in assumed for node in bound.nodes_of.get(element, ())}
    marks = {name: "Assumed" for name in bound.network.order if name in assumed_nodes or bound.label(name) in assumed}
    diagram = network_diagram(bound.network, year["marginals"], marks)
    return replace(diagram, title=f"Network, {year['year']}")


def bow_tie(bound: BoundNetwork, year: EscalationYear, barriers: Sequence[BarrierLine]) -> Diagram:
    """Leaks by size, the leak, the barriers in the order in which they depend on each other, and the outcome."""
    rate = year["leak_frequency_per_year"]

    def how_often(share: float) -> list[str]:
        return ["Frequency unknown" if rate is None else f"{significant(share * rate)} per year"]

    boxes, arrows = [Box("leak", "Process leak", how_often(1), kind="accent")], []
    for node in dict.fromkeys(each.rows.node for each in bound.bindings if each.to == LEAK_SIZE):
        for state, share in zip(bound.network.node(node).states, year["marginals"][node], strict=True):
            lines = [f"{percent(share)} of leaks", *how_often(share)]
            boxes.append(Box(f"size {node} {state}", f"{state.capitalize()} leak", lines, kind="muted"))
            arrows.append(Arrow(boxes[-1].key, "leak"))
    names = {each["node"] for each in barriers}
    before = {name: bound.ancestors[name] & names for name in names}
    last = names.difference(*before.values())
    for each in barriers:
        name, lines = each["node"], [f"Fails: {significant(each['failure'])}"]
        lines += [f"{element} is out of service" for element in each["out_of_service"]]
        if not each["rows"]:
            lines.append("From the network's table")
        kind = "bad" if each["out_of_service"] else "" if each["rows"] else "warning"
        boxes.append(Box(f"node {name}", each["label"], lines, kind=kind))
        nearest = sorted(before[name].difference(*(before[other] for other in before[name])))
        arrows += [Arrow(f"node {other}", f"node {name}") for other in nearest] or [Arrow("leak", f"node {name}")]
        if name in last:
            arrows.append(Arrow(f"node {name}", "outcome"))
    lines = [f"{significant(year['probability'])} per leak", *how_often(year["probability"])]
    boxes.append(Box("outcome", f"{bound.label(bound.node)}: {bound.state}", lines, kind="bad"))
    if not barriers:
        arrows.append(Arrow("leak", "outcome"))
    return Diagram(f"Bow-tie, {year['year']}", boxes, arrows, box_width=176)
