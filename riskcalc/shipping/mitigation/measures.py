"""Risk-reducing measures and the shadow fleet: BRISK II (2026), sections 3.9 and 3.10.

Rules say which share of which ships has a measure where. `Measures.effect` turns them into factors.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.causes.collisions import CAUSES
from riskcalc.shipping.mitigation import pilotage
from riskcalc.shipping.parameters import Parameter, Parameters, declare, probability
from riskcalc.shipping.routes.fleet import SHADOW_FLEET_DWT, Ships, type_index
from riskcalc.shipping.routes.traffic import TANKER, Flags, Floats, Flows, Net

MEASURES = (
    "pilotage",
    "demanding_pilotage",
    "vts",
    "ecdis",
    "escort_towing",
    "icebreaker_convoy",
    "double_hull_cargo",
    "double_hull_bunker",
    "shadow_fleet",
)
_FOR_TANKERS = ("escort_towing", "shadow_fleet")  # Unless the rule names another type.


def _factor(name: str, value: float, section: str, help: str) -> Parameter:
    return Parameter(f"measure.{name}", value, "factor", f"BRISK II, {section}", help, minimum=0.001, maximum=100)


def _limit(name: str, value: float, unit: str, section: str, help: str) -> Parameter:
    return Parameter(f"measure.{name}", value, unit, f"BRISK II, {section}", help)


declare(
    _factor("pilot", 0.33, "3.9.1", "On collisions and groundings of a piloted ship."),
    _factor("pilot_demanding", 0.1, "3.9.1", "The same in very demanding waters, such as the Drogden channel."),
    _factor("vts_unpiloted", 0.5, "3.9.2", "On collisions and groundings under VTS, with no pilot."),
    _factor("vts_piloted", 0.95, "3.9.2", "On collisions and groundings under VTS, with a pilot."),
    _factor("ecdis_alone", 0.5, "3.9.4", "On groundings, with neither pilot nor VTS."),
    _factor("ecdis_assisted", 0.95, "3.9.4", "On groundings, with a pilot or VTS."),
    _limit("ecdis_tanker_passenger_gt", 500, "GT", "3.9.4", "Tankers and passenger ships have ECDIS from this size."),
    _limit("ecdis_cargo_gt", 10_000, "GT", "3.9.4", "Other cargo ships have ECDIS from this size."),
    _limit("ecdis_new_cargo_gt", 3_000, "GT", "3.9.4", "Those built since July 2014 have it from this size."),
    probability("measure.ecdis_new_cargo_share", 0.3, "Assumed", "Cargo ships built since July 2014.", assumed=True),
    _factor("escort_towing", 0.75, "3.9.9", "On groundings of an escorted ship."),
    _factor("icebreaker_convoy", 2, "3.9.10", "On overtaking collisions in a convoy."),
    _factor("shadow_fleet", 2, "3.10.1", "On all accidents of a shadow-fleet ship of the smaller group."),
    _limit("shadow_fleet_from_dwt", SHADOW_FLEET_DWT, "t", "3.10.1", "The smaller group starts here."),
    _limit("shadow_fleet_below_dwt", 100_000, "t", "3.10.1", "The smaller group ends below this."),
    probability("measure.shadow_fleet_pilotage", 0.75, "BRISK II, 3.10.2", "On its piloted share in areas 1 to 8."),
)


@dataclass(frozen=True)
class Rule:
    """`share` of the matching ships have the measure; 0 switches it off. An empty area is everywhere.

    With a `pilotage_area`, the share is that of Appendix C times `share`.
    """

    measure: str
    share: float = 1.0
    area: str = ""
    ship_type: str = ""
    min_dwt: float = 0.0
    pilotage_area: int = 0

    def __post_init__(self) -> None:
        if self.measure not in MEASURES:
            raise InvalidInputError(f"There is no measure {self.measure!r}. Use one of: {', '.join(MEASURES)}.")
        if not 0 <= self.share <= 1:
            raise InvalidInputError(f"The share of {self.measure} must be from 0 to 1, not {self.share:g}.")
        if self.ship_type:
            type_index(self.ship_type)
        if self.pilotage_area:
            if self.measure != "pilotage":
                raise InvalidInputError("Only the measure pilotage takes a pilotage area.")
            pilotage.check_area(self.pilotage_area)


@dataclass(frozen=True, eq=False)
class Effect:
    """Factors on each row's accidents, against the same ship with no measure at all."""

    ships: Ships  # With the hulls that the measures give them.
    collision: Floats
    convoy: Floats  # On overtaking collisions, besides `collision`; once for a pair of ships.
    grounding: Floats
    condition: Floats  # On fire and foundering: the shadow fleet's alone.

    def collision_factors(self) -> dict[str, Floats]:
        """By cause, as `collisions` takes them."""
        return dict.fromkeys(CAUSES, self.collision) | {"overtaking": self.collision * self.convoy}


def covers(outline: str, latitude: Floats, longitude: Floats) -> Flags:
    """Which places lie in or on a WKT outline. An empty outline holds none."""
    import shapely

    if not outline:
        return np.zeros(len(latitude), dtype=bool)
    shape = shapely.from_wkt(outline)
    # An outline across the date line has longitudes past 180.
    return np.asarray(np.any([shapely.intersects_xy(shape, longitude + turn, latitude) for turn in (0, 360, -360)], 0))


def extent(outline: str) -> float:
    """Square degrees, to tell which of two overlapping areas is the narrower."""
    import shapely

    return float(shapely.from_wkt(outline).area) if outline else 0.0


@dataclass(frozen=True)
class Measures:
    """Rules, of which the last that matches a ship and place holds, and the WKT outlines of their areas."""

    rules: tuple[Rule, ...] = ()
    outlines: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Measures":
        """From {"layers": [[rule as a dict, ...], ...], "outlines": {area: WKT}}."""
        measures = cls((), data.get("outlines", {}))
        for layer in data.get("layers", ()):
            measures = measures.overruled([Rule(**rule) for rule in layer])
        return measures

    def overruled(self, rules: Sequence[Rule]) -> "Measures":
        """With a further layer, within which a smaller area, then a named type, then a higher DWT limit wins."""
        size = {area: extent(outline) for area, outline in self.outlines.items()} | {"": math.inf}
        ordered = sorted(rules, key=lambda rule: (-size.get(rule.area, 0), bool(rule.ship_type), rule.min_dwt))
        return replace(self, rules=(*self.rules, *ordered))

    def inside(self, latitude: Floats, longitude: Floats, named: Sequence[str] = ()) -> dict[str, Flags]:
        """For each area of a rule, the places in its outline or that name it as their own."""
        names = np.array(named if len(named) else [""] * len(latitude), dtype=str)
        areas = sorted({rule.area for rule in self.rules} - {""})
        return {area: covers(self.outlines.get(area, ""), latitude, longitude) | (names == area) for area in areas}

    def effect(self, ships: Ships, inside: Mapping[str, Flags | bool], parameters: Parameters) -> Effect:
        """`inside` says, for each area, whether each row (or every row) is in it."""
        shares = {measure: np.zeros(len(ships)) for measure in MEASURES} | {
            "ecdis": _ecdis_share(ships, parameters),
            "double_hull_cargo": ships.double_hull_share.copy(),
            "double_hull_bunker": ships.bunker_double_hull_share.copy(),
            "shadow_fleet": ships.shadow_fleet_share.copy(),
        }
        shuns_pilots = np.zeros(len(ships), dtype=bool)
        for rule in self.rules:
            ship_type = rule.ship_type or ("liquid_bulk" if rule.measure in _FOR_TANKERS else "")
            rows = np.flatnonzero(ships.matching(ship_type, rule.min_dwt) & (not rule.area or inside[rule.area]))
            shares[rule.measure][rows] = rule.share
            if rule.measure == "pilotage" and len(rows):
                shuns_pilots[rows] = rule.pilotage_area in pilotage.SHADOW_FLEET_AREAS
                if rule.pilotage_area:
                    shares["pilotage"][rows] *= pilotage.piloted_share(rule.pilotage_area, ships.take(rows), parameters)
        return _effect(ships, shares, shuns_pilots, parameters)

    def on_legs(self, net: Net, flows: Flows, parameters: Parameters, leg_areas: Sequence[str] = ()) -> Effect:
        """For each flow, by where the middle of its leg lies."""
        legs = self.inside(net.leg_latitude, net.leg_longitude, leg_areas)
        return self.effect(Ships.of(net, flows), {area: held[flows.leg] for area, held in legs.items()}, parameters)


def _ecdis_share(ships: Ships, parameters: Parameters) -> Floats:
    """Ships that must carry ECDIS (section 3.9.4). As in the report, none carries it by choice."""
    strict = np.isin(ships.ship_type, (TANKER, type_index("cruise"), type_index("ferry_roro")))
    new = (ships.gt >= parameters["measure.ecdis_new_cargo_gt"]) * parameters["measure.ecdis_new_cargo_share"]
    cargo = np.where(ships.gt >= parameters["measure.ecdis_cargo_gt"], 1.0, new)
    cargo[ships.ship_type == type_index("other")] = 0.0
    return np.where(strict, ships.gt >= parameters["measure.ecdis_tanker_passenger_gt"], cargo)


def _effect(ships: Ships, shares: Mapping[str, Floats], shuns_pilots: Flags, parameters: Parameters) -> Effect:
    """The mean over ships with and without each measure, which are taken as independent. Factors multiply."""

    def partly(share: Floats, name: str) -> Floats:
        return 1 + share * (parameters[f"measure.{name}"] - 1)

    vts, demanding, shadow = shares["vts"], shares["demanding_pilotage"], shares["shadow_fleet"]
    pilot = (1 - demanding) * parameters["measure.pilot"] + demanding * parameters["measure.pilot_demanding"]
    pilot *= partly(vts, "vts_piloted")
    assisted, alone = partly(shares["ecdis"], "ecdis_assisted"), partly(shares["ecdis"], "ecdis_alone")
    guided = vts * parameters["measure.vts_unpiloted"]

    smaller = ships.dwt >= parameters["measure.shadow_fleet_from_dwt"]
    smaller &= ships.dwt < parameters["measure.shadow_fleet_below_dwt"]
    shadow_weight = shadow * np.where(smaller, parameters["measure.shadow_fleet"], 1.0)
    condition = 1 - shadow + shadow_weight
    shadow_pilotage = np.where(shuns_pilots, parameters["measure.shadow_fleet_pilotage"], 1.0)
    piloted = shares["pilotage"] * (1 - shadow + shadow_weight * shadow_pilotage)
    unpiloted = condition - piloted

    in_ice = np.array([parameters["collision.ice_season_share"], 1.0, 0.0])[ships.season]
    grounding = piloted * pilot * assisted + unpiloted * (guided * assisted + (1 - vts) * alone)
    hulls = shares["double_hull_cargo"], shares["double_hull_bunker"]
    return Effect(
        ships=replace(ships, double_hull_share=hulls[0], bunker_double_hull_share=hulls[1]),
        collision=piloted * pilot + unpiloted * (guided + 1 - vts),
        convoy=partly(shares["icebreaker_convoy"] * in_ice, "icebreaker_convoy"),
        grounding=grounding * partly(shares["escort_towing"], "escort_towing"),
        condition=condition,
    )
