"""Counts and sums by month and by direction, which add up over the files of a dataset."""

import numpy as np
from numpy.typing import NDArray

SECTORS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
SPEED_LIMITS_M_S = {"wind": (5.0, 10.0, 15.0), "current": (0.1, 0.25, 0.5)}


def tally(times_s: NDArray[np.float64], values: NDArray[np.floating], variable: str) -> dict[str, list[float]]:
    """`count` and `sum` of the speed or the wave height by month, and for vectors `rose`: sectors by speed class.

    The rose counts where the wind comes from, and where the current sets towards.
    """
    months = times_s.astype("datetime64[s]").astype("datetime64[M]").astype(int) % 12
    size = np.linalg.norm(values.astype(float), axis=1)
    found = {"count": np.bincount(months, minlength=12), "sum": np.bincount(months, size, 12).round(3)}
    if variable in SPEED_LIMITS_M_S:
        degrees = np.degrees(np.arctan2(values[:, 0], values[:, 1]))
        if variable == "wind":  # Named after where it comes from.
            degrees += 180
        sector = np.round(degrees / 360 * len(SECTORS)).astype(int) % len(SECTORS)
        speed_class = np.searchsorted(SPEED_LIMITS_M_S[variable], size, side="right")
        cells = len(SECTORS) * (len(SPEED_LIMITS_M_S[variable]) + 1)
        found["rose"] = np.bincount(speed_class * len(SECTORS) + sector, minlength=cells)
    return {name: each.tolist() for name, each in found.items()}
