"""A plan as drift runs read it, and what response effectiveness reads and gives."""

from typing import Required, TypedDict

from core.models import Result
from simulation.metocean._types import ForcingSpec


class ResourceSpec(TypedDict, total=False):
    """The fields of ``riskcalc.drift.response_plan.Resource``, with defaults filled in and without those unset."""

    name: Required[str]
    kind: Required[str]
    arrival_h: Required[float]
    end_h: float
    swath_m: float
    speed_m_s: float
    rate_m3_h: float
    daily_limit_m3: float
    stock_m3: float
    load_m3: float
    turnaround_h: float
    efficiency: float
    oil_content: float
    oil_per_dispersant: float
    min_wind_m_s: float
    max_wind_m_s: float
    max_wave_m: float
    daylight_only: bool
    max_viscosity_cp: float
    min_thickness_mm: float
    max_water_fraction: float


class PlanSpec(TypedDict):
    resources: list[ResourceSpec]


class WorkingLimits(TypedDict):
    min_wind_m_s: float
    max_wind_m_s: float
    max_wave_m: float
    daylight_only: bool


class ResourceInputs(TypedDict):
    tier: int
    name: str
    kind: str
    limits: WorkingLimits
    assumed_limits: bool


class EffectivenessInputs(TypedDict):
    position: list[float]  # Latitude and longitude.
    dataset: str
    wind: ForcingSpec
    period_s: tuple[float, float] | None  # The study's, for data that have no dates.
    resources: list[ResourceInputs]


class ResourceShares(ResourceInputs):
    """Shares of time by month. A month without data has None."""

    share: list[float | None]  # Within all limits at once.
    share_wind: list[float | None]
    share_waves: list[float | None]
    share_light: list[float | None]
    year: float | None


class EffectivenessOutput(TypedDict):
    resources: list[ResourceShares]
    hours: list[int]  # Of data, by month.
    generated: bool
    basis: str
    notices: list[str]


EffectivenessResult = Result[EffectivenessInputs, EffectivenessOutput]
