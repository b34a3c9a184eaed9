"""What a drift run returns. Importing this module compiles nothing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Array32 = NDArray[np.float32]

# Where released oil can be. They add up to what has been released.
COMPARTMENTS = (
    "surface",
    "evaporated",
    "water_column",
    "coastline",
    "seafloor",
    "recovered",
    "burned",
    "degraded",
    "outside",
)


@dataclass(frozen=True, eq=False)
class Particles:
    """Each array is (output times, particles). A position is NaN before the release and once a particle is finished."""

    latitude: Array
    longitude: Array  # From -180 to 180.
    surface_t: Array
    water_column_t: Array
    coastline_t: Array


@dataclass(frozen=True, eq=False)
class Run:
    """One spill's fate. Series have one value for each of ``hours``, which runs from 0 to the end inclusive.

    Attributes
    ----------
    hours
        Since the start of the release, in h.
    budget_t
        In t, for "released" and for the compartments that add up to it: "surface", "evaporated", "water_column",
        "coastline", "seafloor", "recovered", "burned", "degraded" and "outside". Oil only, without the water of an
        emulsion.
    latitude, longitude
        The mass-weighted centre of the floating oil, in degrees, with longitudes from -180 to 180. NaN with none.
    water_fraction, viscosity_cp, thickness_m
        Mass-weighted means of the floating emulsion: as a fraction, in cP and in m. NaN with none.
    surface_arrival_h, shore_arrival_h
        In h, with the shape (ny, nx) of the grid, if one was given. NaN is never.
    point_arrival_h
        When floating oil first came within each point's radius, in h. NaN is never.
    first_stranding_h
        In h. NaN is never.
    particles
        If they were kept.
    response
        What each resource did: see `riskcalc.drift.response.summary`.
    particle_steps
        Those really advanced: not particles that wait for release, lie ashore or are finished.
    mass_error
        The largest imbalance at any step, as a share of the whole spill.
    """

    hours: Array
    budget_t: dict[str, Array]
    latitude: Array
    longitude: Array
    water_fraction: Array
    viscosity_cp: Array
    thickness_m: Array
    surface_arrival_h: Array32 | None
    shore_arrival_h: Array32 | None
    point_arrival_h: Array
    first_stranding_h: float
    particles: Particles | None
    response: list[dict[str, str | float]]
    particle_steps: int
    mass_error: float
