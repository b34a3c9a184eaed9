"""Where and when a source has values."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean.fields import NotCovered

Period = tuple[float, float]

HOUR_S = 3600.0
SHORT_GAP_S = 6 * HOUR_S
LONGEST_STEP_S = {"wind": 36 * HOUR_S, "current": 8 * 24 * HOUR_S}
REACH_KM = 200.0  # Assumed: how far from its position a point series stands for the weather.


def moment(time_s: float) -> datetime:
    return datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=round(time_s))


def when(time_s: float) -> str:
    return f"{moment(time_s):%Y-%m-%d %H:%M}"


def place(latitude: float, longitude: float) -> str:
    longitude = (longitude + 180) % 360 - 180
    return f"{abs(latitude):.2f} {'NS'[int(latitude < 0)]}, {abs(longitude):.2f} {'EW'[int(longitude < 0)]}"


def distance_km(first: Sequence[float], second: Sequence[float]) -> float:
    """Along the great circle between two (latitude, longitude)."""
    lat1, lon1, lat2, lon2 = map(math.radians, (*first, *second))
    half = math.sin((lat2 - lat1) / 2) ** 2 + math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
    return 2 * 6371.0 * math.asin(min(1.0, math.sqrt(half)))


def usual_step_s(times_s: NDArray[np.float64]) -> float:
    """The lower median of the steps between rising times; 0 if there is no step."""
    return float(np.quantile(np.diff(times_s), 0.5, method="lower")) if len(times_s) > 1 else 0.0


def longest_gap_s(step_s: float, variable: str) -> float:
    """The longest time without values that is bridged by interpolation."""
    return min(max(SHORT_GAP_S, 1.5 * step_s), LONGEST_STEP_S[variable])


def periods_of(times_s: NDArray[np.float64], gap_s: float) -> list[Period]:
    """The stretches of rising times that no longer gap breaks."""
    breaks = np.flatnonzero(np.diff(times_s) > gap_s) + 1
    return [(float(part[0]), float(part[-1])) for part in np.split(times_s, breaks) if len(part)]


def joined(periods: Iterable[Sequence[float]], gap_s: float) -> list[Period]:
    whole: list[Period] = []
    for start, end in sorted(map(tuple, periods)):
        if whole and start - whole[-1][1] <= gap_s:
            whole[-1] = (whole[-1][0], max(end, whole[-1][1]))
        else:
            whole.append((start, end))
    return whole


def common(first: Sequence[Period] | None, second: Sequence[Period] | None) -> list[Period] | None:
    """The periods that both cover. None stands for all time."""
    if first is None or second is None:
        either = second if first is None else first
        return None if either is None else list(either)
    overlaps = ((max(a[0], b[0]), min(a[1], b[1])) for a in first for b in second)
    return sorted((start, end) for start, end in overlaps if start < end)


@dataclass(frozen=True)
class Coverage:
    """With no `periods`, all time is covered; with no `outline` and no `position`, every place."""

    periods: tuple[Period, ...] | None = None
    outline: tuple[tuple[float, float], ...] | None = None  # A grid's edge as (longitude, latitude), with no jump.
    position: tuple[float, float] | None = None  # Latitude and longitude of a point series.
    reach_km: float = REACH_KM

    def lacks_place(self, latitude: float, longitude: float) -> str:
        """Why the position is not covered, as a clause that follows the data's name; empty if it is."""
        if self.position and (away_km := distance_km(self.position, (latitude, longitude))) > self.reach_km:
            return (
                f"is a series at {place(*self.position)}, {away_km:,.0f} km from {place(latitude, longitude)}, "
                f"and stands for {self.reach_km:g} km around it"
            )
        if self.outline:
            import shapely

            turns = longitude + 360 * np.arange(-2, 3)
            if not shapely.intersects_xy(shapely.Polygon(self.outline), turns, latitude).any():
                (west, south), (east, north) = np.min(self.outline, axis=0), np.max(self.outline, axis=0)
                return (
                    f"does not reach {place(latitude, longitude)}: its grid lies within "
                    f"{place(south, west)} and {place(north, east)}"
                )
        return ""

    def lacks_periods(self, wanted: Iterable[Period]) -> str:
        """Why the periods are not all covered, as such a clause; empty if they are."""
        if self.periods is None:
            return ""
        starts = np.array([start for start, _ in self.periods])
        missing = []
        for start, end in wanted:
            index = int(np.searchsorted(starts, start + 1e-3, side="right")) - 1
            if index < 0 or end > self.periods[index][1] + 1e-3:
                missing.append((start, end, index))
        if not missing:
            return ""
        start, end, index = min(missing)
        if not self.periods:
            cause = "it has no values"
        elif index < 0 or index == len(self.periods) - 1:
            cause = f"it runs from {when(self.periods[0][0])} to {when(self.periods[-1][1])}"
        else:
            cause = f"it has a gap from {when(self.periods[index][1])} to {when(self.periods[index + 1][0])}"
        more = f", nor {len(missing) - 1:,} more of the periods needed" if len(missing) > 1 else ""
        return f"does not cover {when(start)} to {when(end)} UTC{more}: {cause}"

    def lacks(self, latitude: float, longitude: float, periods: Iterable[Period] = ()) -> str:
        return ", and ".join(filter(None, [self.lacks_place(latitude, longitude), self.lacks_periods(periods)]))

    def require(self, variable: str, start_s: float, end_s: float) -> None:
        if lacking := self.lacks_periods([(start_s, end_s)]):
            raise NotCovered(f"The {variable} {lacking}.")
