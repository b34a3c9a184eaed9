"""The runs of budget sets as a table's rows. Only the sets that are asked for are unpacked."""

from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Any, NamedTuple

import numpy as np
from django.db.models import QuerySet

from core.tables import Query, Row, Rows
from core.tables.base import too_many_rows
from installations.models import Installation
from spills.budgets.loading import MASS_COLUMNS
from spills.budgets.runs import NO_RUNS, Runs
from spills.budgets.selectors import runs_by_checksum

RUNS_AT_ONCE = 50_000
SORTED_PER_BUILT = 10  # Sorting an array costs less than a tenth of building its rows.
_FIELDS = {"start": "start"} | {column: compartment for compartment, column in MASS_COLUMNS.items()}


class ListedSet(NamedTuple):
    installation: str
    scenario: str
    response: bool
    generated_weather: bool
    runs: int
    sha256: str

    def rows(self, runs: Runs) -> Iterator[Row]:
        common = {name: getattr(self, name) for name in self._fields[:4]}
        for start, *masses in runs.tolist():
            yield {
                **common,
                "start": start.replace(tzinfo=UTC),
                **dict(zip(MASS_COLUMNS.values(), masses, strict=True)),
            }


def listed_sets(sets: QuerySet[Any], query: Query) -> list[ListedSet]:
    """Those that the query's filters allow, in the table's order."""
    if any(each.column.name == "installation" for each in query.filters):
        names = Installation.objects.values_list("pk", "name")
        sets = sets.filter(scenario__installation__in=[pk for pk, name in names if query.allows("installation", name)])
    ordered = sets.order_by("installation__name", "scenario", "response")
    values = ordered.values_list("scenario__installation__name", "scenario__code", *ListedSet._fields[2:])
    found = list(map(ListedSet._make, values))
    for each in query.filters:
        if (name := each.column.name) in ("scenario", "response"):
            allowed = set(filter(each.matches, {getattr(listed, name) for listed in found}))
            found = [listed for listed in found if getattr(listed, name) in allowed]
    return found


def _unpacked(sets: Sequence[ListedSet]) -> Iterator[tuple[ListedSet, Runs]]:
    first, count = 0, 0
    for last, each in enumerate(sets, 1):
        count += each.runs
        if count >= RUNS_AT_ONCE or last == len(sets):
            runs = runs_by_checksum(listed.sha256 for listed in sets[first:last])
            yield from ((listed, runs[listed.sha256]) for listed in sets[first:last])
            first, count = last, 0


class BudgetRows(Rows):
    def __init__(self, sets: Sequence[ListedSet]) -> None:
        super().__init__(lambda: (row for each, runs in _unpacked(sets) for row in each.rows(runs)))
        self._sets = sets

    def count(self) -> int:
        return sum(each.runs for each in self._sets)

    def __getitem__(self, part: slice) -> list[Row]:
        start, stop, _ = part.indices(self.count())
        wanted, parts = [], []
        for each in self._sets:
            if start < each.runs and stop > 0:
                wanted.append(each)
                parts.append(slice(max(start, 0), stop))
            start, stop = start - each.runs, stop - each.runs
        return [row for (each, runs), own in zip(_unpacked(wanted), parts, strict=True) for row in each.rows(runs[own])]

    def answering(self, query: Query) -> Rows:
        """Searched and sorted. All text belongs to a whole set, and so do the columns that no run has."""
        search, sets = Query(search=query.search), list(self._sets)
        if query.search:
            sets = [each for each in sets if search.matches({"1": each.installation, "2": each.scenario})]
        name, descending = query.sort.removeprefix("-"), query.sort.startswith("-")
        if name in _FIELDS:
            if query.most_read and BudgetRows(sets).count() > SORTED_PER_BUILT * query.most_read:
                raise too_many_rows(SORTED_PER_BUILT * query.most_read)
            return _SortedRuns(sets, _FIELDS[name], descending=descending)
        return BudgetRows(sorted(sets, key=lambda each: getattr(each, name), reverse=descending) if name else sets)


class _SortedRuns(Rows):
    """Holds 56 bytes for each run, and builds only the rows that are asked for. Equal values keep their order."""

    def __init__(self, sets: Sequence[ListedSet], field: str, *, descending: bool) -> None:
        super().__init__(lambda: self._rows(self._order))
        self._sets = sets
        self._runs = np.concatenate([NO_RUNS, *(runs for _, runs in _unpacked(sets))])
        self._set_of = np.repeat(np.arange(len(sets)), np.array([each.runs for each in sets], int))
        values = self._runs[field].astype(np.int64) if field == "start" else self._runs[field]
        self._order = np.argsort(-values if descending else values, kind="stable")

    def _rows(self, places: Any) -> Iterator[Row]:
        for place in places:
            yield from self._sets[self._set_of[place]].rows(self._runs[place : place + 1])

    def count(self) -> int:
        return self._runs.size

    def __getitem__(self, part: slice) -> list[Row]:
        return list(self._rows(self._order[part]))
