"""What the page of a dataset or a layer shows."""

import calendar
from collections.abc import Mapping
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from core.drawing import maps
from core.drawing.charts import Chart, Series
from core.files import blobs
from riskcalc.metocean import Box, Source, land
from riskcalc.metocean.climatology import SECTORS, SPEED_LIMITS_M_S, tally
from riskcalc.metocean.coverage import Period, common, moment
from riskcalc.metocean.shores import SHORE_TYPES
from simulation.metocean.models import Coastline, Layer, MetoceanDataset

Statistics = dict[str, dict[str, np.ndarray]]
SAMPLE_YEARS = (2001, 2011)
MONTHS = list(calendar.month_abbr)[1:]
SPEED_COLOURS = ("#c6dbef", "#6baed6", "#2171b5", "#08306b")
MAX_OUTLINE_POINTS = 50_000


def _year_s(year: int) -> float:
    return datetime(year, 1, 1, tzinfo=UTC).timestamp()


def statistics(dataset: MetoceanDataset, sources: Mapping[str, Source]) -> Statistics:
    """Summed over the files, or from ten years of generated weather."""
    parts = list(dataset.files.filter(retired=False).values_list("statistics", flat=True))
    if dataset.generated:
        for variable, source in sources.items():
            field = source.window(Box(0, 0, 0, 0), *map(_year_s, SAMPLE_YEARS))
            times_s = field.t0_s + field.dt_s * np.arange(len(field.values))
            parts.append({variable: tally(times_s, field.values[:, 0, 0], variable)})
    total: Statistics = {}
    for part in parts:
        for variable, counts in part.items():
            own = total.setdefault(variable, {})
            own |= {name: own.get(name, 0) + np.array(values) for name, values in counts.items()}
    return total


def climate_charts(total: Statistics) -> list[Chart]:
    charts = []
    for variable in (name for name in ("wind", "current", "waves") if name in total):
        counts = total[variable]
        means = [size / count if count else None for size, count in zip(counts["sum"], counts["count"], strict=True)]
        what, unit = ("significant wave height", "m") if variable == "waves" else (f"{variable} speed", "m/s")
        charts.append(Chart("bar", f"Mean {what} by month", "", f"Mean ({unit})", [Series("Mean", MONTHS, means)]))
        if "rose" in counts:
            limits = SPEED_LIMITS_M_S[variable]
            labels = [
                *(f"{low:g} to {high:g} m/s" for low, high in pairwise((0, *limits))),
                f"{limits[-1]:g} m/s or more",
            ]
            shares = (100 * counts["rose"] / counts["rose"].sum()).reshape(len(labels), -1).tolist()
            series = [
                Series(label, SECTORS, share, colour=colour)
                for label, share, colour in zip(labels, shares, SPEED_COLOURS, strict=True)
            ]
            sense = "Coming from" if variable == "wind" else "Setting towards"
            charts.append(Chart("stacked_bar", f"{variable.title()} by direction", sense, "Share of time (%)", series))
    return charts


def days_chart(periods: Mapping[str, tuple[Period, ...]]) -> Chart:
    """Days covered in each year."""
    ends = [moment(time_s).year for each in periods.values() for time_s in (each[0][0], each[-1][1])]
    years = range(min(ends), max(ends) + 1)

    def days(covered: tuple[Period, ...], year: int) -> float:
        return sum(end - start for start, end in common(covered, [(_year_s(year), _year_s(year + 1))]) or ()) / 86400

    series = [Series(name.title(), years, [days(each, year) for year in years]) for name, each in periods.items()]
    return Chart("bar", "Days covered by year", "Year", "Days", series)


def coverage_map(sources: Mapping[str, Source]) -> maps.Map | None:
    import shapely

    points, shapes = [], []
    for variable, source in sources.items():
        name, coverage = variable.title(), source.coverage
        if coverage.outline:
            shapes.append(maps.Shape(shapely.Polygon(coverage.outline), name, category=f"{name} grid"))
        elif coverage.position:
            points.append(maps.Point(*coverage.position, name, category=f"{name} series"))
            reach = Box.around(*coverage.position, coverage.reach_km)
            circle = shapely.Point(0, 0).buffer(1)
            size, centre = ((reach.east - reach.west) / 2, (reach.north - reach.south) / 2), reach.centre[::-1]
            ring = shapely.Polygon(shapely.get_coordinates(circle) * size + centre)
            shapes.append(maps.Shape(ring, name, category=f"{name} used within {coverage.reach_km:g} km"))
    labels = dict.fromkeys(shape.category for shape in shapes)
    categories = [
        maps.Category(label, colour, opacity=0.2) for label, colour in zip(labels, maps.PALETTE, strict=False)
    ]
    return maps.Map("Area covered", points, shapes, categories) if shapes else None


def layer_map(layer: Layer) -> maps.Map:
    import shapely

    shapes = [maps.Shape(shapely.box(layer.west, layer.south, layer.east, layer.north), category="Extent")]
    note = ""
    if isinstance(layer, Coastline):
        names = {number: f"Shore type {name}" for name, number in SHORE_TYPES.items()}
        pixel_deg = (layer.east - layer.west) / 2000
        own = [
            maps.Shape(each.simplify(pixel_deg), category=names[shore])
            for each, shore in land.unpack(blobs.read(layer.checksum))
        ]
        if shapely.get_num_coordinates([shape.geometry for shape in own]).sum() <= MAX_OUTLINE_POINTS:
            shapes += own
        else:
            note = "The polygons are too many to draw here."
    extent = maps.Category("Extent", maps.GREY, opacity=0.15)
    return maps.Map(str(layer), shapes=shapes, categories=[extent], min_span_deg=0.2, note=note)
