"""How often oil comes to a coastal point, after Soussi and others (2020). See docs/methods/coastal-risk.md.

>>> cumulative([1.5, 3, float("nan")], [0.25, 0.5, 1], hours=3).tolist()
[0.0, 0.0, 0.25, 0.75]
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

Array = NDArray[np.float64]

ROUNDING = 0.05  # How far from 1 the sum of a table of probabilities may be.
COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
SECTOR_DEG = 360 / len(COMPASS)
SPEED_LIMITS_M_S = (3.0, 6.0, 10.0, 15.0)
CALM_M_S = 0.005  # A table's speeds have two decimals, so anything slower is 0 there.


def normalised(probabilities: Sequence[float], what: str) -> tuple[list[float], list[str]]:
    """Probabilities that add up to 1, and a notice if they had to be scaled. More than rounding is refused."""
    total = math.fsum(probabilities)
    if not abs(total - 1) <= ROUNDING + 1e-9:
        hint = " Give shares of 1, not per cent." if abs(total - 100) <= 100 * ROUNDING else ""
        raise InvalidInputError(f"{what} add up to {total:.4g}, and must be within {ROUNDING:g} of 1.{hint}")
    notices = [f"{what} add up to {total:.6g}, and were scaled to 1."] if abs(total - 1) > 1e-5 else []
    return [each / total for each in probabilities], notices


def size_probabilities(spills: Sequence[float]) -> list[float]:
    """Soussi and others (2020), equation 4."""
    if not (total := sum(spills)) > 0:
        raise InvalidInputError("No spill is counted in any size class, so the classes have no probabilities.")
    return [count / total for count in spills]


def scenario_frequency(rate_per_km2_year: float, area_km2: float, size: float, wind: float) -> float:
    """How often a spill of one size class happens at one site in one wind.

    Parameters
    ----------
    rate_per_km2_year
        Spills, in 1/(km² year).
    area_km2
        The area that the accident site stands for, in km².
    size
        The probability of the size class, given a spill.
    wind
        The probability of the wind's speed and direction.

    Returns
    -------
    float
        In 1/year.

    References
    ----------
    Soussi and others (2020), equation 2, times the area.
    """
    return rate_per_km2_year * area_km2 * size * wind


def from_degrees(direction: str) -> float:
    """Of a compass point, or of a number of degrees. Calm counts as north."""
    text = direction.strip().upper()
    if text in (*COMPASS, "CALM"):
        return 0.0 if text == "CALM" else COMPASS.index(text) * SECTOR_DEG
    try:
        degrees = float(text.removesuffix("°").replace(",", "."))
    except ValueError:
        degrees = math.nan
    if not 0 <= degrees <= 360:
        raise InvalidInputError("must be a compass point such as NE, degrees from 0 to 360, or calm")
    return degrees % 360


def direction_name(degrees: float) -> str:
    return COMPASS[int(degrees / SECTOR_DEG)] if degrees % SECTOR_DEG == 0 else f"{degrees:g}"


def wind_table(east_north_m_s: ArrayLike) -> list[list[float]]:
    """From winds at even times: the mean speed, direction and probability of each sector and speed class in use.

    A calm has no direction, so its share goes to all sectors alike, at speed 0. In one sector it would steer a
    downwind current.
    """
    east, north = np.asarray(east_north_m_s, dtype=float).T
    speed = np.hypot(east, north)
    if not (speed.size and np.isfinite(speed).all()):
        raise InvalidInputError("The wind has no value at an accident site for some of the period.")
    sector = np.round(np.degrees(np.arctan2(-east, -north)) / SECTOR_DEG).astype(int) % len(COMPASS)
    cell = np.searchsorted(SPEED_LIMITS_M_S, speed, side="right") * len(COMPASS) + sector
    calm = speed < CALM_M_S
    cell[calm] = -1
    calms = [[0.0, each * SECTOR_DEG, float(calm.mean()) / len(COMPASS)] for each in range(len(COMPASS)) if calm.any()]
    return calms + [
        [round(float(speed[cell == each].mean()), 2), each % len(COMPASS) * SECTOR_DEG, float((cell == each).mean())]
        for each in np.unique(cell[~calm]).tolist()
    ]


def cumulative(arrival_h: ArrayLike, frequencies_per_year: ArrayLike, hours: int) -> Array:
    """The yearly frequency of oil arriving by each whole hour from 0 to ``hours``. NaN stands for never.

    Parameters
    ----------
    arrival_h
        When each scenario's oil comes to the point, in h after the spill.
    frequencies_per_year
        Of each scenario, in 1/year.
    hours
        The last hour, in h.

    Returns
    -------
    array
        `hours + 1` frequencies, in 1/year.

    References
    ----------
    After Soussi and others (2020): see docs/methods/coastal-risk.md.
    """
    times, weights = np.asarray(arrival_h, dtype=float), np.asarray(frequencies_per_year, dtype=float)
    comes = times <= hours + 1e-6
    hour = np.ceil(times[comes] - 1e-6).astype(int).clip(0, hours)
    return np.bincount(hour, weights[comes], hours + 1).cumsum(dtype=np.float64)
