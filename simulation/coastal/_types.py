"""What the coastal calculations read and give."""

from typing import Literal, NotRequired, TypedDict, final

from accidents._types import SpillSizes
from core.calculations import Status
from core.models import Result
from simulation._types import DriftOil
from simulation.metocean._types import ForcingSpec, TerrainSpec

WindTable = list[list[float]]  # Rows of speed (m/s), the direction that the wind comes from, and probability.
SizeBasis = Literal["probability", "spills", "from_t"]


class WindInputs(TypedDict):
    wind: ForcingSpec
    period: tuple[float, float]  # In seconds since 1970.
    sites: list[tuple[float, float]]  # Latitude and longitude.
    basis: str


class WindOutput(TypedDict):
    tables: list[WindTable]  # By site.
    notices: list[str]


class ArrivalSettings(TypedDict):
    hours: int
    windage: float
    particles: int
    diffusivity_m2_s: float


class DriftSite(TypedDict):
    latitude: float
    longitude: float
    terrain: TerrainSpec
    winds: list[list[float]]  # Speed and direction.


class ArrivalInputs(TypedDict):
    mode: str  # A value of ``CoastalStudy.Mode``.
    seed: int
    oil: DriftOil
    settings: ArrivalSettings
    current_speed_m_s: float
    current_towards_deg: float | None  # None: downwind.
    sea_temperature_c: float
    points: list[list[float]]  # Latitude, longitude and radius in metres.
    masses_t: list[float]
    sites: list[DriftSite]


class ArrivalPart(TypedDict):
    inputs: ArrivalInputs  # Without the sites.
    site: DriftSite
    cases: list[list[float]]  # Mass, wind speed and direction.
    weight: int


class ScenarioRun(TypedDict):
    arrival_h: list[float | None]  # By point.
    slicks: list[list[list[float]]]  # Outlines of longitude and latitude, at ``slick_hours``.


class PartOutput(TypedDict):
    inland: list[bool]
    runs: list[ScenarioRun]


class ArrivalOutput(TypedDict):
    arrival_h: list[list[float | None]]  # By scenario and point.
    inland: list[bool]  # By point.
    slicks: str  # The checksum of a blob with each scenario's slicks.


class NamedPoint(TypedDict):
    name: str
    latitude: float
    longitude: float
    radius_km: float
    assumed: bool


class WeightedSite(TypedDict):
    name: str
    latitude: float
    longitude: float
    area_km2: float
    rate: float | None  # Spills per km² and year; None to follow the history.
    winds: WindTable


class WeightedSize(TypedDict):
    name: str
    mass_t: float
    value: float  # Of the field that "size_basis" names.


class SpillHistory(SpillSizes):
    sea_area: str
    outline: str


class WeightInputs(TypedDict):
    hours: int
    points: list[NamedPoint]
    sites: list[WeightedSite]
    size_basis: SizeBasis
    sizes: list[WeightedSize]
    history: SpillHistory | None  # Where a rate or the sizes follow it.
    notices: list[str]


class CoastalRiskInputs(WeightInputs, ArrivalOutput):
    pass


class WeightedScenario(TypedDict):
    site: str
    size_class: str
    mass_t: float
    wind_speed_m_s: float
    wind_from_deg: float
    frequency_per_year: float


class PointRisk(NamedPoint):
    frequency_per_year: float
    probability: float  # Given a spill.
    earliest_h: float | None
    mean_arrival_h: float | None
    by_hour: list[float]  # The yearly frequency of oil arriving by each hour, from 0.


class RankedPoint(PointRisk):
    rank: int


class CoastalRiskOutput(TypedDict):
    scenarios: list[WeightedScenario]
    spills_per_year: float
    ranking: dict[str, list[RankedPoint]]  # By response, which is always "no".
    notices: list[str]


@final
class NoPoints(TypedDict):
    points: list[NamedPoint]  # Empty.


@final
class SimulatedPoints(TypedDict):
    points: list[NamedPoint]
    terrain: TerrainSpec
    hours: int
    frequencies: list[float]  # A year, by scenario.
    ensembles: dict[str, list[str]]  # Checksums by response ("no" or "yes") and scenario.
    notices: list[str]


class PointOutput(TypedDict):
    spills_per_year: NotRequired[float]  # Absent where there are no points.
    ranking: dict[str, list[RankedPoint]]  # By response.
    notices: list[str]


PointInputs = SimulatedPoints | NoPoints
CoastalRiskResult = Result[CoastalRiskInputs, CoastalRiskOutput]
CoastalRiskStatus = Status[CoastalRiskInputs, CoastalRiskOutput]
PointResult = Result[PointInputs, PointOutput]
RankingResult = CoastalRiskResult | PointResult
