"""What one scenario's drift runs read and give."""

from typing import NotRequired

from typing_extensions import ReadOnly, TypedDict

from core.calculations import Status
from core.models import Result
from simulation._types import DriftOil
from simulation.metocean._types import ForcingSpec, TerrainSpec
from simulation.response._types import PlanSpec


class StartDates(TypedDict):
    first_s: int  # Since 1970, UTC.
    end_s: int  # Left out.
    count: int


class SeaInputs(TypedDict):
    sea_temperature_c: float
    suspended_solids_mg_l: float
    water_depth_m: float


class Duration(TypedDict):
    duration_h: float


class SpillInputs(Duration):
    latitude: float
    longitude: float
    mass_t: float
    temperature_c: float | None
    depth_m: NotRequired[float]  # This and the next: of a subsea release.
    outlet_diameter_m: NotRequired[float]


class DriftSettings(TypedDict):
    hours: float
    particles: int
    step_s: float
    windage: float
    diffusivity_m2_s: float


class RunSize(TypedDict):
    """The part of ``DriftInputs`` that says how much work a run is."""

    settings: DriftSettings
    spill: ReadOnly[Duration]


class StudyPoints(TypedDict):
    points: NotRequired[list[list[float]]]  # Latitude, longitude and radius in metres.


class StudyInputs(StudyPoints):
    """The same for all scenarios of a study."""

    seed: int
    starts: StartDates
    wind: ForcingSpec
    current: ForcingSpec | None
    terrain: TerrainSpec
    cells_across: int
    sea: SeaInputs


class DriftInputs(StudyInputs):
    spill: SpillInputs
    settings: DriftSettings
    oil: DriftOil
    plan: PlanSpec | None


class DriftPart(TypedDict):
    inputs: DriftInputs
    times_s: list[int]
    weight: float


class DriftOutput(TypedDict):
    ensemble: str  # The checksum of its blob.
    budgets: str  # The checksum of its budget set's runs.
    outside_share: float  # Of the released mass: the mean that left the domain.
    particle_steps: int


DriftResult = Result[DriftInputs, DriftOutput]
DriftStatus = Status[DriftInputs, DriftOutput]
