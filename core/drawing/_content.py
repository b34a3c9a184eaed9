"""What a chart shows, before it is laid out."""

import re
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, get_args

ChartKind = Literal["line", "exceedance", "bar", "stacked_bar", "stacked_area"]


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
class Content:
    """Axis labels carry the unit.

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
