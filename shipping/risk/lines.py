"""Sources added up by cause or by location."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskcalc.shipping.outflow import spills
from riskcalc.shipping.outflow.spills import Array, Sources

LARGE_CLASS = 4  # Its spills, and larger ones, are the headline's large spills.
CAUSE_LABELS = {
    **{
        cause: f"Collision, {cause.replace('_', '-')}"
        for cause in ("head_on", "overtaking", "crossing", "merging", "bend")
    },
    "operation": "Operation of a site",
    "operational": "Discharge from ships",
    "aggregated": "Platform, all causes",
}


def label(name: str) -> str:
    return CAUSE_LABELS.get(name, name.replace("_", " ").capitalize())


@dataclass(frozen=True)
class Line:
    name: str
    by_class: Array
    whole_t_per_year: float
    accidents_per_year: float | None = None
    place: tuple[float, float] = (0, 0)
    detail: str = ""

    @property
    def spills_per_year(self) -> float:
        return float(self.by_class.sum())

    @property
    def large_per_year(self) -> float:
        return float(self.by_class[LARGE_CLASS - 1 :].sum())

    @cached_property
    def t_per_year(self) -> float:
        return float(spills.tonnes_per_year(self.by_class))

    @property
    def share(self) -> float | None:
        return self.t_per_year / self.whole_t_per_year if self.whole_t_per_year else None

    @property
    def change(self) -> str:
        return "" if self.share is None else f"{100 * (self.share - 1):+z,.1f} %"


def grouped(sources: Sources, names: Sequence[str]) -> list[Line]:
    """The sources added up by name, the most tonnes first. A line's detail is the cause that spills most."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        rows.setdefault(name, []).append(row)
    by_class, lines = sources.spills_per_year.sum(axis=1), []
    tonnes = spills.tonnes_per_year(by_class)
    whole = float(tonnes.sum())
    for name, own in rows.items():
        accidents, main = float(sources.accidents_per_year[own].sum()), own[int(tonnes[own].argmax())]
        place = float(sources.latitude[main]), float(sources.longitude[main])
        known = None if np.isnan(accidents) else accidents
        lines.append(Line(name, by_class[own].sum(axis=0), whole, known, place, label(sources.cause[main])))
    return sorted(lines, key=lambda line: (-line.t_per_year, line.name))
