"""What a newer edition of a third party's file no longer holds."""

from collections.abc import Sequence

from core.tables import Incoming, Load, RecordTable
from core.tables.columns import path_of
from core.text import fold

MOST_NAMED = 20


def report_missing(table: RecordTable, load: Load, rows: Sequence[Incoming]) -> None:
    """Such records are kept: the file may be a part of the whole, and only the user can tell."""
    in_file = {tuple(fold(str(row.values.get(name))) for name in table.key) for row in rows}
    paths = [path_of(table.column(name)) for name in table.key]
    stored = table.model.objects.active().order_by(*paths).values_list(*paths)
    missing = [" / ".join(map(str, key)) for key in stored if tuple(fold(str(each)) for each in key) not in in_file]
    if missing:
        named = ", ".join(missing[:MOST_NAMED]) + (", ..." if len(missing) > MOST_NAMED else "")
        load.report.notes.append(
            f"In the register but not in this file: {len(missing):,} ({named}). "
            "They are kept and still count; retire those that were withdrawn."
        )
