"""Declaring a table, and finding it by name."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple, TypeVar

from core._sending import Sending
from core.access import Actor
from core.errors import InputError
from core.intake import Column
from core.tables._shape import Shape
from core.tables.incoming import Load
from core.tables.query import ALL, Query
from core.text import suggestion

Row = dict[str, Any]  # By column name. "_pk" and "_retired" are set where a row is a record.


class Preview(NamedTuple):
    """A stretch of rows, and how many there are as far as they were counted."""

    rows: list[Row]
    counted: int
    more: bool  # There are more than that.


class Rows:
    """The answer to a query. It streams, and it can be counted and sliced, as Django's Paginator needs."""

    ahead = 2000  # How far ``preview`` counts beyond the rows that it gives.

    def __init__(self, generate: Callable[[], Iterable[Row]]) -> None:
        self._generate = generate

    def __iter__(self) -> Iterator[Row]:
        return iter(self._generate())

    def __getitem__(self, part: slice) -> list[Row]:
        return list(itertools.islice(self, part.start, part.stop))

    def count(self) -> int:
        return sum(1 for _ in self)

    def preview(self, start: int, stop: int) -> Preview | None:
        """These rows and a bounded count, in one pass. None if the rows have a quick ``count`` of their own."""
        if type(self).count is not Rows.count:
            return None
        kept, count = [], 0
        for count, row in enumerate(itertools.islice(self, stop + self.ahead + 1), 1):
            if start < count <= stop:
                kept.append(row)
        return Preview(kept, min(count, stop + self.ahead), count > stop + self.ahead)


def too_many_rows(most: int) -> InputError:
    return InputError(
        f"That would read more than {most:,} rows of a table that is built as it is read. "
        "Narrow it with a filter first, such as one installation, or export the table."
    )


def _at_most(rows: Iterable[Row], most: int | None) -> Iterator[Row]:
    remaining = iter(rows)
    yield from itertools.islice(remaining, most)
    if most is not None and next(remaining, None) is not None:
        raise too_many_rows(most)


class Table(Shape):
    """Subclass one of the kinds of table in an app's ``tables.py`` and decorate it with ``@register``."""

    help: ClassVar[str] = ""
    group: ClassVar[str] = "Register"  # Where the navigation lists it.
    filters: ClassVar[tuple[str, ...]] = ()  # The columns that the list page offers to filter on first.
    loadable: ClassVar[bool] = False
    file_help: ClassVar[str] = ""  # For a table that loads files of its own format: which ones. --set then names them.
    file_options: ClassVar[Sequence[Column]] = ()  # What --set may say about reading such a file.
    replaces: ClassVar[str] = ""  # What a load with --replace drops. Empty if the table has no such load.
    needs: ClassVar[str] = ""  # What to load to get rows, where it is not this table and no calculation says so.
    reads_past: ClassVar[bool] = False  # Its rows come from ``audit.as_of``, which no snapshot may enclose.
    sent_to_authority: ClassVar[Sending] = None  # For a table without a model. Never inherited.

    def export_columns(self, query: Query) -> Sequence[Column]:
        return self.columns

    def can_view(self, actor: Actor) -> bool:
        """Whether the table is offered at all. Its rows are scoped besides."""
        return True

    def can_change(self, actor: Actor) -> bool:
        return False

    def generate(self, actor: Actor, query: Query) -> Iterable[Row]:
        """The rows that the actor may see, in a stable order. It may leave out rows that the query does not allow."""
        raise NotImplementedError

    def rows(self, actor: Actor, query: Query = ALL) -> Rows:
        def answer() -> Iterable[Row]:
            rows = _at_most(self.generate(actor, query), query.most_read)
            rows = filter(query.matches, rows) if query.filters or query.search else rows
            if not query.sort:
                return rows
            name, descending = query.sort.removeprefix("-"), query.sort.startswith("-")
            # Empty cells come last in either direction.
            return sorted(
                rows, key=lambda row: ((row.get(name) is None) != descending, row.get(name)), reverse=descending
            )

        return Rows(answer)

    def refresh(self, actor: Actor, query: Query) -> None:
        """Bring the rows up to date before an export."""

    def notices(self, actor: Actor, query: Query) -> list[str]:
        """What a reader of these rows must know, such as that some are stale or missing."""
        return []

    def load(self, load: Load) -> None:
        """Store a file's rows and fill in ``load.report``. It runs inside the load's transaction."""
        raise NotImplementedError

    def _prepare(self, load: Load) -> Callable[[], None]:
        """Slow reading that needs no database, before any lock is taken. Returns what runs in the transaction."""
        load._open_workbook()
        return lambda: self.load(load)


_registry: dict[str, Table] = {}
T = TypeVar("T", bound=type[Table])


def register(declaration: T) -> T:
    _registry[declaration.name] = declaration()
    return declaration


def tables() -> list[Table]:
    return list(_registry.values())


def table(name: str) -> Table:
    wanted = name.strip().lower().replace("_", "-").replace(" ", "-")
    if wanted not in _registry:
        hint = " A table's name comes before a file's." if "." in name else ""
        hint += suggestion(wanted, _registry)
        raise InputError(f'There is no table "{name}".{hint} `riskregister tables` lists them.')
    return _registry[wanted]
