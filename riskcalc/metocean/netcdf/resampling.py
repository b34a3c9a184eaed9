"""From a file's nodes to a window's. The weights are found once for each lattice."""

import math

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean.fields import DEGREE_M, MetoceanError
from riskcalc.metocean.lattice import Lattice
from riskcalc.metocean.netcdf.grids import Grid, Indices

FILL_CELLS, FILL_M = 3, 5000.0  # Whichever reaches farther: a model's coast is never quite the real one.
MAX_NODES_READ = 20_000_000
Fill = list[tuple[Indices, Indices, NDArray[np.float32]]]


class Resampler:
    """Bilinear. A lattice of one node takes the nearest place within the grid."""

    def __init__(self, grid: Grid, lattice: Lattice, *, rotate: bool) -> None:
        self.lattice = lattice
        row, column = grid.locate(*lattice.nodes())
        ny, nx = grid.shape
        self.inside = grid.inside(row, column) if len(row) > 1 else np.isfinite(row)
        if not self.inside.any():
            return
        row, column = np.clip(row[self.inside], 0, ny - 1), column[self.inside]
        column = column if grid.wraps else np.clip(column, 0, nx - 1)
        axes = grid.axes(row, column) if rotate else None
        self.axes = None if axes is None else axes.astype(np.float32)
        if max(np.abs(each - each.round()).max() for each in (row, column)) < 0.01:  # The file's own nodes.
            row, column = row.round(), column.round()
        self.rounds = min(max(FILL_CELLS, math.ceil(FILL_M / (grid.spacing[1] * DEGREE_M))), 40)
        self.rows = np.arange(
            max(math.floor(row.min()) - self.rounds, 0), min(math.ceil(row.max()) + self.rounds + 1, ny)
        )
        first, last = math.floor(column.min()) - self.rounds, math.ceil(column.max()) + self.rounds + 1
        self.columns = np.arange(first, last) if grid.wraps else np.arange(max(first, 0), min(last, nx))
        if len(self.rows) * len(self.columns) > MAX_NODES_READ:
            raise MetoceanError(f"The area holds more than {MAX_NODES_READ:,} of the grid's nodes, which is the limit.")
        self.corners = []
        for down, row_share in ((np.floor(row), 1 - row % 1), (np.ceil(row), row % 1)):
            for along, share in ((np.floor(column), 1 - column % 1), (np.ceil(column), column % 1)):
                if (weight := row_share * share).any():
                    places = (down - self.rows[0]) * len(self.columns) + along - self.columns[0]
                    self.corners.append((places.astype(np.intp), weight.astype(np.float32)))
        self._fill: tuple[bytes, Fill] = (b"", [])

    def __call__(self, values: NDArray[np.float32]) -> NDArray[np.float32]:
        """From (times, 2, rows, columns), which it overwrites, to (times, lattice rows, lattice columns, 2)."""
        flat = values.reshape(len(values), 2, -1)
        missing = np.isnan(flat[:, 0]) | np.isnan(flat[:, 1])
        if missing.any():
            changes = np.flatnonzero((missing[1:] != missing[:-1]).any(axis=1)) + 1
            for part, gaps in zip(np.split(flat, changes), missing[np.append(0, changes)], strict=True):
                part[..., gaps] = np.nan
                for cells, neighbours, shares in self._plan(gaps):
                    part[..., cells] = (part[..., neighbours] * shares).sum(axis=-1)
        found = sum(flat.take(places, axis=-1) * weight for places, weight in self.corners)
        result = np.full((len(values), len(self.inside), 2), np.nan, np.float32)
        x, y = found[:, 0], found[:, 1]  # type: ignore[index]
        for way in (0, 1):
            turned = (x, y)[way] if self.axes is None else x * self.axes[:, 0, way] + y * self.axes[:, 1, way]
            result[:, slice(None) if self.inside.all() else self.inside, way] = turned
        return result.reshape(len(values), self.lattice.ny, self.lattice.nx, 2)

    def _plan(self, missing: NDArray[np.bool_]) -> Fill:
        """Round by round, each missing cell that borders on known ones takes their mean."""
        if self._fill[0] != missing.tobytes():
            ny, nx = len(self.rows), len(self.columns)
            known, plan = np.pad(~missing.reshape(ny, nx), 1), []
            shifts = [(down, along) for down in (0, 1, 2) for along in (0, 1, 2) if (down, along) != (1, 1)]
            offsets = np.array([(down - 1) * nx + along - 1 for down, along in shifts])
            for _ in range(self.rounds):
                beside = np.stack([known[down : down + ny, along : along + nx] for down, along in shifts])
                fresh = beside.any(axis=0) & ~known[1:-1, 1:-1]
                cells, has = np.flatnonzero(fresh), beside[:, fresh].T
                neighbours = cells[:, None] + np.where(has, offsets, offsets[has.argmax(axis=1), None])
                plan.append((cells, neighbours, (has / has.sum(axis=1, keepdims=True)).astype(np.float32)))
                known[1:-1, 1:-1] |= fresh
            self._fill = (missing.tobytes(), plan)
        return self._fill[1]
