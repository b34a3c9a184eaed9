"""A table of records that users load, edit and retire."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

from core.access import Actor
from core.intake import Boolean, Column
from core.models import Record
from core.tables._shape import Forecast
from core.tables.incoming import Incoming, Load
from core.tables.listings import ModelTable
from core.tables.query import Query
from core.tables.saving import store_rows

RETIRED = Column("retired", Boolean(), required=False, help="Retires or restores the record.")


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

    def forecast(self, record: Any) -> Forecast:
        """What saving will set off, for the form and a load's report. Gets a record that has passed ``check``."""
        return Forecast()

    def incoming(self, load: Load) -> list[Incoming]:
        """The rows of a file that has this table's own columns."""
        return Incoming.from_parsed(load.parse(load.read(self.file_columns), self.file_columns))

    def load(self, load: Load) -> None:
        """Strict: one bad row refuses the file. Override it to read a third party's layout, then call ``store``."""
        self.store(load, self.incoming(load))

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        """Create or update by natural key. If ``tolerant``, rows with problems are set aside and the rest stored."""
        store_rows(self, load, rows, tolerant=tolerant)
