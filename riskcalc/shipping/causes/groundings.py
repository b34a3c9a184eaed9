"""Groundings by area and representative point: BRISK II (2026), Appendix B."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.mitigation.measures import Measures
from riskcalc.shipping.outflow.consequences import Spills
from riskcalc.shipping.outflow.grounding import grounding_spills
from riskcalc.shipping.outflow.spills import Source, Sources
from riskcalc.shipping.parameters import SUM_TOLERANCE, Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.fleet import Ships
from riskcalc.shipping.routes.traffic import Flags, Floats

declare(
    Parameter("grounding.ice_season", 1.3, "factor", "BRISK II, B.3", "In areas with ice.", False, 0.01, 100),
    Parameter("grounding.ice_free_season", 0.9, "factor", "BRISK II, B.3", "In areas with ice.", False, 0.01, 100),
    probability("grounding.rock_share", 0.5, "Assumed", "Rocky ground, where point and area give none.", assumed=True),
)


@dataclass(frozen=True)
class Point:
    name: str
    weight: float
    latitude: float
    longitude: float
    rock_share: float | None = None


@dataclass(frozen=True)
class Area:
    """`groundings_per_mile` is the raw rate: as observed, with the baseline's measures in force."""

    name: str
    groundings_per_mile: float
    points: tuple[Point, ...]
    miles_per_year: float | None = None  # Of all ships in the baseline year, on route legs or not.
    ice: bool = False
    rock_share: float | None = None
    operational_spills_per_mile: float | None = None
    outline: str = ""

    def __post_init__(self) -> None:
        if not self.points:
            raise InvalidInputError(f"The grounding area {self.name} has no grounding points. Load them.")
        total = sum(point.weight for point in self.points)
        if not abs(total - 1) <= SUM_TOLERANCE:
            raise InvalidInputError(f"The weights of the grounding points in {self.name} add up to {total:.6g}, not 1.")

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Area":
        return cls(**{**data, "points": tuple(Point(**point) for point in data["points"])})

    def points_inside(self, measures: Measures) -> dict[str, Flags]:
        latitude, longitude = np.array([(point.latitude, point.longitude) for point in self.points]).T
        return measures.inside(latitude, longitude, [self.name] * len(self.points))


def _at_points(area: Area, ships: Ships, measures: Measures, parameters: Parameters) -> Iterator[tuple[Ships, Floats]]:
    """For each point, the ships and their miles times all factors. B.6 prints a sum of factors, but they multiply."""
    seasons = [1.0, parameters["grounding.ice_season"], parameters["grounding.ice_free_season"]]
    miles = ships.miles_per_year * (np.array(seasons)[ships.season] if area.ice else 1.0)
    inside = area.points_inside(measures)
    known: dict[tuple[bool, ...], tuple[Ships, Floats]] = {}
    for number in range(len(area.points)):
        here = {name: bool(flags[number]) for name, flags in inside.items()}
        if (key := tuple(here.values())) not in known:
            effect = measures.effect(ships, here, parameters)
            known[key] = effect.ships, miles * effect.grounding
        yield known[key]


def basic_rates(area: Area, ships: Ships, measures: Measures, parameters: Parameters) -> Floats:
    """Groundings per mile with no measure, at each point, from the baseline's ships and measures.

    B.4: a test run with the raw rate counts the measures twice, and F_basic = F_stat * F_stat / F_test undoes that.
    """
    miles = ships.miles_per_year.sum()
    if not miles > 0:
        raise InvalidInputError(f"No ships sail in {area.name}, so its grounding rate cannot be calibrated.")
    implied = np.array([reduced.sum() / miles for _, reduced in _at_points(area, ships, measures, parameters)])
    return np.asarray(area.groundings_per_mile / implied)


def groundings(area: Area, basic_per_mile: Floats, ships: Ships, measures: Measures, parameters: Parameters) -> Sources:
    """B.6: F(t, s, k) = F_basic * w(k) * m(t, s) * the product of the factors, summed over the ships."""
    weights = np.array([point.weight for point in area.points])
    rates = basic_per_mile * weights / weights.sum()
    by_hulls: dict[bytes, list[Spills]] = {}  # Most points share their ships' hulls, and so their spills per grounding.
    sources = []
    for point, rate, (here, miles) in zip(
        area.points, rates, _at_points(area, ships, measures, parameters), strict=True
    ):
        hulls = here.double_hull_share.tobytes() + here.bunker_double_hull_share.tobytes()
        if hulls not in by_hulls:
            by_hulls[hulls] = [grounding_spills(here, share, parameters) for share in (0.0, 1.0)]
        on_soft, on_rock = (each.summed(miles)[0] for each in by_hulls[hulls])
        rock = next(x for x in (point.rock_share, area.rock_share, parameters["grounding.rock_share"]) if x is not None)
        spills = rate * (rock * on_rock + (1 - rock) * on_soft)
        sources.append(Source(point.name, "grounding", point.latitude, point.longitude, rate * miles.sum(), spills))
    return Sources.of(sources)
