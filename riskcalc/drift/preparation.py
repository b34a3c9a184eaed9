"""Checks that a run's inputs fit together, and lays them out for the kernel."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np

from riskcalc.drift import weathering
from riskcalc.drift.evaporation import evaporation_table
from riskcalc.drift.fate import DEPTH_RATIOS
from riskcalc.drift.inputs import DriftError, Environment, Grid, Settings, Spill
from riskcalc.drift.kernel import CURRENT, GRID, TERRAIN, WIND, Sea
from riskcalc.drift.shore import TILE
from riskcalc.drift.state import BLOCK, FRAME, LANES, MODEL, WORK, Record, Records
from riskcalc.metocean.fields import Field, Terrain
from riskcalc.metocean.shores import SHORE_TYPES
from riskcalc.oils.oil import Oil

REFLOAT_HALF_LIFE_H = {"unknown": 24.0, "rock": 1.0, "gravel": 24.0, "sand": 24.0, "mud": 8760.0, "marsh": 8760.0}
SLICK_S = 3600.0  # The oil that a continuous release lets out in this time spreads as one slick.
SHORTEST_FLOW_S = 600.0  # A subsea release at once leaves its outlet in this time.


def moment(time_s: float) -> str:
    return f"{datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=float(time_s)):%Y-%m-%d %H:%M} UTC"


def _zeros(count: int, kind: np.dtype[Any]) -> Records:
    """Records that start on a cache line."""
    raw = np.zeros(count * kind.itemsize + 64, np.uint8)
    return raw[-raw.ctypes.data % 64 :][: count * kind.itemsize].view(kind)


def _read_only(array: Any, kind: type) -> Any:
    """One array type whatever the caller gave, since each other type would be compiled anew."""
    view: Any = np.ascontiguousarray(array, dtype=kind).view()
    view.flags.writeable = False
    return view


def _place(frame: Record, spill: Spill, grid: Field | Terrain | Grid, ny: int, nx: int) -> None:
    if nx * ny > 1 and not (grid.dlon > 0 and grid.dlat > 0):
        raise DriftError("The longitudes and latitudes of a grid must rise.")
    frame["east"], frame["north"] = (spill.longitude - grid.lon0) % 360, spill.latitude - grid.lat0
    frame["per_east"], frame["per_north"] = 1 / (grid.dlon or 1), 1 / (grid.dlat or 1)
    frame["nx"], frame["ny"], frame["wraps"] = nx, ny, math.isclose(nx * grid.dlon, 360, abs_tol=1e-3)


def _field(name: str, field: Field, frame: Record, spill: Spill, hours: float) -> Any:
    nt, ny, nx, _ = field.values.shape
    end_s, last_s = spill.start_s + hours * 3600, field.t0_s + (nt - 1) * field.dt_s
    if nt > 1 and not (field.t0_s <= spill.start_s + 1e-3 and end_s <= last_s + 1e-3):
        raise DriftError(
            f"The {name} covers {moment(field.t0_s)} to {moment(last_s)}, "
            f"but the run needs {moment(spill.start_s)} to {moment(end_s)}."
        )
    if (nx == 1) != (ny == 1):
        raise DriftError(f"The {name} is given along one line only. Give one point, or at least 2 by 2.")
    _place(frame, spill, field, ny, nx)
    frame["t0_s"], frame["dt_s"], frame["nt"] = field.t0_s, field.dt_s, nt
    values = field.values
    if nx > 1 and frame["wraps"]:  # Close the seam of a global grid.
        values, frame["nx"] = np.concatenate((values, values[:, :, :1]), axis=2), nx + 1
    x, y = frame["east"] * frame["per_east"], frame["north"] * frame["per_north"]
    if nx > 1 and not (x <= frame["nx"] - 1 and 0 <= y <= ny - 1):
        raise DriftError(f"The release at {spill.latitude:g}, {spill.longitude:g} is outside the area of the {name}.")
    return _read_only(values.reshape(-1), np.float32)


def _terrain(terrain: Terrain | None, frame: Record, spill: Spill) -> tuple[Any, Any]:
    if terrain is None:
        return np.zeros((0, 0)), np.zeros((0, 0))
    ny, nx = terrain.land.shape
    _place(frame, spill, terrain, ny, nx)
    row, column = math.floor(frame["north"] * frame["per_north"]), math.floor(frame["east"] * frame["per_east"])
    where = f"The release at {spill.latitude:g}, {spill.longitude:g}"
    if not (0 <= row < ny and column < nx):
        raise DriftError(f"{where} is outside the area of the coastline.")
    if terrain.land[row, column]:
        raise DriftError(f"{where} is on land. Check the position: latitude comes first, and west is negative.")
    if np.ndim(terrain.depth_m) and np.shape(terrain.depth_m) != (ny, nx):
        raise DriftError("The depths and the land must be on the same grid.")
    return terrain.land, terrain.depth_m if np.ndim(terrain.depth_m) else np.zeros((0, 0))


def _density_kg_m3(oil: Oil, environment: Environment) -> float:
    """At the sea's temperature, with the thermal expansion of ADIOS2."""
    density = oil.density_kg_m3 * (1 - 8e-4 * (environment.sea_temperature_c - 15))
    if density >= weathering.SEA_KG_M3:
        raise DriftError(
            f'The oil "{oil.name}" is denser than sea water ({density:.0f} kg/m³ at the temperature of the sea) '
            "and would sink. The model is for oil that floats."
        )
    return density


def _reference_depth_m(environment: Environment) -> float:
    depth_m = environment.terrain.depth_m if environment.terrain else math.nan
    return float(depth_m) if np.ndim(depth_m) == 0 and depth_m > 0 else environment.water_depth_m


def sea(spill: Spill, oil: Oil, environment: Environment, settings: Settings, grid: Grid | None) -> Sea:
    frames = np.zeros(4, FRAME)
    wind = _field("wind", environment.wind, frames[WIND], spill, settings.hours)
    current = _field("current", environment.current, frames[CURRENT], spill, settings.hours)
    land, depth_m = _terrain(environment.terrain, frames[TERRAIN], spill)
    if grid:
        _place(frames[GRID], spill, grid, grid.ny, grid.nx)
    half_lives_s = np.full(256, REFLOAT_HALF_LIFE_H["unknown"] * 3600 if settings.refloating else np.inf)
    for name, number in SHORE_TYPES.items() if settings.refloating else ():
        half_lives_s[number] = REFLOAT_HALF_LIFE_H[name] * 3600
    components = tuple(oil.boiling_points_k), tuple(oil.mass_fractions)
    table = evaporation_table(*components, _density_kg_m3(oil, environment), environment.sea_temperature_c)
    tiles = np.zeros((land.shape[0] // TILE + 1, land.shape[1] // TILE + 1), np.uint8)
    land, depth_m = _read_only(land, np.uint8), _read_only(depth_m, np.float32)
    return Sea(frames, wind, current, land, tiles, depth_m, half_lives_s, table)


def model(spill: Spill, oil: Oil, environment: Environment, settings: Settings, seed: int) -> Records:
    density, sea_c = _density_kg_m3(oil, environment), environment.sea_temperature_c
    outlet_c = sea_c if spill.temperature_c is None else spill.temperature_c
    viscosity_cp = weathering.viscosity_at_cp(oil.viscosity_cp, oil.viscosity_temperature_c, sea_c)
    mass_kg, duration_s = spill.mass_t * 1000, spill.duration_h * 3600
    keys = np.random.SeedSequence([abs(int(seed)), int(seed < 0)]).generate_state(3, np.uint64)
    values = {
        "latitude": spill.latitude,
        "longitude": wrapped(spill.longitude),
        "start_s": spill.start_s,
        "mass_kg": mass_kg,
        "particle_kg": mass_kg / settings.particles,
        "duration_s": duration_s,
        "step_s": settings.step_s,
        "depth_m": spill.depth_m,
        "flow_m3_s": mass_kg / density / (duration_s or SHORTEST_FLOW_S),
        "outlet_m": spill.outlet_diameter_m,
        "outlet_viscosity_cp": weathering.viscosity_at_cp(oil.viscosity_cp, oil.viscosity_temperature_c, outlet_c),
        "tension_n_m": oil.interfacial_tension_n_m,
        "windage": settings.windage,
        "diffusivity_m2_s": settings.diffusivity_m2_s,
        "density_kg_m3": density,
        "viscosity_cp": viscosity_cp,
        "stiffening": weathering.stiffening(viscosity_cp, density),
        "max_water": oil.max_water_fraction if settings.emulsification else 0.0,
        "onset": oil.emulsion_onset,
        "spreading": weathering.spreading_m_root_s(mass_kg / density / max(duration_s / SLICK_S, 1), density),
        "fixed_thickness_m": 0 if settings.spreading else settings.fixed_thickness_m,
        "evaporation": settings.evaporation,
        "entrainment": settings.entrainment,
        "degradation": settings.degradation,
        "per_depth": 1 / _reference_depth_m(environment),
        "particles": settings.particles,
        "stranding": settings.stranding,
        **dict(zip(("walk_key", "shore_key", "droplet_key"), keys, strict=True)),
    }
    return np.array([tuple(values[name] for name in MODEL.names or ())], MODEL)


def blocks(model: Record) -> Records:
    made = _zeros(-(-int(model["particles"]) // LANES), BLOCK)
    made["first"] = LANES * np.arange(len(made))
    made["surfaced_s"], made["floating"], made["viscosity_cp"] = 1e12, 1, model["viscosity_cp"]
    made["thickness_m"] = model["fixed_thickness_m"] or model["spreading"] / math.sqrt(weathering.FIRST_AGE_S)
    return made


def work(environment: Environment, settings: Settings) -> Records:
    made = _zeros(1, WORK)
    solids_mg_l = environment.suspended_solids_mg_l if settings.sedimentation else 0.0
    made["settling_per_s"] = weathering.settling_per_s(solids_mg_l, DEPTH_RATIOS * _reference_depth_m(environment))
    made["first_stranding_s"], made["failed_s"] = np.inf, np.nan
    return made


def wrapped(longitude: Any) -> Any:
    """From -180 to 180."""
    return longitude - 360 * np.round(longitude / 360)
