"""The whole model: every cause at every place, and its comparison with history. BRISK II (2026), section 3.2.

>>> site = TransferSite("Anchorage", "sts", latitude=55, longitude=15, operations_per_year=100)
>>> found = assess(Situation(), Parameters(), sites=[site]).sources
>>> found.cause[0], round(float(found.spills_per_year[0].sum()), 6)  # 7e-4 for each operation (Table D-6).
('operation', 0.07)
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.rates import poisson_rate
from riskcalc.shipping.causes import collisions as ship_ship
from riskcalc.shipping.causes.groundings import Area
from riskcalc.shipping.causes.hazards import Situation, hazards
from riskcalc.shipping.outflow.collision import SpillFractions, collision_spills, side_share
from riskcalc.shipping.outflow.spills import Sources
from riskcalc.shipping.parameters import Parameters, find
from riskcalc.shipping.routes.traffic import Flags
from riskcalc.shipping.sites.objects import Traffic
from riskcalc.shipping.sites.platforms import Platform, platform
from riskcalc.shipping.sites.transfers import TransferSite, transfer
from riskcalc.shipping.sites.windfarms import WindFarm, wind_farm

Site = TransferSite | Platform | WindFarm
FAR_FROM_LANES = 1e-4  # Ships a year on collision course, below which the figure is only the tail of a distribution.
# By accident type: the model's causes, and the types of the history that they stand against.
ACCIDENT_TYPES = {
    "collision_vessel": (ship_ship.CAUSES, ("collision_vessel", "collision")),
    "grounding": (("grounding",), ("grounding",)),
    "fire": (("fire",), ("fire",)),
    "foundering": (("foundering",), ("capsizing", "foundering")),
}


@dataclass(frozen=True)
class History:
    """Accidents by type over some years. A type that is absent was not counted."""

    accidents: Mapping[str, int]
    years: float


@dataclass(frozen=True)
class Comparison:
    """One accident type. Intervals are Poisson's, from the observed number alone. None is unknown."""

    accident_type: str
    modelled_per_year: float | None
    accidents: int | None = None
    observed_per_year: float | None = None
    observed_low_per_year: float | None = None
    observed_high_per_year: float | None = None
    factor: float | None = None
    factor_low: float | None = None
    factor_high: float | None = None


@dataclass(frozen=True, eq=False)
class Outcome:
    """What `assess` finds.

    Attributes
    ----------
    sources
        The frequencies.
    not_assessed
        Sentences on the causes that lack their inputs. These are unknown, not zero.
    sites_without_traffic, sites_off_lanes
        The names of the sites that no traffic passes, and of those outside every lane.
    assumed_parameters
        Those that were really used.
    grounding_areas
        For each, its miles and its rates.
    comparisons
        The model against the history, before any calibration.
    """

    sources: Sources
    not_assessed: list[str]
    sites_without_traffic: list[str]
    sites_off_lanes: list[str]
    assumed_parameters: list[str]
    grounding_areas: list[dict[str, Any]]
    comparisons: list[Comparison] = field(default_factory=list)


class WatchedParameters(Parameters):
    """Notes each assumed value that is read, unless the user has replaced it."""

    def __init__(self, overrides: Mapping[str, float]) -> None:
        self.assumed: set[str] = set()
        super().__init__(overrides)

    def __getitem__(self, name: str) -> float:
        value = super().__getitem__(name)
        if find(name).assumed and value == find(name).value:
            self.assumed.add(name)
        return value


def _collisions(situation: Situation, parameters: Parameters, fractions: Sequence[SpillFractions]) -> Sources:
    """Section 3.2.2: how often each flow is struck, times what it then spills."""
    net, flows = situation.net, situation.flows
    if net is None or flows is None:
        return Sources.of([])
    effect = situation.measures.on_legs(net, flows, parameters, situation.leg_areas)
    factors = dict.fromkeys(ship_ship.CAUSES, effect.collision) | {"overtaking": effect.collision * effect.convoy}
    found = ship_ship.collisions(net, flows, parameters, factors)
    spills, parts = collision_spills(effect.ships, parameters, fractions), []
    for cause, per_year in found.per_year.items():
        names, latitude, longitude = (
            (net.leg_names, net.leg_latitude, net.leg_longitude)
            if cause in ship_ship.LEG_CAUSES
            else (net.node_names, net.node_latitude, net.node_longitude)
        )
        struck = found.struck_per_year[cause] * side_share(cause, parameters)
        by_place = spills.summed(struck, found.place[cause], len(names))
        parts.append(
            take(Sources(list(names), [cause] * len(names), latitude, longitude, per_year, by_place), per_year > 0)
        )
    return Sources.concat(parts)


def _sites(sites: Sequence[Site], situation: Situation, parameters: Parameters) -> tuple[Sources, list[str], list[str]]:
    """With the names of those that no traffic passes, and of those that lie outside every lane."""
    net, flows = situation.net, situation.flows
    traffic = None if net is None or flows is None else Traffic(net, flows)
    models: dict[type, Any] = {TransferSite: transfer, Platform: platform, WindFarm: wind_farm}
    parts, unpassed, off_lanes = [], [], []
    for site in sites:
        aggregated = isinstance(site, Platform) and site.aggregated_spills_per_year is not None
        passing = [] if aggregated else site.passing(traffic, parameters)
        parts.append(models[type(site)](site, passing, parameters))
        if not (passing or aggregated):
            unpassed.append(site.name)
        if passing and sum(leg.candidates_per_year for leg in passing) < FAR_FROM_LANES:
            off_lanes.append(site.name)
    return Sources.concat(parts), unpassed, off_lanes


def _gaps(situation: Situation, areas: Sequence[Area]) -> list[str]:
    gaps = []
    if situation.flows is None:
        lacking = "Ship-ship collisions" if areas else "Collisions, fires, founderings and operational spills of ships"
        gaps.append(f"{lacking} are not assessed: there is no traffic for {situation.year}.")
    if not areas:
        gaps.append("Groundings are not assessed: there are no grounding areas with points.")
    return gaps


def assess(
    situation: Situation,
    parameters: Parameters,
    *,
    sites: Sequence[Site] = (),
    areas: Sequence[Area] = (),
    fractions: Sequence[SpillFractions] = (),
    baseline: Situation | None = None,
    history: History | None = None,
    calibrate: Sequence[str] = (),
) -> Outcome:
    """All sources of spills from ships and sites in one scenario.

    Parameters
    ----------
    situation
        The scenario's route net, flows and measures.
    parameters
        The published values, with your departures.
    sites
        Transfer sites, platforms and wind farms.
    areas
        Grounding areas.
    fractions
        Your own probabilities of each size of spill from a struck ship.
    baseline
        The situation whose factors calibrate this one. A scenario's own factors would cancel the effect of its
        measures.
    history
        Accidents by type over some years. It must cover the same waters as the model.
    calibrate
        The accident types that are scaled to the history.

    Returns
    -------
    Outcome
        Accidents and spills in 1/year, by location and cause, and what was not assessed.

    References
    ----------
    BRISK II (2026), deliverable 2.5, section 3.2, and section 3.3.1 for the calibration.
    """
    used = WatchedParameters(parameters.overrides)
    at_sites, unpassed, off_lanes = _sites(sites, situation, used)
    by_mile = hazards(areas, situation, used, baseline)
    sources = Sources.concat([at_sites, _collisions(situation, used, fractions), by_mile.sources])
    gaps = _gaps(situation, areas) + (by_mile.notices if areas else [])
    outcome = Outcome(sources, gaps, unpassed, off_lanes, sorted(used.assumed), by_mile.areas)
    if history is None:
        if calibrate:
            raise InvalidInputError("Calibration needs a history.")
        return outcome
    today = sources if baseline is None else assess(baseline, parameters, areas=areas).sources
    comparisons = compare(today, history)
    factors = {kind: factor_of(comparisons, kind) for kind in calibrate}
    return replace(outcome, sources=calibrated(sources, factors), comparisons=comparisons)


def take(sources: Sources, keep: Flags) -> Sources:
    rows = np.flatnonzero(keep)
    return Sources(
        [sources.location[row] for row in rows],
        [sources.cause[row] for row in rows],
        sources.latitude[rows],
        sources.longitude[rows],
        sources.accidents_per_year[rows],
        sources.spills_per_year[rows],
    )


def caused_by(sources: Sources, causes: Sequence[str]) -> Flags:
    return np.array([cause in causes for cause in sources.cause], dtype=bool)


def compare(sources: Sources, history: History) -> list[Comparison]:
    """Section 3.3.1: the factor is the observed over the modelled number of accidents.

    There is none where nothing was observed: a factor of 0 would declare the accident impossible.
    """
    comparisons = []
    for kind, (causes, types) in ACCIDENT_TYPES.items():
        modelled = float(np.nansum(sources.accidents_per_year[caused_by(sources, causes)])) or None
        counts = [history.accidents[each] for each in types if each in history.accidents]
        if not counts:
            comparisons.append(Comparison(kind, modelled))
            continue
        rate = poisson_rate(sum(counts), history.years)
        observed = (rate.value, rate.low, rate.high)
        factors = [each / modelled for each in observed] if modelled and rate.value else []
        comparisons.append(Comparison(kind, modelled, sum(counts), *observed, *factors))
    return comparisons


def factor_of(comparisons: Sequence[Comparison], accident_type: str) -> float:
    found = next((each for each in comparisons if each.accident_type == accident_type), None)
    if found is None:
        raise InvalidInputError(f"Only these can be calibrated: {', '.join(ACCIDENT_TYPES)}.")
    if found.factor is None:
        lacking = "the history has" if found.modelled_per_year else "the model gives"
        raise InvalidInputError(f"{accident_type} cannot be calibrated: {lacking} no such accident in the area.")
    return found.factor


def calibrated(sources: Sources, factors: Mapping[str, float]) -> Sources:
    """Accidents and spills of each type, times its factor."""
    by_cause = {cause: factor for kind, factor in factors.items() for cause in ACCIDENT_TYPES[kind][0]}
    return sources.scaled([by_cause.get(cause, 1.0) for cause in sources.cause]) if factors else sources
