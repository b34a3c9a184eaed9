"""What queries, loads and writers need to know of a table."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol

from core.errors import InputError
from core.intake import Column, normalise
from core.models import Record
from core.tables.columns import is_input
from core.text import suggestion


class Shape:
    """A table's names and columns."""

    name: ClassVar[str]
    title: ClassVar[str]
    columns: ClassVar[Sequence[Column]]
    key: ClassVar[tuple[str, ...]] = ()  # The columns that identify a row.

    def column(self, name: str) -> Column:
        for column in self.columns:
            if normalise(name) in {normalise(known) for known in (column.name, *column.aliases)}:
                return column
        names = [column.name for column in self.columns]
        raise InputError(f'{self.name} has no column "{name}".{suggestion(name, names)} It has: {", ".join(names)}.')

    @property
    def input_columns(self) -> list[Column]:
        """The columns that files and forms set."""
        return [column for column in self.columns if is_input(column)]


class Forecast(NamedTuple):
    notes: Sequence[str] = ()
    is_long: bool = False  # The form then shows the notes before it saves, unasked.


class Writable(Protocol):
    """A table whose rows are written as records. ``RecordTable`` is one."""

    model: ClassVar[type[Record]]
    key: ClassVar[tuple[str, ...]]

    @property
    def input_columns(self) -> list[Column]: ...
    @property
    def file_columns(self) -> list[Column]: ...
    def column(self, name: str) -> Column: ...
    def check(self, record: Any) -> Iterable[tuple[str, str]]: ...
    def forecast(self, record: Any) -> Forecast: ...
