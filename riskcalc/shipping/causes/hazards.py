"""The causes that grow with sailed miles, for one scenario: grounding, fire, foundering and operational spills.

An area's traffic is that of its route legs, and an assumed mix of ships for the rest of its stated mileage.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from riskcalc.shipping.causes.fire import fire, foundering
from riskcalc.shipping.causes.groundings import Area, basic_rates, groundings
from riskcalc.shipping.causes.operational import operational
from riskcalc.shipping.mitigation.measures import Effect, Measures, covers, extent
from riskcalc.shipping.outflow.spills import Sources
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.routes.fleet import Ships, assumed_mix
from riskcalc.shipping.routes.traffic import Floats, Flows, Indices, Net

# Of the parameters that this module, the measures and the spills from collisions read.
PREFIXES = (
    "bunker.",
    "collision.ice_season_share",
    "fire.",
    "fleet.",
    "foundering.",
    "grounding.",
    "measure.",
    "operational.",
    "pilotage",
    "struck.",
)
NO_AREA = -1


@dataclass(frozen=True, eq=False)
class Situation:
    """One scenario's measures and traffic.

    Parameters
    ----------
    measures
        Risk-reducing measures. None are in force by default.
    year
        The traffic's year.
    net, flows
        The route net and the ships on it, from `riskcalc.shipping.routes`. Without them only sites and grounding areas
        are assessed.
    mileage_factor
        On the miles that no leg carries.
    leg_areas
        Each leg's sea area, for areas with no outline.
    """

    measures: Measures = field(default_factory=Measures)
    year: int = 2024
    net: Net | None = None
    flows: Flows | None = None
    mileage_factor: float = 1.0
    leg_areas: Sequence[str] = ()

    @classmethod
    def from_data(
        cls, data: Mapping[str, Any], net: Net | None = None, flows: Flows | None = None, leg_areas: Sequence[str] = ()
    ) -> "Situation":
        return cls(Measures.from_data(data), data["year"], net, flows, data["mileage_factor"], leg_areas)


@dataclass(frozen=True, eq=False)
class Hazards:
    """`areas` has a row of plain data for each grounding area: its miles, and its raw and basic rates."""

    sources: Sources
    areas: list[dict[str, Any]]
    notices: list[str]


def _area_of_legs(areas: Sequence[Area], net: Net, named: Sequence[str]) -> Indices:
    """The area that a leg names, else the smallest that holds its middle, so that no mile counts twice."""
    found = np.full(len(net.leg_names), NO_AREA)
    for number in sorted(range(len(areas)), key=lambda number: -extent(areas[number].outline)):
        found[covers(areas[number].outline, net.leg_latitude, net.leg_longitude)] = number
    numbers = {area.name: number for number, area in enumerate(areas)}
    for leg, name in enumerate(named):
        found[leg] = numbers.get(name, found[leg])
    return found


def _routed(areas: Sequence[Area], situation: Situation, parameters: Parameters) -> list[Ships]:
    """The ships on each area's legs."""
    net, flows = situation.net, situation.flows
    if net is None or flows is None:
        return [assumed_mix(0.0, situation.year, parameters) for _ in areas]
    ships, area = Ships.of(net, flows), _area_of_legs(areas, net, situation.leg_areas)[flows.leg]
    return [ships.take(np.flatnonzero(area == number)).pooled() for number in range(len(areas))]


def _by_mile(
    effect: Effect,
    place: Indices,
    places: tuple[Sequence[str], Floats, Floats],
    own_rates: Floats,
    parameters: Parameters,
) -> Sources:
    """Fire, foundering and operational spills at each of the places (names, latitudes, longitudes) with traffic."""
    count = len(places[0])
    miles = np.bincount(place, effect.ships.miles_per_year, count).astype(float)
    causes = {
        "fire": fire(effect, place, count, parameters),
        "foundering": foundering(effect, place, count, parameters),
        "operational": (np.full(count, np.nan), operational(miles, own_rates, parameters)),
    }
    rows = np.flatnonzero(miles > 0)
    names = [places[0][row] for row in rows.tolist()]
    return Sources.concat(
        Sources(names, [cause] * len(rows), places[1][rows], places[2][rows], accidents[rows], spills[rows])
        for cause, (accidents, spills) in causes.items()
    )


def _unrouted(area: Area, ships: Ships, measures: Measures, parameters: Parameters) -> Sources:
    """Miles with no known place are put in the middle of the area, or else at its weightiest point."""
    import shapely

    weightiest = max(area.points, key=lambda point: point.weight)
    latitude, longitude = weightiest.latitude, weightiest.longitude
    if area.outline:
        middle = shapely.from_wkt(area.outline).representative_point()
        latitude, longitude = middle.y, (middle.x + 180) % 360 - 180
    places = [area.name], np.array([latitude]), np.array([longitude])
    # A measure in one part of the area must not pass for the whole because it happens to hold the middle.
    throughout = {name: bool(held.all()) for name, held in area.points_inside(measures).items()}
    effect = measures.effect(ships, throughout, parameters)
    rates = np.array([area.operational_spills_per_mile], dtype=float)
    return _by_mile(effect, np.zeros(len(ships), dtype=np.intp), places, rates, parameters)


def _on_legs(areas: Sequence[Area], situation: Situation, parameters: Parameters) -> tuple[Sources, list[str]]:
    net, flows = situation.net, situation.flows
    if net is None or flows is None:
        return Sources.of([]), []
    area = _area_of_legs(areas, net, situation.leg_areas)
    rates = np.array([*(each.operational_spills_per_mile for each in areas), None], dtype=float)[area]
    effect = situation.measures.on_legs(net, flows, parameters, situation.leg_areas)
    sources = _by_mile(effect, flows.leg, (net.leg_names, net.leg_latitude, net.leg_longitude), rates, parameters)
    outside = np.unique(flows.leg[area[flows.leg] == NO_AREA])
    if not len(outside):
        return sources, []
    first = net.leg_names[outside[0]]
    return sources, [
        f"No groundings are counted for legs outside every grounding area: {len(outside):,}, such as {first}."
    ]


def _idle_areas(areas: Sequence[Area], situation: Situation) -> list[str]:
    measures, net = situation.measures, situation.net
    held = [area.points_inside(measures) for area in areas]
    if net is not None:
        held.append(measures.inside(net.leg_latitude, net.leg_longitude, situation.leg_areas))
    named = sorted({rule.area for rule in measures.rules} - {""})
    return [name for name in named if not any(inside[name].any() for inside in held)]


def hazards(
    areas: Sequence[Area], situation: Situation, parameters: Parameters, baseline: Situation | None = None
) -> Hazards:
    """Grounding rates are calibrated on `baseline`. Leave it out only where `situation` is the baseline."""
    baseline = baseline or situation
    routed = _routed(areas, situation, parameters)
    routed_before = routed if baseline is situation else _routed(areas, baseline, parameters)
    on_legs, notices = _on_legs(areas, situation, parameters)
    parts = [on_legs]
    rows: list[dict[str, Any]] = []
    for area, now, before in zip(areas, routed, routed_before, strict=True):
        rest = max((area.miles_per_year or 0.0) - float(before.miles_per_year.sum()), 0.0)
        unrouted = rest * situation.mileage_factor
        if (situation.flows is None) != (baseline.flows is None):
            # A year without traffic has all its miles off the legs, so the two years cannot share one remainder.
            whole = (rest + float(before.miles_per_year.sum())) * situation.mileage_factor
            unrouted = max(whole - float(now.miles_per_year.sum()), 0.0)
        mix = assumed_mix(unrouted, situation.year, parameters)
        ships = now.joined(mix)
        if not ships.miles_per_year.any():
            notices.append(f"{area.name} has no groundings: no route leg lies in it, and it states no mileage.")
            continue
        observed = before.joined(assumed_mix(rest * baseline.mileage_factor, baseline.year, parameters))
        basic = basic_rates(area, observed if observed.miles_per_year.any() else ships, baseline.measures, parameters)
        grounded = groundings(area, basic, ships, situation.measures, parameters)
        parts += [grounded, _unrouted(area, mix, situation.measures, parameters)]
        rows.append(
            {
                "area": area.name,
                "routed_miles_per_year": float(now.miles_per_year.sum()),
                "assumed_miles_per_year": unrouted,
                "raw_per_mile": area.groundings_per_mile,
                "basic_per_mile": float(np.average(basic, weights=[point.weight for point in area.points])),
                "groundings_per_year": float(grounded.accidents_per_year.sum()),
            }
        )
    if assumed := sum(row["assumed_miles_per_year"] for row in rows):
        notices.append(
            f"{assumed:,.0f} miles a year lie on no route leg. Their groundings, fires, founderings and spills rest on "
            "an assumed ship mix (the parameters fleet.*), and their collisions are not counted."
        )
    if idle := _idle_areas(areas, situation):
        notices.append(f"Measures reach no route leg or grounding point in: {', '.join(idle)}. Check the outlines.")
    return Hazards(Sources.concat(parts), rows, notices)
