"""What a map shows. `templates/core/_map.html` draws it over the offline coastline."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np
import shapely

from riskcalc import coastline

PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#5d3a9b", "#8c510a")
GREY = "#6b7280"
_DECIMALS = 5  # about a metre


@dataclass(frozen=True)
class Category:
    """A class of points or shapes: one colour and one entry in the legend."""

    label: str
    colour: str
    radius_px: float = 4
    opacity: float = 0.8


@dataclass(frozen=True)
class Point:
    latitude: float
    longitude: float
    label: str = ""
    link: str = ""
    category: str = ""


@dataclass(frozen=True)
class Shape:
    """Lines or polygons in (longitude, latitude). Across the date line, let longitudes run past 180."""

    geometry: shapely.Geometry
    label: str = ""
    link: str = ""
    category: str = ""


@dataclass(frozen=True)
class Map:
    """Points are drawn over shapes, and later ones over earlier ones.

    A point or shape names its category by label; one that `categories` lacks gets a colour from the palette.
    The first view holds `focus` if given, else everything, and is at least `min_span_deg` of latitude high.
    """

    title: str
    points: Sequence[Point] = ()
    shapes: Sequence[Shape] = ()
    categories: Sequence[Category] = ()
    focus: Sequence[Point] = ()
    min_span_deg: float = 3
    note: str = ""
    credit: str = ""
    counted: bool = True  # Whether the legend says how many points and shapes each category has.

    def legend(self) -> list[tuple[Category, int]]:
        """The categories in use, each with its number of points and shapes."""
        counts = Counter([point.category for point in self.points] + [shape.category for shape in self.shapes])
        known = {category.label: category for category in self.categories}
        taken = {category.colour for category in self.categories}
        spare = cycle([colour for colour in PALETTE if colour not in taken] or PALETTE)
        known |= {label: Category(label, next(spare)) for label in sorted(counts) if label not in known}
        return [(category, counts[label]) for label, category in known.items() if counts[label]]

    def view(self) -> coastline.Box:
        """The first view, which goes the short way round the globe."""
        places = np.array([(point.longitude, point.latitude) for point in self.focus or self.points]).reshape(-1, 2)
        if self.shapes and not self.focus:
            places = np.vstack([places, shapely.get_coordinates([shape.geometry for shape in self.shapes])])
        if not len(places):
            return coastline.Box(-180, -60, 180, 75)
        longitudes = np.unique((places[:, 0] + 180) % 360 - 180)
        widest_gap = int(np.argmax(np.diff(longitudes, prepend=longitudes[-1] - 360)))
        west, east = float(longitudes[widest_gap]), float(longitudes[widest_gap - 1])
        west, east = self._widened(west, east if east >= west else east + 360)
        south, north = self._widened(float(places[:, 1].min()), float(places[:, 1].max()))
        return coastline.Box(west, max(south, -90), east, min(north, 90))

    def _widened(self, low: float, high: float) -> tuple[float, float]:
        margin = max(0.0, max(self.min_span_deg, 1e-3) - (high - low)) / 2
        return low - margin, high + margin

    def data(self) -> dict[str, Any]:
        """What `static/js/maps.js` reads."""
        return self._data

    @cached_property
    def _data(self) -> dict[str, Any]:
        view = self.view()
        categories = [category for category, _ in self.legend()]
        number = {category.label: index for index, category in enumerate(categories)}

        middle = (view.west + view.east) / 2

        def shift(longitude: float) -> int:
            """Whole turns that bring a longitude to the copy of the world that is in view."""
            return 360 * round((middle - longitude) / 360)

        def place(point: Point) -> list[float]:
            return [round(point.latitude, _DECIMALS), round(point.longitude + shift(point.longitude), _DECIMALS)]

        def outline(geometry: shapely.Geometry) -> dict[str, Any]:
            offset = (shift(geometry.centroid.x), 0)
            return dict(shapely.transform(geometry, lambda xy: (xy + offset).round(_DECIMALS)).__geo_interface__)

        return {
            "view": [[view.south, view.west], [view.north, view.east]],
            "categories": [
                {"label": c.label, "colour": c.colour, "radius": c.radius_px, "opacity": c.opacity} for c in categories
            ],
            "points": [[place(p), number[p.category], p.label, p.link] for p in self.points],
            "shapes": [
                [outline(s.geometry), number[s.category], s.label, s.link]
                for s in self.shapes
                if not s.geometry.is_empty
            ],
            "description": " ".join(filter(None, [self.note, self.credit])),
            "credit": " · ".join(filter(None, [self.credit, coastline.CREDIT])),
        }


def land_geojson(box: coastline.Box) -> str:
    """The land in `box` as a GeoJSON geometry, without detail that no screen would show."""
    pixel_deg = box.extent_deg / 4000
    polygons = shapely.simplify(shapely.get_parts(coastline.land(box)), pixel_deg, preserve_topology=False)
    visible = shapely.get_parts(polygons[shapely.area(polygons) > pixel_deg**2])
    rounded = shapely.transform(shapely.MultiPolygon(list(visible)), lambda xy: xy.round(4))
    return str(shapely.to_geojson(rounded))
