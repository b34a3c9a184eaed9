"""The ship model on a net of 5,000 legs and 2,000 nodes with 42 ship classes a direction, and how its time grows.

python -m benchmarks.shipping
"""

import time

import numpy as np

from benchmarks.harness import expect, report
from riskcalc.shipping.causes.groundings import Area, Point
from riskcalc.shipping.causes.hazards import Situation
from riskcalc.shipping.mitigation.measures import Measures, Rule
from riskcalc.shipping.model import assess, caused_by
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.routes.traffic import NO_SUBSTANCE, TANKER, Flows, Net
from riskcalc.shipping.sites.transfers import TransferSite

COLUMNS, CLASSES, RUNS = 50, 42, 3
OUTLINE = "POLYGON ((9 53, 16 53, 16 66, 9 66, 9 53))"


def situation(nodes: int) -> Situation:
    """A lattice with some diagonals, and 2.5 legs for each node."""
    rng = np.random.default_rng(1)
    places = [(f"N{n}", 54 + 0.1 * (n // COLUMNS), 10 + 0.1 * (n % COLUMNS)) for n in range(nodes)]
    ends = [
        (n, n + step)
        for step in (1, COLUMNS, COLUMNS + 1)
        for n in range(nodes - step)
        if step == COLUMNS or n % COLUMNS < COLUMNS - 1
    ][: nodes * 5 // 2]
    net = Net.build(places, [(f"L{k}", f"N{a}", f"N{b}") for k, (a, b) in enumerate(ends)])
    leg, direction, kind = np.indices((len(ends), 2, CLASSES)).reshape(3, -1)
    ship_type, size, rows = kind // 6, kind % 6 + 1, len(leg)
    dwt = np.array([300, 1500, 6000, 17_000, 50_000, 120_000])[size - 1]
    flows = Flows.build(
        leg=leg,
        direction=direction,
        ship_type=ship_type,
        size_class=size,
        passages_per_year=rng.uniform(1, 200, rows),
        speed_m_s=rng.uniform(4, 11, rows),
        length_m=40.0 * size,
        breadth_m=7.0 * size,
        dwt=dwt,
        gt=0.6 * dwt,
        cargo_t=0.9 * dwt * (ship_type == TANKER),
        substance=np.where(ship_type == TANKER, 0, NO_SUBSTANCE),
        bunker_t=0.03 * dwt,
        lateral_mean_m=rng.uniform(200, 900, rows),
        lateral_sd_m=rng.uniform(300, 900, rows),
    )
    rules = (Rule("vts", 1.0, "Sea"), Rule("pilotage", 0.3, "Sea"))
    return Situation(Measures(rules, {"Sea": OUTLINE}), 2024, net, flows)


def seconds(given: Situation) -> float:
    points = tuple(Point(f"G{k}", 0.02, 54 + 0.02 * k, 11) for k in range(50))
    sites = [TransferSite(f"S{k}", "sts", 54.03 + 0.02 * k, 11.04, 20) for k in range(20)]
    start = time.perf_counter()
    sources = assess(given, Parameters(), sites=sites, areas=[Area("Sea", 2e-7, points, outline=OUTLINE)]).sources
    elapsed = time.perf_counter() - start
    assert given.net and given.flows
    miles = given.flows.miles_per_year(given.net).sum()
    expect(np.isclose(sources.accidents_per_year[caused_by(sources, ["grounding"])].sum(), 2e-7 * miles), "groundings")
    expect(sources.cause.count("head_on") == len(given.net.leg_names), "a leg has no head-on collisions")
    return elapsed


def main() -> None:
    seconds(situation(200))  # Imports.
    for nodes in (500, 1000, 2000, 4000):
        given, legs = situation(nodes), nodes * 5 // 2
        expect(given.net and len(given.net.leg_names) == legs, "the size of the net")
        times = [seconds(given) for _ in range(RUNS)]
        report(f"{legs:,} legs, {nodes:,} nodes", times, "s", target=10 if nodes == 2000 else None)
        print(f"  {1000 * min(times) / legs:.2f} ms a leg")


if __name__ == "__main__":
    main()
