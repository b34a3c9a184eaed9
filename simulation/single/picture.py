"""A map of one run. Importing this module loads matplotlib."""

import math
import textwrap
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from core.drawing.charts import COMPARTMENT_COLOURS
from core.formatting import significant
from riskcalc import coastline
from riskcalc.drift.inputs import Spill
from riskcalc.drift.outputs import Run

# Oil in the water column is not drawn: the model keeps it with the particle that it came from.
SHOWN = {"surface": "Floating", "coastline": "Ashore"}
NOT_SHOWN = {
    "evaporated": "evaporated",
    "water_column": "in the water column",
    "seafloor": "on the seafloor",
    "degraded": "degraded",
}
MIN_SPAN_DEG = 0.2
ASPECT = 1.4  # Width to height.


def write_png(run: Run, spill: Spill, title: str, notes: Sequence[str], out: BinaryIO) -> None:
    """The track of the slick's centre, and where the oil is at the end. The run must have kept its particles."""
    assert run.particles is not None

    def near(longitude: NDArray[np.float64]) -> NDArray[np.float64]:
        """Without a jump at the date line."""
        return (longitude - spill.longitude + 180) % 360 - 180 + spill.longitude

    figure = Figure(figsize=(9, 7.8), dpi=130, layout="constrained")
    axes = figure.add_subplot(facecolor="#eef5fa")
    longitude, latitude = near(run.particles.longitude[-1]), run.particles.latitude[-1]
    for compartment, label in SHOWN.items():
        mass_t = getattr(run.particles, f"{compartment}_t")[-1]
        there = mass_t > 1e-3 * spill.mass_t / len(mass_t)
        axes.scatter(
            longitude[there],
            latitude[there],
            s=9,
            color=COMPARTMENT_COLOURS[compartment],
            linewidths=0,
            label=f"{label}: {significant(run.budget_t[compartment][-1])} t",
        )
    ink = COMPARTMENT_COLOURS["released"]
    axes.plot(near(run.longitude), run.latitude, color=ink, linewidth=1, label="Centre of the floating oil")
    axes.plot(spill.longitude, spill.latitude, "*", color=ink, markersize=12, label="Release")
    _draw_land(
        axes,
        np.concatenate([longitude, near(run.longitude), [spill.longitude]]),
        np.concatenate([latitude, run.latitude, [spill.latitude]]),
    )
    axes.set_title(textwrap.fill(title, 90), loc="left", fontsize=11, parse_math=False)
    axes.legend(fontsize=9)
    unseen = (f"{significant(run.budget_t[name][-1])} t {words}" for name, words in NOT_SHOWN.items())
    footer = textwrap.fill(" ".join([f"Not drawn: {', '.join(unseen)}.", *notes, f"{coastline.CREDIT}."]), 150)
    figure.supxlabel(footer, x=0.01, ha="left", fontsize=7.5, parse_math=False)
    figure.savefig(out, format="png")


def _draw_land(axes: Axes, longitude: NDArray[np.float64], latitude: NDArray[np.float64]) -> None:
    """Frame the positions, and fill the land around them."""
    west, east, south, north = (float(edge(each)) for each in (longitude, latitude) for edge in (np.nanmin, np.nanmax))
    x, y = (west + east) / 2, (south + north) / 2
    narrowing = math.cos(math.radians(y))
    half = 0.65 * max(north - south, (east - west) * narrowing / ASPECT, MIN_SPAN_DEG)
    half_width = min(half * ASPECT / narrowing, 179.9)
    box = coastline.Box(x - half_width, max(y - half, -90), x + half_width, min(y + half, 90))
    for polygon in coastline.land(box).geoms:
        rings = shapely.get_rings(shapely.geometry.polygon.orient(polygon))
        outline = Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
        axes.add_patch(PathPatch(outline, facecolor="#e4e0d5", edgecolor="#8b8778", linewidth=0.5, zorder=0.5))
    axes.set(xlim=(box.west, box.east), ylim=(box.south, box.north), aspect=1 / narrowing)
    for axis, letters in ((axes.xaxis, "EW"), (axes.yaxis, "NS")):
        axis.set_major_locator(MaxNLocator(7))
        axis.set_major_formatter(FuncFormatter(lambda value, _, letters=letters: _degrees(value, letters)))
    axes.grid(color="#c9d3dc", linewidth=0.4)
    axes.set_axisbelow(True)


def _degrees(value: float, letters: str) -> str:
    value = round((value + 180) % 360 - 180, 6)
    return f"{abs(value):g}° {letters[int(value < 0)]}"
