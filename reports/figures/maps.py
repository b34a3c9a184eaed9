"""Draws a `core.drawing.maps.Map` on the Mercator projection, as pages do, with a graticule and a scale bar."""

import math
from functools import partial

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from core.drawing.maps import Map
from core.formatting import as_entered
from reports.figures.canvas import INK, draw_svg, shorten
from riskcalc import coastline

SEA, LAND, SHORE = "#eaf2f8", "#e6e2d6", "#9a958a"
MAX_LATITUDE = 85.0  # the projection has no poles
MAX_LABELS = 8
KM_PER_DEGREE = 111.195
POINTS_PER_PIXEL = 0.75


def map_svg(map: Map, *, width_mm: float = 174, height_mm: float = 80) -> str:
    """The map's first view, widened to fill the figure. A few points get their labels; many get none."""
    return draw_svg(partial(_draw, map, (width_mm - 12) / (height_mm - 6)), width_mm=width_mm, height_mm=height_mm)


def _northing(latitude: ArrayLike) -> NDArray[np.float64]:
    """Mercator's ordinate, in degrees of longitude."""
    clipped = np.clip(np.asarray(latitude, dtype=float), -MAX_LATITUDE, MAX_LATITUDE)
    return np.asarray(np.degrees(np.arcsinh(np.tan(np.radians(clipped)))))


def _latitude(northing: float) -> float:
    return math.degrees(math.atan(math.sinh(math.radians(northing))))


def _frame(view: coastline.Box, aspect: float) -> coastline.Box:
    """The view with a margin, in the figure's proportions."""
    bottom, top = _northing([view.south, view.north])
    height = 1.15 * max(top - bottom, (view.east - view.west) / aspect)
    half_width, centre, middle = min(height * aspect / 2, 179.99), (view.west + view.east) / 2, (bottom + top) / 2
    south, north = (max(min(_latitude(middle + side * height / 2), 85.5), -85.5) for side in (-1, 1))
    return coastline.Box(centre - half_width, south, centre + half_width, north)


def _draw(map: Map, aspect: float, axes: Axes) -> None:
    box = _frame(map.view(), aspect)

    def turns(longitude: float) -> int:
        return 360 * round(((box.west + box.east) / 2 - longitude) / 360)

    land = shapely.simplify(coastline.land(box), box.extent_deg / 2000, preserve_topology=False)
    _fill(axes, land, 0, facecolor=LAND, edgecolor=SHORE, linewidth=0.3, zorder=0)
    categories = {category.label: category for category, _ in map.legend()}
    for shape in (shape for shape in map.shapes if not shape.geometry.is_empty):
        category, shift = categories[shape.category], turns(shape.geometry.centroid.x)
        colour = (category.colour, category.opacity)
        _fill(axes, shape.geometry, shift, facecolor=colour, edgecolor=colour, linewidth=0.3)
        for part in shapely.get_parts(shapely.get_parts(shape.geometry)):
            if isinstance(part, shapely.LineString):
                axes.plot(*_projected(part, shift).T, color=category.colour, linewidth=1)

    x = [point.longitude + turns(point.longitude) for point in map.points]
    y = _northing([point.latitude for point in map.points])
    looks = [categories[point.category] for point in map.points]
    if looks:
        areas = [(2 * POINTS_PER_PIXEL * look.radius_px) ** 2 for look in looks]
        colours = [(look.colour, look.opacity) for look in looks]
        axes.scatter(x, y, s=areas, facecolors=colours, edgecolors="white", linewidths=0.4, zorder=3)
    if len(map.points) <= MAX_LABELS:
        for point, *at in zip(map.points, x, y, strict=True):
            label = shorten(point.label, 20)
            axes.annotate(label, (at[0], at[1]), (0, 7), textcoords="offset points", ha="center", in_layout=False)
    _graticule(axes, box)
    _scale_bar(axes, box)


def _projected(line: shapely.Geometry, shift: float) -> NDArray[np.float64]:
    longitude, latitude = shapely.get_coordinates(line).T
    return np.column_stack([longitude + shift, _northing(latitude)])


def _fill(axes: Axes, geometry: shapely.Geometry, shift: float, **style: object) -> None:
    # A hole stays empty only if it runs the other way round.
    rings = shapely.get_rings(shapely.get_parts(shapely.get_parts(shapely.orient_polygons(geometry))))
    if paths := [Path(_projected(ring, shift), closed=True) for ring in rings if not ring.is_empty]:
        patch = PathPatch(Path.make_compound_path(*paths))
        patch.update({**style, "in_layout": False})
        axes.add_artist(patch)


def _graticule(axes: Axes, box: coastline.Box) -> None:
    def ticks(low: float, high: float) -> list[float]:
        values = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(low, high)
        return [round(value, 6) for value in values if low < value < high]

    def label(degrees: float, negative: str, positive: str) -> str:
        side = "" if abs(degrees) in (0, 180) else positive if degrees > 0 else negative
        return f"{abs(degrees):g}°{side}"

    meridians, parallels = ticks(box.west, box.east), ticks(box.south, box.north)
    axes.set_xticks(meridians, [label((meridian + 180) % 360 - 180, "W", "E") for meridian in meridians])
    axes.set_yticks(_northing(parallels), [label(parallel, "S", "N") for parallel in parallels])
    axes.set(xlim=(box.west, box.east), ylim=_northing([box.south, box.north]), aspect="equal", facecolor=SEA)
    axes.grid(color="#c9d3de", linewidth=0.4)


def _scale_bar(axes: Axes, box: coastline.Box) -> None:
    """True at the middle of the map. Over a wide span of latitude no one scale holds, so there is no bar."""
    if box.north - box.south > 12:
        return
    width_km = (box.east - box.west) * KM_PER_DEGREE * math.cos(math.radians((box.south + box.north) / 2))
    decade = 10.0 ** math.floor(math.log10(width_km / 4))
    length_km = max(factor * decade for factor in (1, 2, 5) if factor * decade <= width_km / 4)
    left = 0.96 - length_km / width_km
    axes.plot([left, 0.96], [0.05, 0.05], color=INK, linewidth=1.2, solid_capstyle="butt", transform=axes.transAxes)
    axes.text((left + 0.96) / 2, 0.07, f"{as_entered(length_km)} km", ha="center", transform=axes.transAxes)
