"""Lays a chart out as points on axes, leaving the renderers nothing to decide but how to put ink down."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.drawing._content import Content, Limit, Series
from core.drawing.axes import Axis, category_axis, linear_axis, log_axis, whole_number_axis

PALETTE = ("#1f4e79", "#e08a1e", "#2a8c82", "#7a2e5c", "#8fb8de", "#55601f", "#d9c25a", "#6e7781")
# For series without a colour: each colour plain, then each dashed or pale.
LOOKS = [(colour, dashed) for dashed in (False, True) for colour in PALETTE]
LIMIT_COLOUR = "#c0262d"
# A long curve keeps one point in each cell of a grid this fine: about a pixel on a page.
TRACE_T = 1e-6
THINNING_CELLS = 600
# Lines with more points than this get no markers.
MAX_MARKERS = 40


class Point(NamedTuple):
    x: float
    y: float | None
    low: float | None = None
    high: float | None = None


@dataclass(frozen=True)
class Trace:
    """One series. `data` is what tooltips and downloads give; `path` is what is drawn, with None for a gap.

    The path's `low` and `high` bound a band or an error bar, and in a stacked chart the layer itself.
    """

    label: str
    colour: str
    dashed: bool
    data: list[Point]
    path: list[Point]
    markers: bool = False
    thinned: bool = False


@dataclass(frozen=True)
class Plot:
    title: str
    bars: bool
    stacked: bool
    horizontal: bool
    x: Axis
    y: Axis
    traces: list[Trace]
    limits: list[Trace]
    notes: list[str]

    @property
    def is_empty(self) -> bool:
        return not any(point.y is not None for trace in self.traces for point in trace.path)

    @property
    def is_thinned(self) -> bool:
        return any(trace.thinned for trace in self.traces)


def lay_out(chart: Content) -> Plot:
    categories = _categories(chart)
    data = [_curve(each) if chart.kind == "exceedance" else _points(each, categories) for each in chart.series]
    stacks = _stack(data) if chart.is_stacked else []
    x, y = _axes(chart, categories, [point for points in stacks or data for point in points])

    traces, notes, spare_looks = [], [], cycle(LOOKS)
    for index, (series, points) in enumerate(zip(chart.series, data, strict=True)):
        colour, dashed = (series.colour, False) if series.colour else next(spare_looks)
        trace = Trace(str(series.label), colour, dashed or series.dashed, points, [])
        if chart.kind == "exceedance":
            kept = _thin(points, x, y)
            trace = replace(trace, data=kept, path=_steps(kept, x, y), thinned=series.thinned or kept is not points)
            if not points:
                notes.append(f"{series.label}: nothing above zero.")
        elif stacks:
            trace = replace(trace, path=stacks[index])
        else:
            path = [_on_scale(point, y) for point in points if x.scale != "log" or point.x > 0]
            trace = replace(trace, path=path, markers=not chart.has_bars and len(path) <= MAX_MARKERS)
            if hidden := _count_known(points) - _count_known(path):
                values = "1 value of zero or less is" if hidden == 1 else f"{hidden} values of zero or less are"
                notes.append(f"{series.label}: {values} off the logarithmic scale.")
        traces.append(trace)
    if sum(series.colour is None for series in chart.series) > len(LOOKS):
        notes.append(f"Colours repeat after {len(LOOKS)} series, which are drawn in the order of the legend.")
    limits = [_limit(limit, x, y) for limit in chart.limits]
    return Plot(str(chart.title), chart.has_bars, chart.is_stacked, chart.horizontal, x, y, traces, limits, notes)


def _categories(chart: Content) -> dict[str, int] | None:
    """Each category's position, in order of first mention; None if x is a number."""
    if chart.kind == "exceedance":
        return None
    values = [value for series in chart.series for value in series.x]
    if not chart.has_bars and not any(isinstance(value, str) for value in values):
        return None
    if all(isinstance(value, Integral) for value in values):
        values.sort()
    return {name: position for position, name in enumerate(dict.fromkeys(map(str, values)))}


def _points(series: Series, categories: dict[str, int] | None) -> list[Point]:
    def numbers(values: Collection[Any] | None) -> list[float | None]:
        if values is None:
            return [None] * len(series.x)
        return [float(value) if value is not None and math.isfinite(value) else None for value in values]

    xs = numbers(series.x if categories is None else [categories[str(name)] for name in series.x])
    rows = zip(xs, numbers(series.y), numbers(series.low), numbers(series.high), strict=True)
    points = sorted((Point(x, *rest) for x, *rest in rows if x is not None), key=lambda point: point.x)
    if categories is not None and len({point.x for point in points}) < len(points):
        raise ValueError(f"series {series.label!r} names a category twice")
    return points


def _axes(chart: Content, categories: dict[str, int] | None, points: Sequence[Point]) -> tuple[Axis, Axis]:
    xs = [point.x for point in points] + [float(value) for limit in chart.limits for value in limit.x]
    exceedance = chart.kind == "exceedance"
    # The band under a curve's last runs falls by decades, which would squeeze the curve itself.
    spans = [(point.y, point.high) if exceedance else point[1:] for point in points]
    ys = [value for span in spans for value in span if value is not None]
    ys += [level for limit in chart.limits for level in _levels(limit)]
    if categories is not None:
        x = category_axis(str(chart.x_label), list(categories))
    elif chart.log_x or exceedance:
        x = log_axis(str(chart.x_label), _ends(xs))
    elif xs and all(isinstance(value, Integral) for series in chart.series for value in series.x):
        x = whole_number_axis(str(chart.x_label), xs)
    else:
        x = linear_axis(str(chart.x_label), xs)
    if chart.log_y or exceedance:
        return x, log_axis(str(chart.y_label), _ends(ys))
    return x, linear_axis(str(chart.y_label), ys, from_zero=True)


def _ends(values: Sequence[float]) -> list[float]:
    positive = [value for value in values if value > 0]
    return positive and [min(positive), max(positive)]


def _curve(series: Series) -> list[Point]:
    """The points of an exceedance curve that a chart shows, in the order of their masses."""
    unknown = [math.nan] * len(series.x)
    columns = (series.x, series.y, *(unknown if each is None else each for each in (series.low, series.high)))
    table = np.array([np.asarray(each if isinstance(each, np.ndarray) else list(each), float) for each in columns]).T
    # A mass of zero has no place on a logarithmic axis, and F above zero does not depend on it.
    table = table[(np.isfinite(table[:, :2]) & (table[:, :2] > 0)).all(axis=1)]
    table = table[np.lexsort((table[:, 1], table[:, 0]))]
    # Of equal masses, the highest frequency is the one that counts them all.
    table = table[np.diff(table[:, 0], append=math.inf) > 0]
    # A run that leaves micrograms would squeeze the curve into a corner. F at larger masses does not depend on it.
    table = table[table[:, 0] >= TRACE_T] if table[:, 0].max(initial=0) >= TRACE_T else table
    table = _six_digits(table) if series.thinned else table
    return list(map(Point._make, np.where(np.isfinite(table), table, np.array(None)).tolist()))


def _six_digits(values: NDArray[np.float64]) -> NDArray[np.float64]:
    with np.errstate(all="ignore"):
        scale = 10 ** np.maximum(5 - np.floor(np.log10(np.abs(values))), 0)
        rounded = np.round(values * scale) / scale
    return np.where(np.isfinite(rounded), rounded, values)


def _count_known(points: Iterable[Point]) -> int:
    return sum(point.y is not None for point in points)


def _thin(points: list[Point], x: Axis, y: Axis) -> list[Point]:
    """Keep the ends and the last point in each grid cell, which moves no part of the curve by more than a cell."""
    if len(points) <= THINNING_CELLS:
        return points

    def cells(values: list[float | None], axis: Axis) -> NDArray[np.float64]:
        decades = math.log10(axis.maximum) - math.log10(axis.minimum)
        return np.asarray(np.floor(THINNING_CELLS * np.log10(np.array(values, dtype=float)) / decades))

    across, up = cells([point.x for point in points], x), cells([point.y for point in points], y)
    kept = np.append((np.diff(across) != 0) | (np.diff(up) != 0), True)
    kept[0] = True
    return points if kept.all() else [_shortened(points[index]) for index in np.flatnonzero(kept)]


def _shortened(point: Point) -> Point:
    """Six digits are far finer than a cell, and halve what a page must carry."""
    return Point._make(value and float(f"{value:.6g}") for value in point)


def _steps(points: Sequence[Point], x: Axis, y: Axis) -> list[Point]:
    """F counts a mass equal to m, so each level runs from the mass before it up to and including its own.

    `static/js/charts.js` does the same.
    """
    path: list[Point] = []
    left = x.minimum
    for mass, level, low, high in points:
        low, high = (max(low, y.minimum), high) if low is not None and high is not None and high > 0 else (None, None)
        path += [Point(left, level, low, high), Point(mass, level, low, high)]
        left = mass
    return [*path, Point(left, y.minimum)] if path else []


def _on_scale(point: Point, y: Axis) -> Point:
    """On a logarithmic scale a zero is a gap, and an interval that reaches zero runs to the edge."""
    value, low, high = point[1:]
    if low is None or high is None:
        low = high = None
    if y.scale == "log":
        value = value if value is not None and value > 0 else None
        low, high = (max(low, y.minimum), high) if low is not None and high is not None and high > 0 else (None, None)
    return Point(point.x, value, low, high)


def _stack(data: Sequence[Sequence[Point]]) -> list[list[Point]]:
    """Put each layer on those before it; negative values grow downwards from zero."""
    tops: dict[tuple[float, bool], float] = {}
    positions = sorted({point.x for points in data for point in points})
    layers = []
    for points in data:
        values = {point.x: point.y for point in points}
        layer = []
        for position in positions:
            if (value := values.get(position)) is None:
                layer.append(Point(position, None))
                continue
            base = tops.get((position, value < 0), 0.0)
            top = tops[position, value < 0] = base + value
            layer.append(Point(position, top, base, top))
        layers.append(layer)
    return layers


def _levels(limit: Limit) -> list[float]:
    return [float(level) for level in (limit.y if isinstance(limit.y, Collection) else [limit.y] * 2)]


def _limit(limit: Limit, x: Axis, y: Axis) -> Trace:
    positions = [float(value) for value in limit.x] or [x.minimum, x.maximum]
    points = [Point(*pair) for pair in zip(positions, _levels(limit), strict=True)]
    if any((x.scale == "log" and point.x <= 0) or _on_scale(point, y).y is None for point in points):
        raise ValueError(f"limit {limit.label!r} must be above zero on a logarithmic axis")
    return Trace(str(limit.label), LIMIT_COLOUR, True, [], points)
