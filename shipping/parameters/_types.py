"""Measures, grounding areas and spill fractions as calculations read them. The keys are ``riskcalc``'s fields."""

from typing import NotRequired, TypedDict


class MeasureRule(TypedDict):
    measure: str
    share: float
    area: str  # Empty for everywhere.
    ship_type: str  # Empty for all.
    min_dwt: float
    pilotage_area: NotRequired[int]


class MeasureInputs(TypedDict):
    year: int  # Of the traffic.
    mileage_factor: float
    layers: list[list[MeasureRule]]  # Later layers overrule earlier ones.
    outlines: dict[str, str]  # WKT, by the name of each area that a rule names.


class GroundingPointInputs(TypedDict):
    name: str
    weight: float
    latitude: float
    longitude: float
    rock_share: float | None


class GroundingAreaInputs(TypedDict):
    name: str
    outline: str
    points: list[GroundingPointInputs]
    groundings_per_mile: float
    miles_per_year: float | None
    ice: bool
    rock_share: float | None
    operational_spills_per_mile: float | None


class SpillFractionInputs(TypedDict):
    tank: str
    hull: str
    probabilities: list[float]  # Of no spill, then of each class.
    ship_type: str
    min_dwt: float
