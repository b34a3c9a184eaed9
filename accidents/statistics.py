"""The loaded history within a scope, counted again after any change, so that it is never out of date."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

from django.db.models.functions import ExtractMonth

from accidents import scope as scopes
from accidents.counting import Placed, summed, tally
from accidents.models import Accident, AccidentScope, Answer
from accidents.selectors import spill_sizes
from core.audit.moments import until_changed
from installations import areas
from installations.models import SeaArea

T = TypeVar("T")
DIMENSIONS = ("type", "country", "year", "month", "sea_area")
UNKNOWN = "unknown"
SIZE_LABELS = ("under 1 m³", "1 to 15 m³", "15 to 300 m³", "300 m³ or more")
PUBLISHED_SIZE_SHARES = (0.967, 0.031, 0.002, 0.0)  # BRISK II (2026), Table 4-2.


@dataclass(frozen=True)
class FunnelRow:
    step: str
    rule: str
    removed: int
    left: int
    groundings_left: int


@dataclass(frozen=True)
class Line:
    """The accidents that share one value, such as one year."""

    value: str
    by_type: dict[str, int]
    polluting: int
    pollution_known: int

    @property
    def accidents(self) -> int:
        return sum(self.by_type.values())

    @property
    def pollution_share(self) -> float | None:
        return self.polluting / self.pollution_known if self.pollution_known else None


class History:
    """Of one sea area, or with None of every accident, wherever it was."""

    def __init__(self, area: SeaArea | None = None) -> None:
        self.area = area
        self.scope: AccidentScope = scopes.scope_of(area)
        self.types = scopes.types_of(self.scope)

    def scanned(self, what: str, read: Callable[[], T]) -> T:
        """What depends on the accidents and the scope alone, and so is the same for every area and every user."""
        terms = tuple(getattr(self.scope, each.attname) for each in self.scope._meta.concrete_fields)
        return until_changed(("accident history", what, terms), [Accident], read)

    @cached_property
    def years(self) -> list[int]:
        return list(self.scanned("years", lambda: scopes.covered_years(Accident.objects.active(), self.scope)))

    @cached_property
    def _kept(self) -> Placed:
        return self.scanned("kept", lambda: Placed(scopes.in_scope(self.scope), "type", "pollution"))

    def _kept_by(self, dimension: str) -> Placed:
        rows = scopes.in_scope(self.scope).annotate(month=ExtractMonth("date"))
        return self.scanned(dimension, lambda: Placed(rows, "type", "pollution", dimension))

    @cached_property
    def funnel(self) -> list[FunnelRow]:
        counts = self.scanned("stages", lambda: tally(scopes.staged(self.scope), "stage", "type"))
        left = summed(counts, 1)
        rows = [FunnelRow("loaded", "All loaded accidents", 0, left.total(), left["grounding"])]

        def remove(name: str, rule: str, removed: Counter[str]) -> None:
            left.subtract(removed)
            rows.append(FunnelRow(name, rule, removed.total(), left.total(), left["grounding"]))

        for step in scopes.steps(self.scope):
            remove(step.name, step.rule, Counter({kind: counts[step.name, kind] for kind in left}))
        if self.area:
            remove("position", "No position: left out", summed(self._kept.unplaced(), 0))
            inside = summed(self._kept.within(self.area), 0)
            remove("sea_area", f"Outside {self.area}: left out", left - inside)
        return rows

    def _line(self, value: Any, counts: Counter[tuple[Any, ...]]) -> Line:
        by_type, answers = summed(counts, 0), summed(counts, 1)
        label = UNKNOWN if value in (None, "") else str(value)
        known = answers[Answer.YES] + answers[Answer.NO]
        return Line(label, {kind: by_type[kind] for kind in self.types}, answers[Answer.YES], known)

    def lines(self, dimension: str) -> list[Line]:
        """By sea area, every outlined area is counted whole and under this scope; they may overlap."""
        if dimension == "sea_area":
            chosen = [self.area] if self.area else areas.outlined()
            return [self._line(each.name, self._kept.within(each)) for each in chosen]
        always: dict[str, Any] = {"type": self.types, "year": self.years, "month": range(1, 13)}
        groups: dict[Any, Counter[tuple[Any, ...]]] = {value: Counter() for value in always.get(dimension, ())}
        by = ("type", "pollution") if dimension == "type" else ("type", "pollution", dimension)
        kept = self._kept if dimension == "type" else self._kept_by(dimension)
        for values, count in kept.within(self.area).items():
            groups.setdefault(values[by.index(dimension)], Counter())[values] = count
        lines = [self._line(value, counts) for value, counts in groups.items()]
        return sorted(lines, key=lambda line: (-line.accidents, line.value)) if dimension == "country" else lines

    @cached_property
    def spill_sizes(self) -> dict[str, Any]:
        """The detected oil spills by size, with a row for each class beside BRISK's share."""
        sizes = spill_sizes(self.area)
        known = sum(sizes["spills"])
        rows = [
            {"size": label, "spills": count, "share": count / known if known else None, "published_share": published}
            for label, count, published in zip(SIZE_LABELS, sizes["spills"], PUBLISHED_SIZE_SHARES, strict=True)
        ]
        rows.append({"size": UNKNOWN, "spills": sizes["unknown_size"], "share": None, "published_share": None})
        return {"rows": rows, "years": scopes.year_spans(sizes["years"]), "total": known + sizes["unknown_size"]}
