"""Draws a `core.drawing.plots.Plot` as `static/js/charts.js` does. The title and legend are HTML, shared with pages."""

import math
import re
import textwrap
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.patheffects import withStroke
from numpy.typing import NDArray

from core.drawing.axes import Axis
from core.drawing.charts import Chart
from core.drawing.plots import Plot, Trace
from reports.figures.canvas import INK, draw_svg, shorten

PALE = 0.25
BAR_GROUP_WIDTH = 0.72
CHARACTER_MM = 1.6
LINE_MM = 3.0
MAX_HEIGHT_MM = 210


def chart_svg(chart: Chart, *, width_mm: float = 174, height_mm: float = 62) -> str:
    """The chart at its printed size. Bars on their side take the height that they need, up to a page."""
    plot = chart.plot
    if plot.horizontal:
        row_mm = 3.5 + 2.5 * (1 if plot.stacked else len(plot.traces))
        height_mm = min(14 + row_mm * len(plot.x.ticks), MAX_HEIGHT_MM)
    return draw_svg(partial(_draw, plot, width_mm, height_mm), width_mm=width_mm, height_mm=height_mm)


def _draw(plot: Plot, width_mm: float, height_mm: float, axes: Axes) -> None:
    across, up = (plot.y, plot.x) if plot.horizontal else (plot.x, plot.y)
    axes.set(xscale="log" if across.scale == "log" else "linear", yscale="log" if up.scale == "log" else "linear")
    for index, trace in enumerate(plot.traces):
        if plot.bars:
            _bars(axes, plot, trace, index)
        else:
            _curve(axes, plot, trace)
    for limit in plot.limits:
        x, y, _, _ = _columns(limit)
        axes.plot(*((y, x) if plot.horizontal else (x, y)), color=limit.colour, linewidth=1, dashes=(6, 2, 1.5, 2))

    _label_across(axes, across, width_mm)
    _label_up(axes, up, width_mm, height_mm)
    axes.set(xlim=(across.minimum, across.maximum), ylim=(up.minimum, up.maximum))
    axes.yaxis.set_inverted(plot.horizontal)
    axes.xaxis.grid(across.scale != "category")
    axes.yaxis.grid(up.scale != "category")
    axes.minorticks_off()
    axes.spines[["top", "right"]].set_visible(False)


def _label_across(axes: Axes, axis: Axis, width_mm: float) -> None:
    room_mm = width_mm - 20
    labels = [shorten(label, 24) for label in axis.tick_labels]
    needed_mm = (max(map(len, labels), default=0) + 1) * CHARACTER_MM
    slanted = axis.scale == "category" and needed_mm * len(labels) > room_mm
    every = max(math.ceil(len(labels) * (1.5 * LINE_MM if slanted else needed_mm) / room_mm), 1)
    rotation, alignment = (40, "right") if slanted else (0, "center")
    axes.set_xticks(axis.ticks[::every], labels[::every], rotation=rotation, ha=alignment, rotation_mode="anchor")
    axes.set_xlabel(_wrapped(axis.label, room_mm))


def _label_up(axes: Axes, axis: Axis, width_mm: float, height_mm: float) -> None:
    lines = (height_mm - 12) / LINE_MM / max(len(axis.ticks), 1)
    length, max_lines = int(0.4 * width_mm / CHARACTER_MM), 2 if lines >= 2 else 1
    labels = [textwrap.fill(label, length, max_lines=max_lines, placeholder="…") for label in axis.tick_labels]
    every = math.ceil(1 / lines)
    axes.set_yticks(axis.ticks[::every], labels[::every])
    axes.set_ylabel(_wrapped(axis.label, height_mm - 8))


def _wrapped(label: str, room_mm: float) -> str:
    # A unit in brackets stays in one piece.
    label = re.sub(r"\([^()]*\)", lambda unit: unit[0].replace(" ", "\N{NO-BREAK SPACE}"), label)
    return textwrap.fill(label, max(int(room_mm / CHARACTER_MM), 14), max_lines=3, placeholder="…")


def _columns(trace: Trace) -> NDArray[np.float64]:
    """x, y, low and high, with NaN for a gap."""
    return np.array(trace.path, dtype=float).reshape(-1, 4).T


def _curve(axes: Axes, plot: Plot, trace: Trace) -> None:
    x, y, low, high = _columns(trace)
    banded = ~np.isnan(low)
    if banded.any():
        alpha = 1 if plot.stacked and not trace.dashed else PALE
        axes.fill_between(x, low, high, color=trace.colour, alpha=alpha, linewidth=0)
    if plot.stacked:
        return
    # A band needs two neighbours; a lone interval would be invisible.
    padded = np.pad(banded, 1)
    alone = banded & ~padded[:-2] & ~padded[2:]
    _error_bars(axes, plot, x[alone], low[alone], high[alone])
    style, marker = (0, (3.5, 1.75)) if trace.dashed else "-", "o" if trace.markers else ""
    (line,) = axes.plot(x, y, color=trace.colour, linewidth=1.2, linestyle=style, marker=marker, markersize=2.5)
    line.set(clip_on=False, in_layout=False, zorder=3)


def _bars(axes: Axes, plot: Plot, trace: Trace, index: int) -> None:
    x, y, low, high = _columns(trace)
    known = ~np.isnan(y)
    if plot.stacked:
        width, base = BAR_GROUP_WIDTH, low
    else:
        width = BAR_GROUP_WIDTH / len(plot.traces)
        x = x + (index + 0.5) * width - BAR_GROUP_WIDTH / 2
        base = np.full_like(y, plot.y.minimum if plot.y.scale == "log" else 0)
        shown = known & ~np.isnan(low)
        _error_bars(axes, plot, x[shown], low[shown], high[shown])
    bars = axes.barh if plot.horizontal else axes.bar
    fill = to_rgba(trace.colour, PALE if trace.dashed else 1)
    bars(x[known], (y - base)[known], 0.9 * width, base[known], color=fill, edgecolor=trace.colour, linewidth=0.5)


def _error_bars(axes: Axes, plot: Plot, x: NDArray[np.float64], *ends: NDArray[np.float64]) -> None:
    halo = [withStroke(linewidth=1.6, foreground="white")]
    for position, *interval in zip(x, *ends, strict=True):
        line, cap = ((interval, [position] * 2), "|") if plot.horizontal else (([position] * 2, interval), "_")
        axes.plot(*line, color=INK, linewidth=0.6, marker=cap, markersize=4, markeredgewidth=0.6, path_effects=halo)
