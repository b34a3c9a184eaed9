"""Accident rates, collisions, groundings and fires."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from riskcalc.rates import poisson_rate
from riskcalc.shipping.causes.collisions import CAUSES, collisions
from riskcalc.shipping.causes.groundings import Area, Point
from riskcalc.shipping.causes.hazards import Situation, hazards
from riskcalc.shipping.mitigation.measures import Measures, Rule
from riskcalc.shipping.model import History, assess
from riskcalc.shipping.outflow.grounding import grounding_spills
from riskcalc.shipping.outflow.spills import Source
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.routes.fleet import Ships, assumed_mix
from riskcalc.shipping.routes.traffic import TANKER, Flows, Net
from riskcalc.shipping.sites.objects import Traffic, collisions_per_year, passing_object
from riskregister.validation import published as p
from riskregister.validation.check import Check, Known

YEAR_S = 31_557_600
NORTHWARDS = Net.build([("south", -0.2, 0), ("north", 0.2, 0)], [("leg", "south", "north")])


def _accidents(sources: Iterable[Source], *causes: str) -> float:
    return sum(each.accidents_per_year or 0 for each in sources if each.cause in causes)


def accidents() -> Iterator[Check]:
    miles = 10 * p.BALTIC_MILES_PER_YEAR
    yield Check("Fires per mile, from 57", "BRISK II, 3.5", p.FIRES_PER_MILE, poisson_rate(57, miles).value, 5e-10)
    rate = poisson_rate(117, miles).value
    yield Check("Groundings per mile, from 117", "BRISK II, Table B-1", p.GROUNDINGS_PER_MILE, rate, 5e-10)
    source = "Chi-squared with 22 degrees of freedom, halved"
    yield Check("Upper 95 % limit for 10 accidents", source, 36.781 / 2, poisson_rate(10, 1).high, 5e-4)

    baltic = Area("Baltic", p.GROUNDINGS_PER_MILE, (Point("Middle", 1, 57, 19),), p.BALTIC_MILES_PER_YEAR)
    sources = hazards([baltic], Situation(), Parameters()).sources
    groundings, fires = (_accidents(sources, cause) for cause in ("grounding", "fire"))
    yield Check("The model's groundings a year on 48.5 million miles", "BRISK II, Table B-1", 11.7, groundings, 0.05)
    plain = _accidents(hazards([baltic], Situation(), Parameters({"fleet.shadow_fleet": 0})).sources, "fire")
    yield Check("The model's fires a year, with no shadow fleet", "BRISK II, 3.5", 5.7, plain, 0.05)
    known = Known(
        5.78, "The shadow fleet's factor of 2 comes on top of the observed rate, for an assumed share of ships."
    )
    yield Check("The same with the default ship mix", "BRISK II, 3.5", 5.7, fires, 0.05, known=known)
    discharges = sum(each.spills_per_year.sum() for each in sources if each.cause == "operational") / 48.5
    known = Known(2.88, "The table's totals are twice the sum of its cells. We follow the cells.")
    yield Check("Operational spills per million miles", "BRISK II, Table 4-1", 5.8, discharges, 0.05, known=known)
    mix = assumed_mix(p.BALTIC_MILES_PER_YEAR, 2024, Parameters())
    known = Known(0.3 / 3.02e-2, "The printed figure exceeds all ships' miles. Its own fire rate gives 9.9.", 0.01)
    ours = mix.miles_per_year[mix.ship_type == TANKER].sum() / 1e6
    yield Check("Tankers' million miles a year", "BRISK II, 3.5", 87.3, ours, 0.05, known=known)

    tanker = Ships.of(
        NORTHWARDS,
        Flows.build(
            passages_per_year=1, ship_type=TANKER, cargo_t=1e5, substance=0, double_hull_share=1, loaded_share=1
        ),
    )
    ours = grounding_spills(tanker, 1.0, Parameters()).cargo[0, 6]
    what = "Chance that a loaded double-hull tanker of 100,000 t spills in class 7, aground on rock"
    yield Check(what, "By hand from BRISK II, Tables 3-7 to 3-9", 0.06 * 0.06 * 0.0313 / 1.0001, ours, share=1e-4)
    measures = Measures(tuple(Rule(name, 1) for name in ("pilotage", "vts", "ecdis")))
    ours = measures.effect(tanker, {}, Parameters()).grounding[0]
    yield Check(
        "Factor on groundings of pilot, VTS and ECDIS", "By hand from BRISK II, 3.9", 0.33 * 0.95**2, ours, 1e-6
    )


def ship_collisions() -> Iterator[Check]:
    source, certain = (
        "By hand from BRISK II, Appendix A",
        Parameters({f"collision.causation.{each}": 1 for each in CAUSES}),
    )

    def meetings(net: Net, cause: str, **columns: object) -> float:
        in_line = Flows.build(lateral_sd_m=0.1, passages_per_year=100, **columns)  # Each meeting is a collision course.
        return float(collisions(net, in_line, certain).per_year[cause].sum())

    leg = replace(NORTHWARDS, length_m=np.array([1000.0]))
    ours = meetings(leg, "head_on", direction=[0, 1], speed_m_s=5)
    yield Check("Head-on meetings a year: 100 ships each way, 5 m/s, 1,000 m", source, p.HEAD_ON_MEETINGS, ours, 5e-6)
    ours = meetings(leg, "overtaking", speed_m_s=[10, 5])
    yield Check("Overtakings a year: 100 ships each at 10 and 5 m/s, 1,000 m", source, p.OVERTAKINGS, ours, 5e-7)
    ends = [("N", 0.01, 0), ("E", 0, 0.01), ("S", -0.01, 0), ("W", 0, -0.01)]
    cross = Net.build([("centre", 0, 0), *ends], [(name, name, "centre") for name, *_ in ends])
    sizes = {"length_m": [100, 100, 200, 200], "breadth_m": [15, 15, 30, 30]}
    ours = meetings(cross, "crossing", leg=[0, 2, 1, 3], direction=[0, 1, 0, 1], speed_m_s=5, **sizes)
    by_hand = 100 * 100 * (100 + 200 + 15 + 30) / 5 / YEAR_S
    yield Check("Crossings a year at 90°, exposed for (L1 + L2 + B1 + B2)/V", source, by_hand, ours, share=1e-5)

    traffic = Traffic(NORTHWARDS, Flows.build(passages_per_year=1000, breadth_m=20, lateral_sd_m=500))
    ours = collisions_per_year(passing_object(traffic, 0, 700 / 111_319.49, 80, Parameters()), Parameters(), 1)
    by_hand = 1000 * 3e-4 * (NormalDist(0, 500).cdf(750) - NormalDist(0, 500).cdf(650))
    yield Check("Hits a year on an object 700 m from a lane", "By hand from BRISK II, D.5.1", by_hand, ours, share=1e-4)

    both_ways = Situation(net=NORTHWARDS, flows=Flows.build(direction=[0, 1], passages_per_year=100, speed_m_s=5))
    outcome = assess(
        both_ways, Parameters(), history=History({"collision_vessel": 5}, 10), calibrate=["collision_vessel"]
    )
    ours = _accidents(outcome.sources, *CAUSES)
    yield Check("A sea area's collisions a year, calibrated on 5 in 10 years", "The history itself", 0.5, ours, 1e-9)
