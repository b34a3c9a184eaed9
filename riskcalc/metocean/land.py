"""Land and depth as a raster for a box."""

import json
import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from riskcalc.metocean.fields import DEGREE_M, Box, MetoceanError, Terrain
from riskcalc.metocean.shores import UNKNOWN
from riskcalc.metocean.sources import Area, Resolve

if TYPE_CHECKING:
    from shapely import Geometry

Shores = Sequence[tuple["Geometry", int]]  # Polygons in degrees, each with its shore type.

USUAL_CELLS = 1500  # A side.
MAX_CELLS = 4000
FINEST_M, COARSEST_M = 100.0, 1000.0


def terrain(
    box: Area,
    *,
    depth_m: float = math.nan,
    shores: Path | str | None = None,
    depth_file: Path | str | None = None,
    depth_options: Mapping[str, str] | None = None,
    cell_m: float | None = None,
) -> Terrain:
    """Land from GSHHG, and within their extent from the polygons in `shores`.

    Every cell that the shoreline touches is land, so no spit or islet is lost, and the shore lies up to one cell
    seaward. The arrays are shared: leave them as they are.

    Parameters
    ----------
    box
        West, south, east and north, in degrees.
    depth_m
        The water depth wherever `depth_file` has no value, in m. NaN is unknown.
    shores
        A file written by `riskcalc.metocean.land.pack`.
    depth_file
        A NetCDF grid of depths or heights.
    depth_options
        Its `variable` and `positive` ("down" or "up"), where the file does not say.
    cell_m
        The side of a cell, in m. By default from 100 to 1,000, by the size of the box.

    Returns
    -------
    Terrain
        Land and depth by cell, for `riskcalc.drift.Environment`.

    References
    ----------
    GSHHG at intermediate resolution. See docs/metocean.md.
    """
    files = [(str(path), Path(path).stat().st_mtime_ns) if path else None for path in (shores, depth_file)]
    options = json.dumps(dict(depth_options or {}), sort_keys=True)
    return _terrain(Box.of(box), None if math.isnan(depth_m) else float(depth_m), files[0], files[1], options, cell_m)


def terrain_from(spec: Mapping[str, Any], resolve: Resolve = Path) -> Terrain:
    """From JSON with `box`, and optionally `depth_m`, `shores` (a checksum) and `depth` (`file` and `options`)."""
    depth = spec.get("depth") or {}
    return terrain(
        tuple(spec["box"]),
        depth_m=math.nan if spec.get("depth_m") is None else spec["depth_m"],
        shores=resolve(spec["shores"]) if spec.get("shores") else None,
        depth_file=resolve(depth["file"]) if depth else None,
        depth_options=depth.get("options"),
    )


def pack(shores: Shores) -> bytes:
    return json.dumps([[polygon.wkb_hex, shore] for polygon, shore in shores]).encode()


def unpack(data: bytes) -> Shores:
    import shapely

    return [(shapely.from_wkb(polygon), shore) for polygon, shore in json.loads(data)]


@lru_cache(maxsize=4)
def _terrain(
    box: Box,
    depth_m: float | None,
    shores: tuple[str, int] | None,
    depth_file: tuple[str, int] | None,
    depth_options: str,
    cell_m: float | None,
) -> Terrain:
    import shapely
    from shapely.affinity import translate

    from riskcalc import coastline

    if box.east <= box.west or box.north <= box.south:
        raise MetoceanError("The area for the coastline has no size.")
    height_m = (box.north - box.south) * DEGREE_M
    width_m = (box.east - box.west) * DEGREE_M * max(math.cos(math.radians(box.centre[0])), 0.01)
    cell_m = cell_m or min(max(max(height_m, width_m) / USUAL_CELLS, FINEST_M), COARSEST_M)
    ny, nx = (min(math.ceil(side_m / cell_m), MAX_CELLS) for side_m in (height_m, width_m))
    dlon, dlat = (box.east - box.west) / nx, (box.north - box.south) / ny
    layers: list[tuple[Geometry, int]] = [(coastline.land(coastline.Box(*box), "intermediate"), UNKNOWN)]
    if shores:
        own = unpack(Path(shores[0]).read_bytes())
        west, south, east, north = shapely.total_bounds([polygon for polygon, _ in own])
        for turn in (-360, 0, 360):
            extent = shapely.box(west + turn, south, east + turn, north)
            if extent.intersects(shapely.box(*box)):
                layers[0] = (layers[0][0].difference(extent), UNKNOWN)
                layers += [(translate(each, turn), shore) for each, shore in own]
    land = np.zeros((ny, nx), np.uint8)
    for polygons, shore in layers:
        inside = shapely.clip_by_rect(polygons, *box)
        _paint(land, shapely.transform(inside, lambda xy: (xy - (box.west, box.south)) / (dlon, dlat)), shore)
    depth: NDArray[np.float32] | float = math.nan if depth_m is None else depth_m
    if depth_file:
        from riskcalc.metocean.netcdf.depth import depth_raster

        found = depth_raster(depth_file[0], json.loads(depth_options), box, ny, nx)
        depth = np.where(np.isnan(found), np.float32(depth), found)
    return Terrain(box.west, box.south, dlon, dlat, land, depth)


def _paint(land: NDArray[np.uint8], polygons: "Geometry", shore: int) -> None:
    """Mark the cells that polygons, given in cells, cover or touch."""
    import shapely

    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(polygons)))
    if not len(rings):
        return
    points, ring = shapely.get_coordinates(shapely.segmentize(rings, 0.5), return_index=True)
    cells = np.clip(np.floor(points).astype(np.intp), 0, (land.shape[1] - 1, land.shape[0] - 1))
    low, high = cells.min(axis=0), cells.max(axis=0) + 1
    edges = np.flatnonzero(ring[:-1] == ring[1:])
    # Even-odd rule along each row of cell centres. An edge is shorter than a cell, so it crosses one row at most.
    rows = np.floor(points[:, 1] + 0.5).astype(np.intp)
    crossing = edges[rows[edges] != rows[edges + 1]]
    row = np.minimum(rows[crossing], rows[crossing + 1])
    (x0, y0), (x1, y1) = points[crossing].T, points[crossing + 1].T
    column = np.ceil(x0 + (row + 0.5 - y0) / (y1 - y0) * (x1 - x0) - 0.5).astype(np.intp)
    flips = np.zeros((high[1] - low[1], high[0] - low[0] + 1), np.uint8)
    np.bitwise_xor.at(flips, (row - low[1], column - low[0]), 1)
    land[low[1] : high[1], low[0] : high[0]][np.bitwise_xor.accumulate(flips, axis=1)[:, :-1] > 0] = shore
    land[cells[:, 1], cells[:, 0]] = shore
    # Where the shoreline steps diagonally, a corner cell closes the gap that a particle could slip through.
    land[cells[edges, 1], cells[edges + 1, 0]] = shore
