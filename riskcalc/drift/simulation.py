"""One spill, from its inputs to its results."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from riskcalc.drift.inputs import DriftError, Environment, Grid, Settings, Spill, require
from riskcalc.drift.outputs import COMPARTMENTS, Array, Particles, Run
from riskcalc.drift.state import LANES, SERIES

if TYPE_CHECKING:
    from riskcalc.drift.response_plan import ResponsePlan
    from riskcalc.oils.oil import Oil

MAX_STEPS = 500_000
MAX_SNAPSHOTS = 20_000_000  # Particles times outputs.
MASS_TOLERANCE = 1e-6


def _output_times_s(settings: Settings, keep_particles: bool) -> Array:
    if settings.hours * 3600 / min(settings.step_s, settings.output_every_h * 3600) > MAX_STEPS:
        raise DriftError(f"The run would take more than {MAX_STEPS:,} steps. Lengthen the step or shorten the run.")
    count = max(math.ceil(settings.hours / settings.output_every_h - 1e-9), 1)
    if keep_particles and count * settings.particles > MAX_SNAPSHOTS:
        raise DriftError(f"At most {MAX_SNAPSHOTS:,} positions can be kept. Use fewer particles or fewer outputs.")
    return np.append(np.arange(count) * float(settings.output_every_h), settings.hours) * 3600


def _offsets(points: Sequence[tuple[float, float, float]], spill: Spill) -> Array:
    for latitude, longitude, radius_m in points:
        require("A point's latitude", latitude, -89, 89, "degrees")
        require("A point's longitude", longitude, -180, 360, "degrees")
        require("A point's radius", radius_m, 0, 1e6, "m")
    rows = [(longitude - spill.longitude, latitude - spill.latitude, radius) for latitude, longitude, radius in points]
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def _nan_for_never(times: Any) -> Any:
    return np.where(np.isinf(times), np.nan, times)


def simulate(
    spill: Spill,
    oil: Oil,
    environment: Environment,
    settings: Settings,
    *,
    seed: int,
    plan: ResponsePlan | None = None,
    grid: Grid | None = None,
    points: Sequence[tuple[float, float, float]] = (),
    keep_particles: bool = False,
) -> Run:
    """Follow a spill. The result depends on the arguments alone, and runs may share their inputs among threads.

    Parameters
    ----------
    spill
        Where, when and how much.
    oil
        From `riskcalc.oils`.
    environment
        Wind, current, land and sea.
    settings
        How long and how finely.
    seed
        Of the random numbers.
    plan
        The response, as in docs/methods/response.md. None is no response.
    grid
        A `Grid` of cells in which arrival times are wanted.
    points
        Where else they are wanted: each a latitude and a longitude in degrees, and a radius in m.
    keep_particles
        Whether to keep each particle's position and masses at each output.

    Returns
    -------
    Run
        The oil budget in t, and the slick's place and state, at each output.

    References
    ----------
    docs/methods/drift.md gives each process with its source, and says which constants are assumed.
    """
    from riskcalc.drift import kernel, preparation, response

    times_s = _output_times_s(settings, keep_particles)
    sea = preparation.sea(spill, oil, environment, settings, grid)
    models, works = preparation.model(spill, oil, environment, settings, seed), preparation.work(environment, settings)
    blocks, work = preparation.blocks(models[0]), works[0]
    surface_h, shore_h = np.full((2, grid.ny, grid.nx) if grid else (2, 0, 0), np.inf, np.float32)
    series, point_h = np.zeros((len(times_s), len(SERIES))), np.full(len(points), np.inf)
    shots = np.zeros((5, len(times_s), int(settings.particles) if keep_particles else 0))
    out = kernel.Results(times_s, series, surface_h, shore_h, _offsets(points, spill), point_h, shots)
    parameters, done = response.pack(plan)
    kernel.run(models, blocks, works, sea, out, parameters, done, np.zeros((10, len(blocks) * LANES if plan else 0)))

    if not math.isnan(failed_s := work["failed_s"]):
        name = "wind" if not math.isfinite(work["source_wind_m_s"]) else "current"
        raise DriftError(f"The {name} has no value at the place of the release at {preparation.moment(failed_s)}.")
    if not work["mass_error"] <= MASS_TOLERANCE:
        raise ArithmeticError(f"The oil budget is out of balance by {work['mass_error']:.2g} of the spill.")
    if grid and spill.depth_m == 0:  # The kernel looks only where steps end.
        row, column = (spill.latitude - grid.lat0) / grid.dlat, (spill.longitude - grid.lon0) % 360 / grid.dlon
        if 0 <= row < grid.ny and column < grid.nx:
            surface_h[int(row), int(column)] = 0
    columns = dict(zip(SERIES, series.T.copy(), strict=True))
    particles = Particles(spill.latitude + shots[1], preparation.wrapped(spill.longitude + shots[0]), *shots[2:] / 1000)
    return Run(
        hours=times_s / 3600,
        budget_t={name: columns[name] / 1000 for name in ("released", *COMPARTMENTS)},
        latitude=spill.latitude + columns["north"],
        longitude=preparation.wrapped(spill.longitude + columns["east"]),
        water_fraction=columns["water_fraction"],
        viscosity_cp=columns["viscosity_cp"],
        thickness_m=columns["thickness_m"],
        surface_arrival_h=_nan_for_never(surface_h) if grid else None,
        shore_arrival_h=_nan_for_never(shore_h) if grid else None,
        point_arrival_h=_nan_for_never(point_h),
        first_stranding_h=float(_nan_for_never(work["first_stranding_s"])) / 3600,
        particles=particles if keep_particles else None,
        response=response.summary(plan, done),
        particle_steps=int(work["particle_steps"]),
        mass_error=float(work["mass_error"]),
    )
