"""What a chart shows. Pages draw it with `core/_chart.html`, reports with `reports/_chart.html`.

Both renderers draw the same `core.drawing.plots.Plot`, which holds every decision about scales, steps and colours.
"""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, get_args

if TYPE_CHECKING:
    from core.drawing.plots import Plot

ChartKind = Literal["line", "exceedance", "bar", "stacked_bar", "stacked_area"]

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
class Series:
    """Values of y (None or NaN where unknown) at x: numbers, whole numbers such as years, or category names.

    `low` and `high` give a band around a curve, or error bars on bars. A dashed bar is drawn pale.
    """

    label: str
    x: Collection[Any]
    y: Collection[Any]
    _: KW_ONLY
    colour: str | None = None
    dashed: bool = False
    low: Collection[Any] | None = None
    high: Collection[Any] | None = None
    thinned: bool = False  # Points too close to tell apart were left out already.

    def __post_init__(self) -> None:
        if (self.low is None) != (self.high is None):
            raise ValueError(f"series {self.label!r} needs both low and high, or neither")
        if any(values is not None and len(values) != len(self.x) for values in (self.y, self.low, self.high)):
            raise ValueError(f"series {self.label!r} needs one value for each x")
        if self.colour is not None and not re.fullmatch(r"#[0-9a-fA-F]{6}", self.colour):
            raise ValueError(f"series {self.label!r} needs a colour written as #rrggbb")


@dataclass(frozen=True)
class Limit:
    """A criterion: one level across the chart, or with `x` a line that runs straight between points."""

    label: str
    y: float | Sequence[float]
    x: Sequence[float] = ()

    def __post_init__(self) -> None:
        if len(self.x) != (len(self.y) if isinstance(self.y, Collection) else 0):
            raise ValueError(f"limit {self.label!r} needs one level, or one y for each x")


@dataclass(frozen=True)
class Chart:
    """A chart. Axis labels carry the unit.

    In an `exceedance` chart, y is the frequency of x or more, and both axes are logarithmic.
    `horizontal` lays bars on their side, for long names; x still holds the categories.
    """

    kind: ChartKind
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    _: KW_ONLY
    log_x: bool = False
    log_y: bool = False
    horizontal: bool = False
    limits: Sequence[Limit] = ()

    def __post_init__(self) -> None:
        if self.kind not in get_args(ChartKind):
            raise ValueError(f"unknown kind of chart {self.kind!r}")
        if self.horizontal and not self.has_bars:
            raise ValueError("only bars can be horizontal")
        if self.is_stacked and (self.log_y or any(series.low is not None for series in self.series)):
            raise ValueError("a stacked chart has a linear scale and no intervals")

    @property
    def has_bars(self) -> bool:
        return self.kind in ("bar", "stacked_bar")

    @property
    def is_stacked(self) -> bool:
        return self.kind in ("stacked_bar", "stacked_area")

    @cached_property
    def plot(self) -> "Plot":
        from core.drawing.plots import lay_out  # core.plots imports this module

        return lay_out(self)

    @property
    def plot_json(self) -> str:
        """An exceedance curve's path repeats each of its points twice, so the browser derives it."""
        plot = vars(self.plot)
        if self.kind == "exceedance":
            plot = plot | {"traces": [vars(trace) | {"path": None} for trace in self.plot.traces]}
        return json.dumps(plot, default=vars, allow_nan=False, ensure_ascii=False, separators=(",", ":"))
