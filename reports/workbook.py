"""A report's tables, and their workbook.

An authority reads these, so a table gets in only if it or its model declares ``sent_to_authority``. They are read
with the rights of one of the operator's viewers, and then cut down to the one installation.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from core._sending import InUse, OfInstallation, OfOperator, OfSeaArea, OfShipping
from core.access import Actor, Role, System
from core.intake import Column
from core.tables import Filter, Query, Row, table
from core.tables.exports import iter_workbook
from installations.models import Installation, SeaArea
from reports._sent import how_sent, sent_tables

PEOPLE = ("owner", "notified")  # Columns that name users.
MAX_CELL_CHARS = 32_000  # Excel holds 32,767.
CUT = " [cut here: too long for a cell]"


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[Column]
    rows: Sequence[Row]
    title: str = ""
    note: str = ""  # Such as what is left out.


def register_sheets(installation: Installation) -> list[Sheet]:
    """The installation's inputs and results as the ORM sees them now, without tables that have no rows.

    Nothing is computed: each result row carries its ``status``.
    """
    actor = System("report", role=Role.VIEWER, organisation_id=installation.operator_id)
    sheets = []
    for name, sent in sent_tables(OfInstallation).items():
        where: dict[str, list[str | None]] = {column: [value] for column, value in sent.only.items()}
        where[sent.column] = [installation.name, None] if sent.for_all_if_empty else [installation.name]
        sheets.append(sheet_of(name, actor, **where))
    own = [row for sheet in sheets for row in sheet.rows]
    for name, shared in sent_tables(InUse).items():
        if used := sorted({row[each] for row in own for each in shared.named_by if isinstance(row.get(each), str)}):
            sheets.append(sheet_of(name, actor, **{shared.column: used}))
    sheets += [sheet_of(name, actor) for name in sent_tables(OfOperator)]
    return [sheet for sheet in sheets if sheet.rows]


def sea_area_sheets(area: SeaArea | None, actor: Actor, *, scenario: str = "") -> list[Sheet]:
    """One sea area's tables, or every area's. Totals hold the installations that the actor may see."""
    sheets = []
    of_sea_area = sent_tables(OfSeaArea)
    for name in (*of_sea_area, *sent_tables(OfShipping)):
        where = {"sea_area": [area.name]} if area and name in of_sea_area else {}
        if scenario and "scenario" in table(name).key:
            where["scenario"] = [scenario]
        sheets.append(sheet_of(name, actor, **where))
    return [sheet for sheet in sheets if sheet.rows]


def sheet_of(table_name: str, actor: Actor, /, **where: Sequence[str | None]) -> Sheet:
    declared = table(table_name)
    query = Query(tuple(Filter(declared.column(name), "eq", tuple(values)) for name, values in where.items()))
    columns = [column for column in declared.columns if column.name not in PEOPLE]
    rows = [
        {column.name: row.get(column.name) for column in columns}
        for row in declared.rows(actor, query)
        # A query ignores letter case and accents, which may be all that tells two installations apart.
        if "installation" not in where or row.get("installation") in where["installation"]
    ]
    sent = how_sent(declared)
    return Sheet(table_name, columns, rows, declared.title, sent.note if sent else "")


def merged(sheets: Iterable[Sheet]) -> list[Sheet]:
    """Sheets of one name and the same columns become one, as for several installations. Shared rows stand once."""
    found: dict[tuple[str, ...], Sheet] = {}
    for sheet in sheets:
        key = (sheet.name, *(column.name for column in sheet.columns))
        if earlier := found.get(key):
            known = set(map(repr, earlier.rows))
            found[key] = replace(earlier, rows=[*earlier.rows, *(row for row in sheet.rows if repr(row) not in known)])
        else:
            found[key] = sheet
    return list(found.values())


def workbook(sheets: Iterable[Sheet]) -> bytes:
    """An XLSX file that opens with a list of its sheets. The same sheets give the same bytes; no cell is a formula."""
    sheets = merged(sheets)
    contents: list[Row] = [
        {"sheet": each.name, "title": each.title, "rows": len(each.rows), "note": each.note} for each in sheets
    ]
    contents.append({"note": "Tables without rows, retired records, users and the audit trail are left out."})
    parts = [(each.name, [column.name for column in each.columns], map(_fitted, each.rows)) for each in sheets]
    return b"".join(iter_workbook([("contents", ["sheet", "title", "rows", "note"], contents), *parts]))


def _fitted(row: Row) -> Row:
    return {
        name: cell[:MAX_CELL_CHARS] + CUT if isinstance(cell, str) and len(cell) > MAX_CELL_CHARS else cell
        for name, cell in row.items()
    }
