"""Charts. Pages draw one with `core/_chart.html`, reports with `reports/_chart.html`.

Both renderers draw the same `core.drawing.plots.Plot`, which holds every decision about scales, steps and colours.
"""

import json
from dataclasses import dataclass
from functools import cached_property

from core.drawing._content import ChartKind, Content, Limit, Series
from core.drawing.plots import Plot, lay_out

__all__ = ["COMPARTMENT_COLOURS", "PAGE_CELLS", "Chart", "ChartKind", "Limit", "Series"]

PAGE_CELLS = 250  # A grid this fine over a curve has cells of a pixel or two on a page.

# Each is clearly lighter than the one before, so they stay apart in grey print.
COMPARTMENT_COLOURS: dict[str, str] = {
    "released": "#15181c",
    "seafloor": "#6b3410",
    "water_column": "#1a6fbd",
    "coastline": "#3fa66b",
    "surface": "#f0a532",
}


@dataclass(frozen=True)
class Chart(Content):
    """A chart that lays itself out. ``Content`` has its fields."""

    @cached_property
    def plot(self) -> Plot:
        return lay_out(self)

    @property
    def plot_json(self) -> str:
        """An exceedance curve's path repeats each of its points twice, so the browser derives it."""
        plot = vars(self.plot)
        if self.kind == "exceedance":
            plot = plot | {"traces": [vars(trace) | {"path": None} for trace in self.plot.traces]}
        return json.dumps(plot, default=vars, allow_nan=False, ensure_ascii=False, separators=(",", ":"))
