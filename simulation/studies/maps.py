"""Maps of where a study's oil comes to, and how soon."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from core.drawing.maps import Category, Map, Point, Shape
from core.formatting import significant
from riskcalc.drift.inputs import Grid
from riskcalc.ensemble import PLACES
from simulation.studies.figures import Figures

PERCENT_EDGES = (1, 5, 10, 25, 50)
DAY_EDGES = (0.5, 1, 2, 5, 10)
# Each runs from light to dark, so that it reads in grey too.
PROBABILITY_COLOURS = ("#f3e38f", "#f6c453", "#f09a2e", "#dd6b20", "#b03a1a", "#661a10")
ARRIVAL_COLOURS = ("#2d1160", "#5a3b9c", "#4f74bd", "#58a5c9", "#86c9c6", "#b9e0b4")
MARGIN_CELLS = 4
SITE = Category("Installation", "#15181c", opacity=1)


def maps(figures: Figures) -> list[Map]:
    """Probability and earliest arrival, at the surface and on the shore."""
    oiling, found = figures.oiling, []
    frequency = f"If a spill happens ({significant(figures.frequency_per_year)} a year)."
    for place, where in enumerate(("at the surface", "on the shore")[: len(PLACES)]):
        percent = np.where(oiling.probability[place] > 0, 100 * oiling.probability[place], np.nan)
        days = oiling.earliest_h[place] / 24
        found += [
            _map(figures, f"Probability of oil {where}", percent, PERCENT_EDGES, "%", PROBABILITY_COLOURS, frequency),
            _map(figures, f"Earliest arrival {where}", days, DAY_EDGES, "d", ARRIVAL_COLOURS, "In the fastest run."),
        ]
    return found


def _map(
    figures: Figures,
    title: str,
    values: NDArray[np.float64],
    edges: Sequence[float],
    unit: str,
    colours: Sequence[str],
    note: str,
) -> Map:
    between = (f"{low:g} to {high:g} {unit}" for low, high in pairwise(edges))
    labels = [f"under {edges[0]:g} {unit}", *between, f"{edges[-1]:g} {unit} or more"]
    band = np.where(np.isnan(values), -1, np.digitize(values.round(9), edges))
    site = figures.first.scenario.installation
    shapes = [
        Shape(_outline(band == number, figures.first.grid), label, category=label)
        for number, label in enumerate(labels)
        if (band == number).any()
    ]
    return Map(
        figures.titled(title),
        points=[Point(site.latitude, site.longitude, category=SITE.label)],
        shapes=shapes,
        categories=[
            *(Category(label, colour, opacity=0.85) for label, colour in zip(labels, colours, strict=True)),
            SITE,
        ],
        focus=_likely_area(figures),
        min_span_deg=1,
        note=note if shapes else "No run brings oil there.",
        counted=False,
    )


def _likely_area(figures: Figures) -> list[Point]:
    """Two corners, so that all four maps open alike and a few far-flung runs do not set their scale."""
    grid, site = figures.first.grid, figures.first.scenario.installation
    rows, columns = np.nonzero(figures.oiling.probability.max(axis=0) >= PERCENT_EDGES[0] / 100)
    if not rows.size:
        return [Point(site.latitude, site.longitude)]
    corners = (
        (rows.min() - MARGIN_CELLS, columns.min() - MARGIN_CELLS),
        (rows.max() + 1 + MARGIN_CELLS, columns.max() + 1 + MARGIN_CELLS),
    )
    return [Point(float(grid.lat0 + row * grid.dlat), float(grid.lon0 + column * grid.dlon)) for row, column in corners]


def _outline(cells: NDArray[np.bool_], grid: Grid) -> shapely.Geometry:
    """Joined in whole cell numbers, where neighbours meet exactly."""
    change = np.diff(cells.astype(np.int8), axis=1, prepend=0, append=0)
    (rows, west), (_, east) = np.nonzero(change == 1), np.nonzero(change == -1)
    joined = shapely.simplify(shapely.union_all(shapely.box(west, rows, east, rows + 1)), 0)
    return shapely.transform(joined, lambda xy: xy * (grid.dlon, grid.dlat) + (grid.lon0, grid.lat0))
