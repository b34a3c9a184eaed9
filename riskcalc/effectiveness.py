"""The share of time in which weather and daylight let a response resource work, by calendar month."""

import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from riskcalc.errors import InvalidInputError
from riskcalc.metocean.fields import Box, NotCovered
from riskcalc.metocean.sources import Source

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
HOUR_S = 3600
WINDOW_H = 240
WAVE_GAP_S = 6 * HOUR_S
Monthly = list[float | None]
Array = NDArray[np.float64]


def hourly_wind(source: Source, periods: Iterable[Sequence[float]], latitude: float, longitude: float) -> Array:
    """Two rows: each whole hour of the periods, and the wind speed there, NaN where the data have none."""
    box, found = Box.around(latitude, longitude, 1.0), [np.empty((2, 0))]
    for start_s, end_s in periods:
        hours = np.arange(math.ceil(start_s / HOUR_S), math.floor(end_s / HOUR_S) + 1)
        for first in range(0, len(hours), WINDOW_H):
            times = hours[first : first + WINDOW_H] * float(HOUR_S)
            speeds = np.full(len(times), np.nan)
            with suppress(NotCovered):
                field = source.window(box, times[0], times[-1])
                speeds[:] = [math.hypot(*field.at(latitude, longitude, time)) for time in times.tolist()]
            found.append(np.array([times, speeds]))
    return np.concatenate(found, axis=1)


def waves_at(time_s: Array, known_s: Array, known_m: Array) -> Array:
    """Wave heights interpolated between rising times; NaN beyond them and in gaps of more than six hours."""
    if not len(known_s):
        return np.full(len(time_s), np.nan)
    before = np.clip(np.searchsorted(known_s, time_s, side="right") - 1, 0, None)
    after = np.clip(np.searchsorted(known_s, time_s), None, len(known_s) - 1)
    heights = np.interp(time_s, known_s, known_m, left=np.nan, right=np.nan)
    return np.where(known_s[after] - known_s[before] <= WAVE_GAP_S, heights, np.nan)


@dataclass(frozen=True, eq=False)
class Climate:
    """Evenly spaced samples of the conditions at one place. Months count from 0."""

    month: NDArray[np.int64]
    wind_m_s: NDArray[np.float64]
    wave_m: NDArray[np.float64]
    daylight: NDArray[np.bool_]

    @classmethod
    def of(
        cls, time_s: ArrayLike, wind_m_s: ArrayLike, wave_m: ArrayLike, latitude: float, longitude: float
    ) -> "Climate":
        """Samples with unknown wind or waves are left out: they count as neither workable nor unworkable."""
        from riskcalc.drift.response import is_daylight

        times, wind, wave = (np.asarray(each, dtype=np.float64) for each in (time_s, wind_m_s, wave_m))
        if times.ndim != 1 or not times.shape == wind.shape == wave.shape:
            raise InvalidInputError("Give one wind speed and one wave height for each time.")
        known = np.isfinite(times) & np.isfinite(wind) & np.isfinite(wave)
        month = times[known].astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12
        daylight = [is_daylight(time, float(latitude), float(longitude)) for time in times[known].tolist()]
        return cls(month, wind[known], wave[known], np.array(daylight, dtype=bool))

    @property
    def samples(self) -> list[int]:
        return [int(count) for count in np.bincount(self.month, minlength=12)]

    def monthly(self, holds: NDArray[np.bool_]) -> Monthly:
        counts = np.bincount(self.month[holds], minlength=12)
        return [int(count) / total if total else None for count, total in zip(counts, self.samples, strict=True)]


def workable_shares(limits: Mapping[str, Any], climate: Climate) -> dict[str, Monthly]:
    """For each month, the share within all of a resource's limits at once, and within each limit alone."""
    wind = (climate.wind_m_s >= limits["min_wind_m_s"]) & (climate.wind_m_s <= limits["max_wind_m_s"])
    waves = climate.wave_m <= limits["max_wave_m"]
    light = climate.daylight | (not limits["daylight_only"])
    parts = {"share": wind & waves & light, "share_wind": wind, "share_waves": waves, "share_light": light}
    return {name: climate.monthly(holds) for name, holds in parts.items()}


def yearly_share(monthly: Monthly) -> float | None:
    """Months weighted by their length, not by how much data they have. None unless all twelve are known."""
    known = [share for share in monthly if share is not None]
    return float(np.average(known, weights=MONTH_DAYS)) if len(known) == len(MONTH_DAYS) else None
