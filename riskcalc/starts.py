"""When the runs of a stochastic study start, and the seed of each. Times are seconds since 1970, UTC."""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray

from riskcalc.errors import InvalidInputError

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.
HOUR_S = 3600
DAY_S = 24 * HOUR_S
YEAR_S = 365.25 * DAY_S
GOLDEN = (math.sqrt(5) - 1) / 2
SEASONS = ("Dec to Feb", "Mar to May", "Jun to Aug", "Sep to Nov")


def start_times(first_s: int, end_s: int, count: int) -> NDArray[np.int64]:
    """``count`` rising times from the midnight ``first_s`` up to the midnight ``end_s``, which is left out.

    Each lies in its own equal share of the period, so that all have the probability 1/N (Bonvicini and others 2026,
    equation 2). Equal steps alone could meet the same dates every year and the same hour every day. So the years are
    staggered, and the hours follow the golden ratio.
    """
    if count < 1 or end_s - first_s < count * HOUR_S:
        raise InvalidInputError("A study needs at least one start date, and an hour of its period for each.")
    index, share_s = np.arange(count), (end_s - first_s) / count
    scatter = (0.5 + index * GOLDEN) % 1
    if share_s < 2 * DAY_S:
        minutes = np.ceil(index * share_s / 60) + np.floor(scatter * (share_s // 60 - 1))
        return first_s + 60 * minutes.astype(np.int64)
    repeats = math.gcd(count, max(round((end_s - first_s) / YEAR_S), 1))
    stagger = (index // (count // repeats) + 0.5) / repeats
    days = ((index + stagger) * share_s // DAY_S).astype(np.int64)
    return first_s + DAY_S * days + HOUR_S * (24 * scatter).astype(np.int64)


def run_seed(study_seed: int, start_s: int) -> int:
    """Depends on nothing else, so runs with and without response share it, however the work is split."""
    return int.from_bytes(hashlib.sha256(f"{study_seed} {start_s}".encode()).digest()[:8]) >> 1


def season_of(starts_s: NDArray[np.int64]) -> NDArray[np.int64]:
    """Each start's place in SEASONS."""
    return (starts_s.astype("M8[s]").astype("M8[M]").astype(np.int64) + 1) % 12 // 3


def spread_order(starts_s: NDArray[np.int64]) -> NDArray[np.intp]:
    """An order of the starts in which the first few already span the seasons, as a smaller study's would."""
    by_time_of_year = np.argsort(starts_s % YEAR_S, kind="stable")
    place = np.argsort(np.argsort(np.arange(starts_s.size) * GOLDEN % 1))
    return by_time_of_year[place]
