"""Which state of the register a year's report shows."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time

from django.db import connection
from django.db.models import DateField
from django.utils import timezone

from core import audit
from core.audit.schema import audited_models
from core.db import fetch
from core.errors import InputError
from core.models import Record
from core.text import fold
from reports.selectors import time_of
from spills.changes.states import position_of

FIRST_YEAR = 1900


@dataclass(frozen=True)
class Period:
    year: int
    head: audit.Head
    changed_at: datetime | None  # The time of the head's event.
    closed: bool = False  # The year is over, and this was its last state.
    keeps_later_records: bool = False

    @classmethod
    def at(cls, year: int, head: audit.Head, *, closed: bool = False) -> "Period":
        return cls(year, head, time_of(head), closed)

    @property
    def is_later_state(self) -> bool:
        return bool(self.changed_at and self.changed_at.year > self.year)

    @property
    def last_day(self) -> date:
        """The report's "today", which the clock must not set."""
        end = date(self.year, 12, 31)
        return end if self.closed or not self.changed_at else min(end, self.changed_at.date())

    @property
    def label(self) -> str:
        if self.closed:
            return str(self.year)
        return f"{self.year}, from a later state" if self.is_later_state else f"{self.year} to date"


def check_year(year: int) -> None:
    if year > timezone.now().year:
        raise InputError(f"The year {year} has not begun, so it has no report.")
    if year < FIRST_YEAR:
        raise InputError(f"Give the year with four digits, from {FIRST_YEAR} on.")


def end_of(year: int) -> int:
    """The last audit position of a year in UTC, or so far."""
    return audit.position_at(datetime.combine(date(year, 12, 31), time.max, UTC))


def position_named(text: str) -> int:
    """From "now", a date (its end), a time in UTC, or a position as #120."""
    return audit.head().position if fold(text) == "now" else position_of(text, end_of_day=True)


def _dated_models() -> Iterator[tuple[type[Record], str]]:
    """The models that declare ``dated_by``, each with a row's year in SQL."""
    for model in audited_models():
        if issubclass(model, Record) and model.dated_by:
            (field,) = (each for each in model._meta.concrete_fields if each.name == model.dated_by)
            column = connection.ops.quote_name(field.db_column or field.attname)
            yield model, f"extract(year FROM {column})" if isinstance(field, DateField) else column


def hide_later_records(year: int) -> None:
    """Inside ``audit.as_of``: put copies without later years in place of the dated tables. No real row is touched."""
    assert audit.is_past()
    real = connection.ops.quote_name(fetch("SELECT current_schema()")[0][0])
    for model, its_year in _dated_models():
        table = connection.ops.quote_name(model._meta.db_table)
        if not fetch(f"SELECT 1 FROM {table} WHERE {its_year} > %s LIMIT 1", [year]):
            continue
        if fetch("SELECT to_regclass(%s) IS NULL", [f"pg_temp.{table}"])[0][0]:
            fetch(f"CREATE TEMP TABLE {table} (LIKE {real}.{table} INCLUDING INDEXES)")
            fetch(f"INSERT INTO pg_temp.{table} SELECT * FROM {real}.{table}")
        fetch(f"DELETE FROM pg_temp.{table} WHERE {its_year} > %s", [year])
