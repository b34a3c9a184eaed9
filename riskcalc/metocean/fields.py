"""What the drift model is given: wind or current on a regular grid, and land and depth on another."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DEGREE_M = 111_195.0  # Of latitude.


class MetoceanError(ValueError):
    """Weather, current, coastline or depth data cannot be used. The message says why."""


class NotCovered(MetoceanError):
    """The data have no values for the place or period that was asked for."""


class Box(NamedTuple):
    """An area in degrees. Across the date line, `east` passes 180.

    Parameters
    ----------
    west, south, east, north
        In degrees. `Box.around(latitude, longitude, radius_km)` makes one around a position.
    """

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, latitude: float, longitude: float, radius_km: float) -> "Box":
        """The box that reaches `radius_km` from a position in each direction."""
        dlat = radius_km / 111.195
        dlon = min(dlat / max(float(np.cos(np.radians(latitude))), 1e-6), 180.0)
        return cls(longitude - dlon, max(latitude - dlat, -90.0), longitude + dlon, min(latitude + dlat, 90.0))

    @classmethod
    def of(cls, box: "tuple[float, float, float, float]") -> "Box":
        """A box from (west, south, east, north), where an east below west means across the date line."""
        west, south, east, north = (float(edge) for edge in box)
        if not np.isfinite([west, south, east, north]).all() or north < south:
            raise MetoceanError(f"{box} is not an area. Give west, south, east and north in degrees.")
        return cls(west, south, east + 360 if east < west else east, north)

    @property
    def centre(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return (self.south + self.north) / 2, (self.west + self.east) / 2


@dataclass(frozen=True, eq=False)
class Field:
    """East and north components in m/s, pointing towards, at regular nodes and times.

    `values[k, j, i]` holds at time `t0_s + k * dt_s`, latitude `lat0 + j * dlat` and longitude `lon0 + i * dlon`.
    Longitudes may pass 180, so that the grid is continuous over the date line. With one node the field is the same
    everywhere, and with one time it is the same always. NaN, and anything beyond the edge, is outside the domain.

    Parameters
    ----------
    lon0, lat0
        The first node, in degrees.
    dlon, dlat
        Between nodes, in degrees.
    t0_s
        The first time, in s since 1970, UTC.
    dt_s
        Between times, in s.
    values
        In m/s, with the shape (times, rows, columns, 2). `Field.constant(east, north)` makes a field of one value.
    """

    lon0: float
    lat0: float
    dlon: float
    dlat: float
    t0_s: float
    dt_s: float
    values: NDArray[np.float32]

    def __post_init__(self) -> None:
        values = np.ascontiguousarray(self.values, dtype=np.float32)
        if values.ndim != 4 or values.shape[3] != 2 or values.size == 0:
            raise MetoceanError(f"A field has the shape (times, rows, columns, 2), not {values.shape}.")
        object.__setattr__(self, "values", values)

    @classmethod
    def constant(cls, east: float, north: float) -> "Field":
        return cls(0.0, 0.0, 1.0, 1.0, 0.0, 3600.0, np.array([[[[east, north]]]], dtype=np.float32))

    def at(self, latitude: float, longitude: float, time_s: float) -> tuple[float, float]:
        """East and north at one place and time, interpolated linearly. NaN outside the domain."""
        nt, ny, nx, _ = self.values.shape
        places = [(time_s - self.t0_s) / self.dt_s if nt > 1 else 0.0, 0.0, 0.0]
        if ny * nx > 1:
            places[1:] = (latitude - self.lat0) / self.dlat, ((longitude - self.lon0 + 1e-9) % 360) / self.dlon
        values = self.values
        for place in places:
            if not -1e-6 <= place <= len(values) - 1 + 1e-6:
                return float("nan"), float("nan")
            low = int(place + 1e-6)
            share = place - low
            values = values[low] if share <= 1e-6 else values[low] * (1 - share) + values[low + 1] * share
        return float(values[0]), float(values[1])


@dataclass(frozen=True, eq=False)
class Terrain:
    """Land and water depth by cell. Cell (0, 0) has its south-west corner at `lon0`, `lat0`.

    `land` is 0 at sea and else a shore type (see `riskcalc.metocean.shores`). `depth_m` is positive downwards, for each
    cell or one number for all. Beyond the edge is outside the domain.
    """

    lon0: float
    lat0: float
    dlon: float
    dlat: float
    land: NDArray[np.uint8]
    depth_m: NDArray[np.float32] | float

    def cell(self, latitude: float, longitude: float) -> tuple[int, int] | None:
        """Row and column of a position, or None beyond the edge."""
        row, column = int((latitude - self.lat0) // self.dlat), int(((longitude - self.lon0) % 360) // self.dlon)
        return (row, column) if 0 <= row < self.land.shape[0] and column < self.land.shape[1] else None
