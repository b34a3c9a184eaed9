"""The sites as calculations read them, and what ship impact reads and gives."""

from typing import TypedDict

from core.calculations import Status
from core.models import Result
from shipping.traffic._types import TrafficInputs


class TransferSiteInputs(TypedDict):
    name: str
    kind: str
    latitude: float
    longitude: float
    operations_per_year: float
    substance: str
    collision_diameter_m: float | None
    duration_h: float | None
    presence: float | None


class Exposure(TypedDict):
    latitude: float
    longitude: float
    collision_diameter_m: float | None
    substance: str
    stored_oil_t: float | None
    risers: int | None
    valve_pfd: float | None
    spill_probability: float | None
    dedicated_visits_per_year: float | None
    collision_probability_per_visit: float | None
    dedicated_spill_probability: float | None


class PlatformInputs(Exposure):
    name: str
    aggregated_spills_per_year: float | None
    aggregated_spill_t: float | None


class WindFarmInputs(TypedDict):
    name: str
    boundary: str  # WKT.


class SiteInputs(TypedDict):
    transfers: list[TransferSiteInputs]
    platforms: list[PlatformInputs]
    wind_farms: list[WindFarmInputs]
    assumed: list[str]  # The names of the sites with assumed values.


class ImpactInputs(TypedDict):
    exposure: Exposure
    year: int
    traffic: TrafficInputs | None
    parameters: dict[str, float]


class SourcesData(TypedDict):
    """``Sources.to_data()``. Each list has one item for each source."""

    location: list[str]
    cause: list[str]
    latitude: list[float]
    longitude: list[float]
    accidents_per_year: list[float | None]
    spills_per_year: dict[str, list[list[float]]]  # By substance, source and size class.


class PassingLeg(TypedDict):
    leg: str
    distance_m: float
    passages_per_year: float
    candidates_per_year: float  # Ships on collision course.
    illustrative: bool


class ImpactOutput(TypedDict):
    sources: SourcesData  # Passing vessels have no source where there are no legs.
    passing_assessed: bool
    legs: list[PassingLeg]
    illustrative: bool
    assumed: dict[str, float]  # The assumed parameters that were used.


ImpactResult = Result[ImpactInputs, ImpactOutput]
ImpactStatus = Status[ImpactInputs, ImpactOutput]
