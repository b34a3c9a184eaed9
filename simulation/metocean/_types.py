"""Wind, current and terrain as calculations name them. ``riskcalc.metocean`` builds them again from these."""

from typing import Literal, NotRequired, Required, TypedDict


class ConstantSpec(TypedDict):
    kind: Literal["constant"]
    variable: str
    speed_m_s: float
    degrees: float  # Wind comes from there; current sets towards there.


class ClimateSpec(TypedDict, total=False):
    """The fields of ``riskcalc.metocean.Climate`` that one variable depends on."""

    seed: Required[int]
    wind_mean_m_s: float
    wind_seasonal_share: float
    windiest_month: int
    wind_weibull_shape: float
    wind_prevailing_deg: float
    wind_steadiness: float
    wind_persistence_h: float
    tide_m_s: float
    tide_axis_deg: float
    tide_ellipticity: float
    tide_spring_share: float
    residual_m_s: float
    residual_towards_deg: float
    eddy_m_s: float
    eddy_persistence_h: float


class GeneratedSpec(TypedDict):
    kind: Literal["generated"]
    variable: str
    climate: ClimateSpec


class FileSummary(TypedDict):
    file: str  # Its checksum.
    format: Literal["netcdf", "series"]
    options: dict[str, str]  # As given when it was loaded.
    periods: list[tuple[float, float]]  # In seconds since 1970.
    step_s: float
    notices: list[str]
    variables: NotRequired[list[str]]  # Those of a NetCDF file that hold the two components.
    grid: NotRequired[str]  # The checksum of a NetCDF file's nodes.
    outline: NotRequired[list[tuple[float, float]]]  # Of a grid: longitude and latitude.
    position: NotRequired[tuple[float, float] | None]  # Of a series: latitude and longitude.


class FilesSpec(TypedDict):
    kind: Literal["files"]
    variable: str
    files: list[FileSummary]
    reach_km: float


class DepthSpec(TypedDict):
    file: str
    options: dict[str, str]


class TerrainSpec(TypedDict):
    box: list[float]  # West, south, east and north.
    shores: str | None  # A coastline's checksum; None for GSHHG.
    depth: DepthSpec | None
    depth_m: float | None  # Wherever the depth grid has no value.


ForcingSpec = ConstantSpec | GeneratedSpec | FilesSpec
