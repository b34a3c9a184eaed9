"""Writing the workbook, blank or filled in, from the tables' declarations. It imports openpyxl, which is slow."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from core.access import OPERATOR_WRITERS, Actor
from core.db import snapshot
from core.intake import Boolean, Choice, Column, Latitude, Longitude
from core.models import Organisation
from core.tables import RecordTable, Reference, Row
from installations.models import Installation
from installations.workbook import selectors, sheets
from installations.workbook.cells import font, number_format, put
from installations.workbook.instructions import write_instructions

SPARE_ROWS = 1000  # Below the filled ones, these have drop-downs and hints too.
_MOST_CHARACTERS = 255  # Excel refuses a file with a longer hint or list.
_REQUIRED, _OPTIONAL = "FCE8B2", "E8ECF0"


def template(actor: Actor) -> bytes:
    rows: dict[RecordTable, list[Row]] = {}
    if actor.role in OPERATOR_WRITERS:
        own = Organisation.objects.get(pk=actor.organisation_id or 0)
        rows[sheets.sheet_tables()[0]] = [{"operator": own.name}]
    return _workbook("Workbook for one installation", rows, actor)


def export(installation: Installation, actor: Actor) -> bytes:
    with snapshot():
        return _workbook(f"Workbook of {installation.name}", selectors.rows_by_table(installation, actor), actor)


def heading(column: Column) -> str:
    degrees = {Latitude: "deg N", Longitude: "deg E"}
    unit = getattr(column.kind, "unit", "") or degrees.get(type(column.kind))
    text = f"{column.name} ({unit})" if unit else column.name
    return f"{text} *" if column.required else text


def _workbook(title: str, rows: Mapping[RecordTable, Sequence[Row]], actor: Actor) -> bytes:
    book: Any = Workbook()
    shown = sorted(sheets.sheet_tables(), key=lambda table: table.name not in sheets.NEEDED)
    write_instructions(book.active, title, shown)
    lists = _Lists(book.create_sheet(sheets.CHOICES), actor, rows)
    for table in shown:
        _write_sheet(book.create_sheet(table.name, -1), table, rows.get(table, ()), lists)
    book.save(file := io.BytesIO())
    return file.getvalue()


class _Lists:
    """The formula behind each drop-down. Names from the register stand on a sheet of their own."""

    def __init__(self, sheet: Any, actor: Actor, rows: Mapping[RecordTable, Sequence[Row]]) -> None:
        self.sheet, self.actor, self.rows = sheet, actor, rows
        self._placed: dict[object, str | None] = {}

    def formula(self, column: Column) -> str | None:
        if isinstance(column.kind, Choice | Boolean):
            values = column.kind.values if isinstance(column.kind, Choice) else ("yes", "no")
            inline = f'"{",".join(values)}"'
            return inline if len(inline) <= _MOST_CHARACTERS else self._place(column.name, values)
        if not isinstance(column, Reference):
            return None
        if column.within or column.model is Installation:
            return self._on_its_sheet(column)
        if (key := (column.model, repr(column.limit))) not in self._placed:
            self._placed[key] = self._place(column.name, selectors.choices(column, self.actor))
        return self._placed[key]

    def _on_its_sheet(self, column: Reference) -> str | None:
        for table in sheets.sheet_tables():
            if table.model is column.model:
                place = [each.name for each in sheets.written_columns(table)].index(column.by) + 1
                return _range(table.name, place, len(self.rows.get(table, ())) + SPARE_ROWS)
        return None

    def _place(self, title: str, names: Sequence[str]) -> str | None:
        if not names:
            return None
        place = self.sheet.max_column + (self.sheet["A1"].value is not None)
        self.sheet.column_dimensions[get_column_letter(place)].width = 36
        put(self.sheet, 1, place, title).font = font(bold=True)
        for row, name in enumerate(names, 2):
            put(self.sheet, row, place, name)
        return _range(sheets.CHOICES, place, len(names))


def _range(sheet: str, column: int, rows: int) -> str:
    letter = get_column_letter(column)
    return f"'{sheet}'!${letter}$2:${letter}${rows + 1}"


def _write_sheet(sheet: Any, table: RecordTable, rows: Sequence[Row], lists: _Lists) -> None:
    sheet.freeze_panes = "A2"
    if table.name in sheets.NEEDED:
        sheet.sheet_properties.tabColor = "E0A000"
    for place, column in enumerate(sheets.written_columns(table), 1):
        letter, style = get_column_letter(place), number_format(column)
        top = put(sheet, 1, place, heading(column))
        top.font = font(bold=True)
        top.fill = PatternFill("solid", fgColor=_REQUIRED if column.required else _OPTIONAL)
        sheet.column_dimensions[letter].width = max(len(top.value) + 3, 22 if style == "@" else 12)
        sheet.column_dimensions[letter].number_format = style
        for number, row in enumerate(rows, 2):
            put(sheet, number, place, row.get(column.name)).number_format = style
        validation = _validation(column, lists.formula(column))
        validation.add(f"{letter}2:{letter}{len(rows) + SPARE_ROWS + 1}")
        sheet.add_data_validation(validation)


def _validation(column: Column, formula: str | None) -> Any:
    """It offers and explains, but refuses nothing: the load knows synonyms and units, and some names are new."""
    values = "A name" if isinstance(column, Reference) else column.kind.describe()
    hint = f"{values[:1].upper()}{values[1:]}. {column.help}".strip()
    if len(hint) > _MOST_CHARACTERS:
        hint = hint[: _MOST_CHARACTERS - 1] + "…"
    return DataValidation(
        type="list" if formula else None,
        formula1=formula,
        allow_blank=True,
        showInputMessage=True,
        promptTitle=column.name[:32],
        prompt=hint,
    )
