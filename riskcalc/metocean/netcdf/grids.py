"""Where a file's nodes lie, and where a position falls among them."""

import hashlib
import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean.fields import DEGREE_M, MetoceanError
from riskcalc.metocean.netcdf.opening import MAX_AXIS, _without_warnings, attribute, metres, numbers

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

MAX_CURVED_NODES = 12_000_000
_EDGE = 0.01  # Cells. Coordinates are often rounded to single precision.


class Grid:
    """Rows and columns are counted as `locate` counts them; `rows` and `columns` give their places in the file."""

    dimensions: tuple[str | None, str | None]  # Of rows and columns. None where the file has one node and no dimension.
    rows: Indices
    columns: Indices
    wraps = False  # The last column borders on the first.
    origin = (0.0, 0.0)  # Longitude and latitude of a node of every window.
    spacing: tuple[float, float]  # Degrees of longitude and latitude.

    def locate(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        """Fractional rows and columns. They pass the edge, or are NaN, outside the grid."""
        raise NotImplementedError

    def position(self, row: Indices, column: Indices) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of nodes."""
        raise NotImplementedError

    def axes(self, row: Floats, column: Floats) -> Floats | None:
        """(places, x or y, east or north): the grid's unit vectors. None where they are east and north."""
        return None

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.columns)

    def inside(self, row: Floats, column: Floats) -> NDArray[np.bool_]:
        ny, nx = self.shape
        across = np.isfinite(column) if self.wraps else (column >= -_EDGE) & (column <= nx - 1 + _EDGE)
        return across & (row >= -_EDGE) & (row <= ny - 1 + _EDGE)

    @cached_property
    def outline(self) -> list[list[float]]:
        ny, nx = self.shape
        up, along = (np.unique(np.linspace(0, count - 1, 33).astype(np.intp)) for count in (ny, nx))
        row = np.concatenate([0 * along, up, 0 * along + ny - 1, up[::-1]])
        column = np.concatenate([along, 0 * up + nx - 1, along[::-1], 0 * up])
        latitude, longitude = self.position(row, column)
        longitude = np.unwrap(longitude, period=360)
        longitude -= 360 * math.floor((longitude.min() + 180) / 360)
        ring = np.column_stack([longitude, latitude]).round(5).tolist()
        if abs(longitude[-1] - longitude[0]) > 180:  # It goes round a pole.
            pole = math.copysign(90, self.position(np.array([ny // 2]), np.array([nx // 2]))[0][0])
            ring += [[ring[-1][0], pole], [ring[0][0], pole]]
        return list(ring)

    @property
    def bounds(self) -> list[float]:
        """West, south, east and north."""
        return [*np.min(self.outline, axis=0).tolist(), *np.max(self.outline, axis=0).tolist()]

    @cached_property
    def checksum(self) -> str:
        """Of the edge, and of a diagonal that meets every row and column."""
        row, column = (np.linspace(0, count - 1, max(self.shape)).round().astype(np.intp) for count in self.shape)
        places = (self.outline, self.position(row, column))
        text = repr([self.shape, *((np.round(each, 3) + 0.0).tolist() for each in places)])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def read(self, variable: Any, fixed: dict[str, Any], rows: Indices, columns: Indices) -> NDArray[np.float32]:
        """(times, rows, columns). `fixed` holds a slice for the time, if there is one, and an index for the rest."""
        order = [name for name in variable.dimensions if isinstance(fixed.get(name), slice)]
        order += [name for name in self.dimensions if name]

        def part(own_rows: Indices, own_columns: Indices) -> NDArray[np.float32]:
            runs = zip(self.dimensions, (own_rows, own_columns), strict=True)
            index = fixed | {name: slice(run.min(), run.max() + 1) for name, run in runs if name}
            kept = [name for name in variable.dimensions if name in order]
            values = numbers(variable, tuple(index[name] for name in variable.dimensions), np.float32)
            values = values.transpose([kept.index(name) for name in order]).reshape(-1, len(own_rows), len(own_columns))
            return values[
                :, :: -1 if own_rows[0] > own_rows[-1] else 1, :: -1 if own_columns[0] > own_columns[-1] else 1
            ]

        across = _runs(self.columns[columns % len(self.columns)])
        return np.block([[[part(down, along) for along in across] for down in _runs(self.rows[rows])]])


def _runs(places: Indices) -> list[Indices]:
    """Stretches that lie side by side in the file, in either direction."""
    steps = np.diff(places)
    way = -1 if (steps == -1).sum() > (steps == 1).sum() else 1
    return np.split(places, np.flatnonzero(steps != way) + 1)


class Rectangular(Grid):
    """One axis of latitudes and one of longitudes, in any order and at any spacing."""

    def __init__(self, latitudes: Floats, longitudes: Floats, dimensions: tuple[str | None, str | None]) -> None:
        self.dimensions = dimensions
        self.latitudes, self.rows = np.unique(latitudes, return_index=True)
        around, columns = np.unique((longitudes % 360).round(6) % 360, return_index=True)
        gaps = np.diff(around, prepend=around[-1] - 360)
        self.wraps = len(around) > 3 and bool(gaps.max() < 1.5 * np.median(gaps))
        first = 0 if self.wraps else int(np.argmax(gaps))
        self.columns = np.roll(columns, -first)
        self.longitudes = np.concatenate([around[first:], around[:first] + 360])
        self.longitudes -= 360 * math.floor((self.longitudes[0] + 180) / 360)
        self.origin = (float(self.longitudes[0]), float(self.latitudes[0]))
        self.spacing = (_step(self.longitudes), _step(self.latitudes))

    def locate(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        axis = np.append(self.longitudes, self.longitudes[0] + 360) if self.wraps else self.longitudes
        turns = np.floor((longitude - (axis[0] + axis[-1]) / 2 + 180) / 360)
        column = _fraction(longitude - 360 * turns, axis)
        if self.wraps:
            column = column + turns * len(self.longitudes)
        return _fraction(latitude, self.latitudes), column

    def position(self, row: Indices, column: Indices) -> tuple[Floats, Floats]:
        return self.latitudes[row], self.longitudes[column]

    @cached_property
    def outline(self) -> list[list[float]]:
        west, east = (-180.0, 180.0) if self.wraps else self.longitudes[[0, -1]].round(5).tolist()
        south, north = self.latitudes[[0, -1]].round(5).tolist()
        return [[west, south], [east, south], [east, north], [west, north]]


def _step(axis: Floats) -> float:
    if len(axis) < 2:
        return 1.0
    steps = np.diff(axis)
    return float(steps.mean() if np.ptp(steps) < 0.02 * steps.mean() else np.quantile(steps, 0.25))


def _fraction(values: Floats, axis: Floats) -> Floats:
    beyond = (values - np.clip(values, axis[0], axis[-1])) / _step(axis)
    return np.asarray(np.interp(values, axis, np.arange(len(axis))) + beyond)


def _on_sphere(latitude: Floats, longitude: Floats) -> Floats:
    lat, lon = np.radians(latitude), np.radians(longitude)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...k,...k->...", first, second))


class Curvilinear(Grid):
    """A position for each node. The work is done on the sphere, so the date line and the poles are nothing special."""

    def __init__(self, latitudes: Floats, longitudes: Floats, dimensions: tuple[str, str], x_sign: float) -> None:
        if min(latitudes.shape) < 2:
            raise MetoceanError("The grid is a single line of nodes. Save an area, or one point.")
        self.dimensions, self.x_sign = dimensions, x_sign
        self.rows, self.columns = np.arange(latitudes.shape[0]), np.arange(latitudes.shape[1])
        self.points = _on_sphere(latitudes, longitudes)
        row, column = (np.linspace(0, count - 1, 15) for count in self.shape)
        _, down, along = self._surface(np.repeat(row, 15), np.tile(column, 15))
        self.cell = min(float(np.median(np.linalg.norm(side, axis=-1))) for side in (down, along))  # Radians.
        if not self.cell * DEGREE_M > 1e-3:
            raise MetoceanError("The grid's nodes lie on top of each other.")
        dlat = float(f"{math.degrees(self.cell):.3g}")
        self.spacing = (float(f"{dlat / max(math.cos(math.radians(np.abs(latitudes).mean())), 0.1):.3g}"), dlat)

    def _surface(self, row: Floats, column: Floats) -> tuple[Floats, Floats, Floats]:
        """The point, and its change per row and per column."""
        j, i = (
            np.clip(np.floor(at), 0, n - 2).astype(np.intp) for at, n in zip((row, column), self.shape, strict=True)
        )
        s, t, corner = (row - j)[:, None], (column - i)[:, None], self.points[j, i]
        down, along = self.points[j + 1, i] - corner, self.points[j, i + 1] - corner
        twist = self.points[j + 1, i + 1] - corner - down - along
        return corner + s * down + t * along + s * t * twist, down + t * twist, along + s * twist

    def locate(self, latitude: Floats, longitude: Floats) -> tuple[Floats, Floats]:
        """Newton's method on the bilinear surface, from the nearest of some nodes."""
        from scipy.spatial import KDTree

        stride = max(math.ceil(math.sqrt(math.prod(self.shape) / 40_000)), 1)
        some, target = self.points[::stride, ::stride], _on_sphere(latitude, longitude)
        nearest = KDTree(some.reshape(-1, 3)).query(target)[1]
        row, column = (each * float(stride) for each in np.divmod(nearest, some.shape[1]))
        for _ in range(6):
            point, down, along = self._surface(row, column)
            miss = target - point / np.linalg.norm(point, axis=-1, keepdims=True)
            a, b, c = _dot(down, down), _dot(down, along), _dot(along, along)
            area = np.maximum(a * c - b * b, 1e-40)
            row = np.clip(row + (c * _dot(miss, down) - b * _dot(miss, along)) / area, -2, self.shape[0] + 1)
            column = np.clip(column + (a * _dot(miss, along) - b * _dot(miss, down)) / area, -2, self.shape[1] + 1)
        lost = (np.linalg.norm(miss, axis=-1) > self.cell / 4) & self.inside(row, column)
        return np.where(lost, np.nan, row), np.where(lost, np.nan, column)

    def position(self, row: Indices, column: Indices) -> tuple[Floats, Floats]:
        x, y, z = self.points[row, column].T
        return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))

    def axes(self, row: Floats, column: Floats) -> Floats:
        point, down, along = self._surface(row, column)
        east = np.cross([0.0, 0.0, 1.0], point)
        north = np.cross(point / np.linalg.norm(point, axis=-1, keepdims=True), east)
        x, y = (np.stack([_dot(side, east), _dot(side, north)], axis=-1) for side in (along * self.x_sign, down))
        # y lies to the left of x, whichever way the file stores its rows.
        y *= np.sign(x[:, 0] * y[:, 1] - x[:, 1] * y[:, 0])[:, None]
        both = np.stack([x, y], axis=1)
        return np.asarray(both / np.maximum(np.linalg.norm(both, axis=-1, keepdims=True), 1e-300))


def _coordinate(dataset: Any, variable: Any, name: str, way: str) -> Any:
    def score(each: Any) -> tuple[bool, bool, int]:
        listed = each.name in attribute(variable, "coordinates").split()
        return each.ndim > 0, listed or each.name in variable.dimensions, each.ndim

    found = [
        each
        for each in dataset.variables.values()
        if set(each.dimensions) <= set(variable.dimensions)
        and not attribute(each, "standard_name").startswith(("grid_", "projection_"))
        and (
            attribute(each, "standard_name") == name
            or attribute(each, "units").lower().replace("degrees", "degree") in (f"degree_{way}", f"degree_{way[0]}")
            or each.name.lower() in (name, name[:3], f"nav_{name[:3]}", f"{name[:3]}_rho", f"{name[:3]}c")
        )
    ]
    return max(found, key=score, default=None)


def _is_x(dataset: Any, dimension: str) -> bool:
    axis = dataset.variables.get(dimension)
    marks = {dimension.lower()} | (
        set() if axis is None else {attribute(axis, key) for key in ("axis", "standard_name")}
    )
    return bool(marks & {"x", "X", "rlon", "xi_rho", "projection_x_coordinate", "grid_longitude"})


def _projected(dataset: Any, variable: Any) -> tuple[Floats, Floats, tuple[str, str]]:
    import pyproj

    mapping = dataset.variables.get(attribute(variable, "grid_mapping"))
    across = [name for name in variable.dimensions if _is_x(dataset, name) and name in dataset.variables]
    down = [name for name in variable.dimensions[-2:] if name not in across and name in dataset.variables]
    if mapping is None or not across or not down:
        raise MetoceanError(f"{variable.name} has neither latitudes and longitudes nor a grid mapping with x and y.")
    _check_size(dataset[down[-1]].size * dataset[across[0]].size)
    # Only CF's own parameters: a PROJ string or WKT can name files on the server.
    given = {key: mapping.getncattr(key) for key in mapping.ncattrs() if key not in ("crs_wkt", "spatial_ref")}
    try:
        with _without_warnings():
            crs = pyproj.CRS.from_cf(given)
            base = crs.source_crs if crs.is_derived else crs.geodetic_crs
            transformer = pyproj.Transformer.from_crs(crs, base, always_xy=True)
    except (pyproj.exceptions.ProjError, KeyError, ValueError):
        name = given.get("grid_mapping_name", mapping.name)
        raise MetoceanError(
            f'The projection "{name}" cannot be read. Add latitudes and longitudes to the file.'
        ) from None
    x, y = (numbers(dataset[name]) * (metres(attribute(dataset[name], "units")) or 1) for name in (across[0], down[-1]))
    longitudes, latitudes = transformer.transform(*np.meshgrid(x, y))
    return latitudes, longitudes, (down[-1], across[0])


def _check_size(nodes: int) -> None:
    if nodes > MAX_CURVED_NODES:
        raise MetoceanError(f"The grid has more than {MAX_CURVED_NODES:,} nodes, which is the limit. Cut out the area.")


def _check_positions(latitudes: Floats, longitudes: Floats) -> None:
    if not (latitudes.size and (np.abs(latitudes) <= 90.001).all() and (np.abs(longitudes) <= 720).all()):
        raise MetoceanError("Some of the grid's latitudes or longitudes are missing, or are not in degrees.")


def find_grid(dataset: Any, variable: Any) -> Grid:
    lat, lon = _coordinate(dataset, variable, "latitude", "north"), _coordinate(dataset, variable, "longitude", "east")
    on_mesh = attribute(variable, "mesh") or {"nele", "node", "nface"} & set(variable.dimensions)
    paired = lat is not None and lon is not None and lat.ndim == 1 and lat.dimensions == lon.dimensions
    if on_mesh or (paired and lat.size > 1):
        raise MetoceanError(
            "The file has an unstructured grid, several stations or a track, which cannot be read. "
            "Interpolate it to a regular grid, or save one station."
        )
    if lat is None or lon is None:
        latitudes, longitudes, dimensions = _projected(dataset, variable)
    elif max(lat.ndim, lon.ndim) <= 1 or lat.size == lon.size == 1:
        if max(lat.size, lon.size) > MAX_AXIS:
            raise MetoceanError(f"An axis of the grid has more than {MAX_AXIS:,} nodes, which is the limit.")
        latitudes, longitudes = numbers(lat).ravel(), numbers(lon).ravel()
        _check_positions(latitudes, longitudes)
        names = [each.dimensions[0] if each.size > 1 else None for each in (lat, lon)]
        return Rectangular(latitudes, longitudes, (names[0], names[1]))
    elif lat.ndim == 2 and lat.dimensions == lon.dimensions:
        _check_size(lat.size)
        latitudes, longitudes, dimensions = numbers(lat), numbers(lon), lat.dimensions
        if _is_x(dataset, dimensions[0]):
            latitudes, longitudes, dimensions = latitudes.T, longitudes.T, dimensions[::-1]
    else:
        raise MetoceanError("The grid's positions change with time or level (a moving grid), which cannot be read.")
    _check_positions(latitudes, longitudes)
    x = dataset.variables.get(dimensions[1])
    return Curvilinear(latitudes, longitudes, dimensions, -1.0 if x is not None and x.size and x[0] > x[-1] else 1.0)
