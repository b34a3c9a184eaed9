"""Spills from offshore platforms: BRISK II (2026), D.2."""

from dataclasses import dataclass, replace

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.outflow.spills import SIZE_CLASSES, Array, Source, Sources, of_substance, point_shares
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.sites.objects import (
    CARGO_OIL,
    Passing,
    Traffic,
    check_amounts,
    collisions_per_year,
    given,
    passing_object,
    size_distribution,
    sizes,
)

_D23 = "BRISK II, D.2.3"
_OPERATION, _DEDICATED = {1: 1.2568, 2: 0.1396}, {3: 28.19e-4, 4: 2.98e-4}
declare(
    *(
        Parameter(
            f"platform.{cause}.class_{size}",
            published.get(size, 0.0),
            "1/year",
            f"BRISK II, Table {table}",
            f"Spills in size class {size} from {words}, at the two Polish platforms together.",
        )
        for cause, published, table, words in (
            ("operation", _OPERATION, "D-3", "operation"),
            ("dedicated", _DEDICATED, "D-4", "dedicated vessels"),
        )
        for size in SIZE_CLASSES
    ),
    probability(
        "platform.share_of_published",
        0.5,
        "Assumed: Tables D-3 and D-4 cover two platforms",
        "One platform's share of the spills from operation and from dedicated vessels.",
        assumed=True,
    ),
    probability("platform.spill_probability", 0.33, _D23, "That a platform spills when a passing vessel hits it."),
    *size_distribution("platform.stored", {3: 0.5, 4: 0.5}, _D23, "spills of a struck platform's stored oil"),
    Parameter("platform.risers", 7, "count", _D23, "Risers, each with a subsea valve that must close."),
    probability("platform.valve_pfd", 0.0055, _D23, "That one subsea valve fails on demand."),
    *(
        replace(each, assumed=each.value > 0)
        for each in size_distribution(
            "platform.well", {7: 1.0}, f'{_D23}: "the maximum spill size category", read as 7', "spills from a well"
        )
    ),
    probability(
        "platform.collision_probability_per_visit",
        4 / 32_000,
        "Assumed equal to a bunker vessel's approach in BRISK II, D.3.2",
        "That a dedicated vessel hits the platform on one visit.",
        assumed=True,
    ),
    probability(
        "platform.dedicated_spill_probability",
        0.015,
        "Assumed equal to a bunker vessel's contact in BRISK II, D.3.2: half of 3 %",
        "That a dedicated vessel's collision causes a spill.",
        assumed=True,
    ),
)


@dataclass(frozen=True)
class Platform:
    """None takes the parameters' value. An aggregated frequency, with its spill size, replaces every cause."""

    name: str
    latitude: float
    longitude: float
    collision_diameter_m: float | None = None
    substance: str = ""
    stored_oil_t: float | None = None
    risers: int | None = None
    valve_pfd: float | None = None
    spill_probability: float | None = None
    dedicated_visits_per_year: float | None = None
    collision_probability_per_visit: float | None = None
    dedicated_spill_probability: float | None = None
    aggregated_spills_per_year: float | None = None
    aggregated_spill_t: float | None = None

    def __post_init__(self) -> None:
        chances = ("valve_pfd", "spill_probability", "collision_probability_per_visit", "dedicated_spill_probability")
        check_amounts(self, "collision_diameter_m", "stored_oil_t", "risers", "dedicated_visits_per_year", *chances)
        check_amounts(self, "aggregated_spills_per_year", "aggregated_spill_t")
        if any((getattr(self, name) or 0) > 1 for name in chances):
            raise InvalidInputError(f"{self.name}: a probability cannot be above 1.")
        if not (self.collision_diameter_m if self.aggregated_spills_per_year is None else self.aggregated_spill_t):
            raise InvalidInputError(f"{self.name} needs a collision diameter, or an aggregated frequency and size.")

    def source(self, cause: str, collisions: float | None, by_class: Array) -> Source:
        spills = of_substance(self.substance or CARGO_OIL, by_class)
        return Source(self.name, cause, self.latitude, self.longitude, collisions, spills)

    def passing(self, traffic: Traffic | None, parameters: Parameters) -> list[Passing]:
        return passing_object(traffic, self.latitude, self.longitude, self.collision_diameter_m or 0, parameters)


def any_valve_fails(risers: float, pfd: float) -> float:
    """1 - (1 - PFD)^n, for independent valves. BRISK II (2026), D.2.3."""
    return float(1 - (1 - pfd) ** risers)


def _published(parameters: Parameters, cause: str) -> Array:
    return np.array([parameters[f"platform.{cause}.class_{size}"] for size in SIZE_CLASSES])


def _stored_sizes(site: Platform, parameters: Parameters) -> Array:
    """The report's largest outcome is the loss of all that is stored, so it moves to the class of the stored mass."""
    shares = sizes(parameters, "platform.stored")
    if site.stored_oil_t is None:
        return shares
    whole = point_shares(site.stored_oil_t)
    kept = np.where(np.arange(len(shares)) < min(np.flatnonzero(shares)[-1], whole.argmax()), shares, 0.0)
    return np.asarray(kept + whole * (1 - kept.sum()))


def _dedicated(site: Platform, parameters: Parameters) -> Source:
    published = _published(parameters, "dedicated")
    if site.dedicated_visits_per_year is None:
        return site.source("dedicated_vessel", None, published * parameters["platform.share_of_published"])
    if not published.any():
        raise InvalidInputError("The parameters platform.dedicated.* give the spill sizes, so they cannot all be 0.")
    per_visit = given(site.collision_probability_per_visit, parameters, "platform.collision_probability_per_visit")
    collisions = site.dedicated_visits_per_year * per_visit
    spills = collisions * given(site.dedicated_spill_probability, parameters, "platform.dedicated_spill_probability")
    return site.source("dedicated_vessel", collisions, spills * published / published.sum())


def ship_impact(site: Platform, passing: list[Passing], parameters: Parameters) -> Sources:
    """Dedicated and passing vessels. With no passing legs, that cause has no row: it is not assessed."""
    found = [_dedicated(site, parameters)]
    if passing:
        collisions = collisions_per_year(passing, parameters)
        risers = given(site.risers, parameters, "platform.risers")
        well = any_valve_fails(risers, given(site.valve_pfd, parameters, "platform.valve_pfd"))
        by_class = (1 - well) * _stored_sizes(site, parameters) + well * sizes(parameters, "platform.well")
        spills = collisions * given(site.spill_probability, parameters, "platform.spill_probability")
        found.append(site.source("passing_vessel", collisions, spills * by_class))
    return Sources.of(found)


def platform(site: Platform, passing: list[Passing], parameters: Parameters) -> Sources:
    """Operation and ship impact (D.2.3), or the aggregated figure (D.2.2). Blowouts are not modelled."""
    if site.aggregated_spills_per_year is not None:
        by_class = site.aggregated_spills_per_year * point_shares(site.aggregated_spill_t or 0)
        return Sources.of([site.source("aggregated", None, by_class)])
    operation = _published(parameters, "operation") * parameters["platform.share_of_published"]
    own = Sources.of([site.source("operation", None, operation)])
    return Sources.concat([own, ship_impact(site, passing, parameters)])
