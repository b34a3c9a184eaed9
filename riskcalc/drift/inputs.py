"""What a drift run is given. Importing this module compiles nothing."""

from __future__ import annotations

import math
from dataclasses import dataclass

from riskcalc.errors import InvalidInputError
from riskcalc.metocean.fields import Field, Terrain

MAX_PARTICLES = 1_000_000
MAX_HOURS = 24 * 366
MAX_GRID_CELLS = 25_000_000
MAX_LATITUDE = 89.0


class DriftError(InvalidInputError):
    """A run cannot be made as asked. The message says why."""


def require(name: str, value: float, low: float, high: float, unit: str = "") -> None:
    """Refuse a value outside its range, NaN included."""
    if not low <= value <= high:
        raise DriftError(f"{name} must be from {low:,.10g} to {high:,.10g}{' ' if unit else ''}{unit}, not {value:g}.")


@dataclass(frozen=True)
class Spill:
    """A release at a steady rate, or all at once. Longitudes may run from -180 to 180 or from 0 to 360.

    Parameters
    ----------
    latitude, longitude
        In degrees.
    start_s
        In s since 1970, UTC.
    mass_t
        The whole release, in t.
    duration_h
        In h. 0 is at once.
    depth_m
        Of the outlet, in m. 0 is topside.
    temperature_c
        Of the oil at a subsea outlet, in °C. None is that of the sea.
    outlet_diameter_m
        Of a subsea outlet, in m. With the flow rate, it sets the droplets' size.
    """

    latitude: float
    longitude: float
    start_s: float
    mass_t: float
    duration_h: float = 0.0
    depth_m: float = 0.0
    temperature_c: float | None = None
    outlet_diameter_m: float = 0.1

    def __post_init__(self) -> None:
        require("The latitude", self.latitude, -MAX_LATITUDE, MAX_LATITUDE, "degrees")
        require("The longitude", self.longitude, -180, 360, "degrees")
        require("The start", self.start_s, -1e10, 1e11, "seconds since 1970")
        require("The spilled mass", self.mass_t, 1e-9, 1e8, "t")
        require("The duration of the release", self.duration_h, 0, MAX_HOURS, "h")
        require("The depth of the release", self.depth_m, 0, 11_000, "m")
        require("The outlet's diameter", self.outlet_diameter_m, 0.001, 5, "m")
        if self.temperature_c is not None:
            require("The oil's temperature", self.temperature_c, -50, 400, "°C")


@dataclass(frozen=True)
class Environment:
    """The sea that the oil drifts on. With no terrain there is no land.

    Parameters
    ----------
    wind
        At 10 m, in m/s, pointing towards where it blows.
    current
        In m/s.
    terrain
        From `riskcalc.metocean.terrain`.
    sea_temperature_c
        In °C.
    suspended_solids_mg_l
        In mg/l.
    water_depth_m
        Where the terrain gives none, in m.
    """

    wind: Field
    current: Field
    terrain: Terrain | None = None
    sea_temperature_c: float = 8.0
    suspended_solids_mg_l: float = 5.0
    water_depth_m: float = 50.0

    def __post_init__(self) -> None:
        require("The sea temperature", self.sea_temperature_c, -3, 40, "°C")
        require("The suspended solids", self.suspended_solids_mg_l, 0, 10_000, "mg/l")
        require("The water depth", self.water_depth_m, 0.1, 11_000, "m")


@dataclass(frozen=True)
class Settings:
    """How long and how finely to simulate, and which processes act.

    Parameters
    ----------
    hours
        From the start of the release, in h.
    particles
        How many the spill is split into.
    step_s
        The longest step, in s. It is shortened so that the outputs fall on steps.
    windage
        The share of the wind's speed at which floating oil drifts.
    diffusivity_m2_s
        Horizontal, in m²/s.
    output_every_h
        In h.
    spreading
        If false, the slick keeps `fixed_thickness_m`.
    evaporation, emulsification, entrainment, sedimentation, degradation, refloating
        Whether each acts.
    stranding
        If false, the coast holds oil back without taking any.
    fixed_thickness_m
        In m.
    """

    hours: float
    particles: int = 1000
    step_s: float = 900.0
    windage: float = 0.035
    diffusivity_m2_s: float = 7.0
    output_every_h: float = 1.0
    spreading: bool = True
    evaporation: bool = True
    emulsification: bool = True
    entrainment: bool = True
    sedimentation: bool = True
    degradation: bool = True
    stranding: bool = True
    refloating: bool = True
    fixed_thickness_m: float = 1e-3

    def __post_init__(self) -> None:
        require("The simulated time", self.hours, 0.001, MAX_HOURS, "h")
        require("The number of particles", self.particles, 1, MAX_PARTICLES)
        require("The time step", self.step_s, 1, 86_400, "s")
        require("The windage", self.windage, 0, 0.1)
        require("The diffusivity", self.diffusivity_m2_s, 0, 10_000, "m²/s")
        require("The time between outputs", self.output_every_h, 0.01, MAX_HOURS, "h")
        require("The fixed thickness", self.fixed_thickness_m, 1e-6, 1, "m")
        if self.particles != int(self.particles):
            raise DriftError(f"The number of particles must be a whole number, not {self.particles:g}.")


@dataclass(frozen=True)
class Grid:
    """Cells in which arrival times are kept. Cell (0, 0) has its south-west corner at ``lon0``, ``lat0``."""

    lon0: float
    lat0: float
    dlon: float
    dlat: float
    nx: int
    ny: int

    def __post_init__(self) -> None:
        if not (self.dlon > 0 and self.dlat > 0 and math.isfinite(self.lon0 + self.lat0 + self.dlon + self.dlat)):
            raise DriftError("A grid needs a corner, and cells with a width and a height above 0.")
        require("The number of grid cells", max(self.nx, 0) * self.ny, 1, MAX_GRID_CELLS)
