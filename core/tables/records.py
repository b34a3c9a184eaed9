"""A table of records that users load, edit and retire."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import pandas as pd

from core.access import Actor
from core.intake import Boolean, Column, Parsed, Problem
from core.models import Record
from core.tables.listings import ModelTable
from core.tables.loading import Load, Refused
from core.tables.query import Query

RETIRED = Column("retired", Boolean(), required=False, help="Retires or restores the record.")


@dataclass
class Incoming:
    """One row on its way in."""

    number: int | None  # As the user sees it in the file.
    values: dict[str, Any]  # By column name; a reference is still a name. A column that is absent stays as it is.
    extra: dict[str, Any] = field(default_factory=dict)  # Model fields that are no input columns, such as the raw row.
    problems: list[Problem] = field(default_factory=list)

    @classmethod
    def from_parsed(cls, parsed: Parsed) -> list[Incoming]:
        """One per row, with plain Python values and the row's problems."""
        plain = parsed.values.astype(object).where(parsed.values.notna(), None)
        rows = {
            number: cls(int(number), {str(name): _native(value) for name, value in values.items()})
            for number, values in zip(plain.index, plain.to_dict("records"), strict=True)
        }
        if whole_column := [problem for problem in parsed.problems if problem.row not in rows]:
            raise Refused(whole_column)
        for problem in parsed.problems:
            rows[problem.row].problems.append(problem)
        return list(rows.values())


def _native(value: Any) -> Any:
    return value.to_pydatetime() if isinstance(value, pd.Timestamp) else value


class RecordTable(ModelTable):
    model: ClassVar[type[Record]]
    loadable = True
    # Gives the table a sheet in an installation's workbook. Sheets load in this order, so put it after all it names.
    sheet_order: ClassVar[int] = 0

    def can_change(self, actor: Actor) -> bool:
        return self.model.writable_by(actor)

    def export_columns(self, query: Query) -> Sequence[Column]:
        return (*self.columns, RETIRED) if query.retired else self.columns

    @property
    def file_columns(self) -> list[Column]:
        return [*self.input_columns, RETIRED]

    def check(self, record: Any) -> Iterable[tuple[str, str]]:
        """Rules across columns, as (column, cause). Gets the record as it would be saved, from a file or a form."""
        return ()

    def incoming(self, load: Load) -> list[Incoming]:
        """The rows of a file that has this table's own columns."""
        return Incoming.from_parsed(load.parse(load.read(self.file_columns), self.file_columns))

    def load(self, load: Load) -> None:
        """Strict: one bad row refuses the file. Override it to read a third party's layout, then call ``store``."""
        self.store(load, self.incoming(load))

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        """Create or update by natural key. If ``tolerant``, rows with problems are set aside and the rest stored."""
        from core.tables.writing import store_rows

        store_rows(self, load, rows, tolerant=tolerant)
