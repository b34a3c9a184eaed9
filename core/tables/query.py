"""Which rows of a table are wanted, and in what order. The same query runs in SQL and over generated rows."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from core.errors import InputError
from core.intake import Column, Text, parse_value
from core.tables._shape import Shape
from core.text import fold

_ORDERINGS = {"gte": operator.ge, "lte": operator.le, "gt": operator.gt, "lt": operator.lt}
MOST_READ = 100_000  # Generated rows, for one page. Sorting or searching them reads them all.
OPERATORS = ("eq", *_ORDERINGS)


@dataclass(frozen=True)
class Filter:
    column: Column
    operator: str  # One of OPERATORS.
    values: tuple[Any, ...]  # Any one may match. None matches an empty cell.

    def matches(self, value: Any) -> bool:
        if self.operator != "eq":
            return value is not None and any(_ORDERINGS[self.operator](value, wanted) for wanted in self.values)
        if isinstance(value, str):
            return any(fold(value) == fold(str(wanted or "")) for wanted in self.values)
        return value in self.values


@dataclass(frozen=True)
class Query:
    filters: tuple[Filter, ...] = ()
    search: str = ""  # In any text column.
    sort: str = ""  # A column's name; "-" before it reverses.
    retired: bool = False  # Include retired records.
    most_read: int | None = None  # A page's limit on the rows that are generated to answer it. Past it, InputError.
    # The rows on the page. Notices about other rows may then be left out, unless they say that a result is not fresh.
    shown: Sequence[Mapping[str, Any]] | None = field(default=None, compare=False)

    @classmethod
    def parse(
        cls,
        table: Shape,
        where: Mapping[str, str] | Iterable[tuple[str, str]] = (),
        *,
        search: str = "",
        sort: str = "",
        retired: bool = False,
    ) -> Query:
        """From pairs such as ("type", "grounding") and ("year__gte", "2015"). A repeated column matches any value."""
        wanted: dict[tuple[str, str], list[Any]] = {}
        for key, text in where.items() if isinstance(where, Mapping) else where:
            name, _, comparison = key.partition("__")
            column, comparison = table.column(name), comparison or "eq"
            if comparison not in OPERATORS:
                raise InputError(f'"{comparison}" is not a comparison. Use one of: {", ".join(OPERATORS)}.')
            try:
                value = parse_value(column.kind, text)
            except InputError as error:
                raise InputError(f"Cannot filter {column.name}: {error}") from None
            if value is None and comparison != "eq":
                raise InputError(f"The comparison on {column.name} needs a value.")
            wanted.setdefault((column.name, comparison), []).append(value)
        if sort:
            direction = "-" if sort.startswith("-") else ""
            sort = direction + table.column(sort.removeprefix("-")).name
        filters = (Filter(table.column(name), how, tuple(values)) for (name, how), values in wanted.items())
        return cls(tuple(filters), str(parse_value(Text(), search) or ""), sort, retired)

    def allows(self, name: str, value: Any) -> bool:
        """Whether rows with this value can match. Lets a table skip work for rows that would be filtered out."""
        return all(each.matches(value) for each in self.filters if each.column.name == name)

    def matches(self, row: Mapping[str, Any]) -> bool:
        if not all(each.matches(row.get(each.column.name)) for each in self.filters):
            return False
        return not self.search or any(isinstance(cell, str) and _holds(cell, self.search) for cell in row.values())


@lru_cache(maxsize=1024)  # Generated rows repeat their texts.
def _holds(cell: str, search: str) -> bool:
    return fold(search) in fold(cell)


ALL = Query()
