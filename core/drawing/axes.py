"""Ranges and ticks of chart axes, chosen once so that the browser and the PDF show the same scale."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from core.formatting import as_entered

MAX_TICKS = 8
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# Keeps a value that is on a tick but for rounding from adding a whole step to the axis.
SLACK = 1e-9


@dataclass(frozen=True)
class Axis:
    """A scale. On a category axis, category i stands at position i."""

    label: str
    scale: Literal["linear", "log", "category"]
    minimum: float
    maximum: float
    ticks: list[float]
    tick_labels: list[str]


def category_axis(label: str, names: Sequence[str]) -> Axis:
    return Axis(label, "category", -0.5, max(len(names), 1) - 0.5, list(range(len(names))), list(names))


def log_axis(label: str, values: Sequence[float]) -> Axis:
    """Whole decades with some room around the positive values, so that no step hides in the frame."""
    exponents = [math.log10(value) for value in values if value > 0] or [0.0]
    first, last = math.floor(min(exponents) - 0.05), math.ceil(max(exponents) + 0.02)
    first, last = max(first, -307), min(last, 308)
    stride = math.ceil((last - first) / MAX_TICKS)
    decades = [decade for decade in range(first, last + 1) if decade % stride == 0]
    if first >= -2 and last <= 4:
        labels = [f"{10.0**decade:,.{max(-decade, 0)}f}" for decade in decades]
    else:
        labels = ["10" + str(decade).translate(SUPERSCRIPTS) for decade in decades]
    return Axis(label, "log", 10.0**first, 10.0**last, [10.0**decade for decade in decades], labels)


def linear_axis(label: str, values: Sequence[float], *, from_zero: bool = False) -> Axis:
    """Round steps of 1, 2 or 5 that cover the values."""
    covered = [*values, 0.0] if from_zero or not values else values
    low, high = min(covered), max(covered)
    if math.isclose(low, high, abs_tol=1e-300):
        low, high = (min(low, 0.0), max(high, 0.0)) if abs(low) > 1e-300 else (0.0, 1.0)
    step = _round_step((high - low) / (MAX_TICKS - 2))
    counts = range(math.floor(low / step + SLACK), math.ceil(high / step - SLACK) + 1)
    ticks = [float(f"{count * step:.12g}") for count in counts]
    if 1e-3 <= step < 1e8:
        decimals = max(-math.floor(math.log10(step) + SLACK), 0)
        labels = [f"{tick:,.{decimals}f}" for tick in ticks]
    else:
        labels = [as_entered(tick) for tick in ticks]
    return Axis(label, "linear", ticks[0], ticks[-1], ticks, labels)


def whole_number_axis(label: str, values: Sequence[float]) -> Axis:
    """For years and hours: no tick between two whole numbers, and no thousands separator."""
    low, high = int(min(values)), int(max(values))
    if low == high:
        return Axis(label, "linear", low - 1, high + 1, [low], [str(low)])
    step = max(round(_round_step((high - low) / MAX_TICKS)), 1)
    ticks = range(math.ceil(low / step) * step, high + 1, step)
    return Axis(label, "linear", low, high, list(ticks), [str(tick) for tick in ticks])


def _round_step(at_least: float) -> float:
    decade = 10.0 ** math.floor(math.log10(at_least))
    return next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= at_least * (1 - SLACK))
