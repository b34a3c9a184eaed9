"""The wind or the current of one NetCDF file."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean.coverage import distance_km
from riskcalc.metocean.fields import Box, MetoceanError
from riskcalc.metocean.lattice import Lattice
from riskcalc.metocean.netcdf.grids import Indices, find_grid
from riskcalc.metocean.netcdf.opening import attribute, open_dataset, reading, time_axis
from riskcalc.metocean.netcdf.resampling import MAX_NODES_READ, Resampler
from riskcalc.metocean.netcdf.variables import find_pair, set_levels
from riskcalc.metocean.series import Series, timing
from riskcalc.metocean.vectors import FASTEST_M_S, check_variable, components

SMALL_NODES, SMALL_KM = 5, 125.0  # A grid with no more than this on each side serves as a point series.
# Compression packs at most about 1,000 values into a byte. But values that were never written take no room at all, so
# a small file can declare more than could be read in a year.
MAX_VALUES_A_BYTE = 2000
CACHE_BYTES = 192 * 2**20
_BLOCK_NODES, _BLOCK_STEPS = 500_000, 512
_CODE = 900.0  # From here on, a number is a missing-value code that the file did not declare.


class _Recent:
    """Resampled blocks of time, of all files together."""

    def __init__(self) -> None:
        self.blocks: OrderedDict[Hashable, NDArray[np.float32]] = OrderedDict()
        self.bytes = 0

    def get(self, key: Hashable) -> NDArray[np.float32] | None:
        with _caches_lock:
            if key in self.blocks:
                self.blocks.move_to_end(key)
            return self.blocks.get(key)

    def add(self, key: Hashable, block: NDArray[np.float32]) -> None:
        with _caches_lock:
            if key not in self.blocks:  # Another thread may have read it meanwhile.
                self.blocks[key] = block
                self.bytes += block.nbytes
            while self.bytes > CACHE_BYTES and len(self.blocks) > 1:
                self.bytes -= self.blocks.popitem(last=False)[1].nbytes


_caches_lock = threading.Lock()  # Never held while a file is read.
_recent = _Recent()
_resamplers: OrderedDict[Hashable, Resampler] = OrderedDict()


class VectorReader:
    """Options: `wind_variables` and `current_variables` (U,V), `vectors` (earth or grid) and `height_m`."""

    def __init__(self, path: Path | str, variable: str, options: Mapping[str, str]) -> None:
        check_variable(variable)
        self.variable, self.options, self.dataset = variable, dict(options), open_dataset(path)
        status = Path(path).stat()
        self._bytes = status.st_size
        self._key = (str(path), status.st_mtime_ns, status.st_size, variable, *sorted(self.options.items()))
        try:
            with reading():
                self._inspect()
        except MetoceanError:
            self.close()
            raise

    def _inspect(self) -> None:
        self.pair = pair = find_pair(self.dataset, self.variable, self.options)
        if pair.first.dimensions != pair.second.dimensions:
            raise MetoceanError(
                f"{pair.first.name} and {pair.second.name} lie on a staggered grid, which cannot be read. "
                "Interpolate both to the cells' centres."
            )
        self.grid = find_grid(self.dataset, pair.first)
        self.time, times_s = time_axis(self.dataset, pair.first)
        set_levels(self.dataset, pair, self.variable, {self.time, *self.grid.dimensions}, self.options)
        known = np.flatnonzero(np.isfinite(times_s))[::-1]  # Of a time that stands twice, the later holds.
        self.times_s, first = np.unique(times_s[known], return_index=True)
        self.places: Indices = known[first]
        if len(self.places) < len(known):
            pair.notices.append(f"Some times of the {self.variable} stand twice. The later in the file holds.")
        ny, nx = self.grid.shape
        corners = np.column_stack(self.grid.position(np.array([0, 0, ny - 1]), np.array([0, nx - 1, 0])))
        sides_km = [distance_km(corners[0], corner) for corner in corners[1:]]
        self.is_point = max(ny, nx) <= SMALL_NODES and max(sides_km) <= SMALL_KM
        if not self.is_point and min(ny, nx) == 1:
            raise MetoceanError("The grid is a single line of nodes. Save an area, or one point.")
        if self.is_point and ny * nx > 1:
            pair.notices.append(
                f"The {self.variable}'s grid has {ny} x {nx} nodes over {max(sides_km):.0f} km, which oil leaves "
                "within hours. It serves as a point series, read at the place in it that is nearest to the spill."
            )
        self.rotate = self._along_grid()

    def _along_grid(self) -> bool:
        form = self.pair.form
        if form in ("from", "towards"):
            return False
        form = self.options.get("vectors") or form  # type: ignore[assignment]
        if form == "unstated":
            row, column = (np.linspace(0, count - 1, 5) for count in self.grid.shape)
            axes = self.grid.axes(np.repeat(row, 5), np.tile(column, 5))
            if axes is not None and axes[:, 0, 0].min() < np.cos(np.radians(1)):
                raise MetoceanError(
                    f"The grid is turned against north, and the file does not say whether {self.pair.first.name} "
                    "points east or along the grid. Give it a standard name, or load it with "
                    "--set vectors=earth or vectors=grid."
                )
        return form == "grid"

    def close(self) -> None:
        with reading():
            self.dataset.close()

    def lattice(self, box: Box, most_nodes: int) -> Lattice:
        if self.is_point:
            return Lattice(box.centre[1], box.centre[0], 1.0, 1.0, 1, 1)
        west, south = self.grid.origin
        return Lattice.over(box, (west + 360 * round((box.west - west) / 360), south), self.grid.spacing, most_nodes)

    def _native(self, places: Indices, rows: Indices, columns: Indices) -> NDArray[np.float32]:
        """(times, 2, rows, columns) in m/s, not yet rotated."""
        pair, parts = self.pair, []
        for run in np.split(places, np.flatnonzero(np.diff(places) != 1) + 1):
            fixed = pair.levels | ({self.time: slice(run[0], run[-1] + 1)} if self.time else {})
            parts.append(
                np.stack([self.grid.read(each, fixed, rows, columns) for each in (pair.first, pair.second)], 1)
            )
        values = np.concatenate(parts) if len(parts) > 1 else parts[0]
        values[np.abs(values) >= _CODE] = np.nan
        values *= np.array(pair.factors, np.float32)[:, None, None]
        if pair.form in ("from", "towards"):
            both = components(values[:, 0], values[:, 1], coming_from=pair.form == "from")
            values = np.ascontiguousarray(np.moveaxis(both, -1, 1), np.float32)
        if (np.abs(values) > FASTEST_M_S[self.variable]).any():
            raise MetoceanError(
                f"The {self.variable} reaches {np.nanmax(np.abs(values)):.3g} m/s, which no {self.variable} does. "
                f'Check the units ("{attribute(pair.first, "units")}") and the missing value of {pair.first.name}.'
            )
        return values

    def read(self, steps: Indices, lattice: Lattice) -> NDArray[np.float32]:
        result = np.full((len(steps), lattice.ny, lattice.nx, 2), np.nan, np.float32)
        with reading():
            key = (self.grid.checksum, self.rotate, lattice)
            with _caches_lock:
                if key not in _resamplers:
                    _resamplers[key] = Resampler(self.grid, lattice, rotate=self.rotate)
                    if len(_resamplers) > 8:
                        _resamplers.popitem(last=False)
                resample = _resamplers[key]
            if not resample.inside.any():
                return result
            nodes = max(len(resample.rows) * len(resample.columns), lattice.nx * lattice.ny)
            size = min(max(_BLOCK_NODES // nodes, 1), _BLOCK_STEPS)
            for block in np.unique(steps // size).tolist():
                name = (self._key, lattice, block)
                values = _recent.get(name)
                if values is None:
                    places = self.places[block * size : (block + 1) * size]
                    values = resample(self._native(places, resample.rows, resample.columns))
                    _recent.add(name, values)
                wanted = steps // size == block
                result[wanted] = values[steps[wanted] % size]
        return result

    def summary(self, file: str, times_s: NDArray[np.float64] | None = None) -> dict[str, Any]:
        """As `riskcalc.metocean.files` describes it. `times_s` are those that have values, where that is known."""
        west, south, east, north = self.grid.bounds
        where: dict[str, Any] = {"outline": self.grid.outline}
        if self.is_point:
            where = {"position": [float(south + north) / 2, float(west + east) / 2]}
        return {
            "file": file,
            "format": "netcdf",
            "options": self.options,
            "variables": [self.pair.first.name, self.pair.second.name],
            "grid": self.grid.checksum,
            "notices": list(dict.fromkeys(self.pair.notices)),
            **where,
            **timing(self.times_s if times_s is None else times_s, self.variable),
        }

    def scan(self) -> tuple[NDArray[np.float64], Series]:
        """Read every value once, a block at a time: the times that have any, and the series at the grid's middle."""
        ny, nx = self.grid.shape
        if ny * nx > MAX_NODES_READ:
            raise MetoceanError(
                f"The grid has more than {MAX_NODES_READ:,} nodes, which is the limit. Cut out the area."
            )
        if (declared := 2 * len(self.places) * ny * nx) > MAX_VALUES_A_BYTE * self._bytes:
            raise MetoceanError(
                f"The file declares {declared:,} values in {self._bytes:,} bytes, and the limit is "
                f"{MAX_VALUES_A_BYTE:,} a byte. Most were never written: download or save it again."
            )
        size, node = max(4 * _BLOCK_NODES // (ny * nx), 1), None
        has, middle = np.zeros(len(self.places), bool), np.full((len(self.places), 2), np.nan)
        for start in range(0, len(self.places), size):
            with reading():
                values = self._native(self.places[start : start + size], np.arange(ny), np.arange(nx))
            known = np.isfinite(values[:, 0] + values[:, 1])
            has[start : start + size] = known.any(axis=(1, 2))
            if node is None and known.any():
                nodes = np.argwhere(known.any(axis=0))
                node = nodes[np.square(nodes - ((ny - 1) / 2, (nx - 1) / 2)).sum(axis=1).argmin()]
            if node is not None:
                middle[start : start + size] = values[:, :, node[0], node[1]]
        if node is None:
            raise MetoceanError(f"Every value of {self.pair.first.name} is missing.")
        if self.rotate and (axes := self.grid.axes(node[:1] * 1.0, node[1:] * 1.0)) is not None:
            middle = middle @ axes[0]
        return self.times_s[has], Series.of(self.times_s, **{self.variable: middle})
