"""The workbook's first sheet: how to fill it in, and what each sheet is for."""

from collections.abc import Sequence
from typing import Any

from openpyxl.styles import Alignment
from openpyxl.worksheet.hyperlink import Hyperlink

from core.tables import RecordTable
from installations.workbook import sheets
from installations.workbook.cells import font, put

STEPS = (
    "Fill in the sheets installations (one row) and scenarios. That gives a first result. Fill in any others that you "
    "have data for, and leave the rest empty.",
    "Type the installation's name and its operator only on the sheet installations.",
    "A heading with * is required. Its unit is in brackets; a value may carry another, as in 2 d for a duration in "
    "hours. Select a cell to see what its column means.",
    "You may paste a table of your own over a sheet, with its headings, and delete the columns that you do not use.",
    'Load it on the page "Load a workbook", or with: riskregister workbook load FILE. One fault stores nothing, and '
    "every fault is listed with its sheet, row and column.",
    "Load it again whenever it changes. An empty cell clears the stored value. A row that you delete here stays in the "
    "register: retire it there.",
    "For a drift study without weather data, put a name on the sheet generated-weather, and give that name as wind and "
    "current on the sheet studies. Its results are for screening only.",
    "Oils are shared by all operators, so only a site administrator or an authority adds one. Oil budgets, metocean "
    "files and networks are loaded on their own.",
)
_LINE_CHARACTERS, _LINE_POINTS = 115, 15


def write_instructions(sheet: Any, title: str, tables: Sequence[RecordTable]) -> None:
    sheet.title, sheet.sheet_view.showGridLines = sheets.INSTRUCTIONS, False
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 24, 110
    put(sheet, 1, 1, title).font = font(bold=True, size=14)
    for row, text in enumerate(STEPS, 3):
        _line(sheet, row, f"{row - 2}.", text).alignment = Alignment(horizontal="right", vertical="top")
    top = len(STEPS) + 4
    for column, heading in enumerate(("Sheet", "What it holds"), 1):
        put(sheet, top, column, heading).font = font(bold=True)
    for row, table in enumerate(tables, top + 1):
        link = _line(sheet, row, table.name, table.help)
        link.hyperlink = Hyperlink(link.coordinate, location=f"'{table.name}'!A2")
        link.font = font(color="1A5FA8", underline="single", bold=table.name in sheets.NEEDED)


def _line(sheet: Any, row: int, first: str, text: str) -> Any:
    put(sheet, row, 2, text).alignment = Alignment(wrap_text=True, vertical="top")
    sheet.row_dimensions[row].height = _LINE_POINTS * (len(text) // _LINE_CHARACTERS + 1) + 2
    cell = put(sheet, row, 1, first)
    cell.alignment = Alignment(vertical="top")
    return cell
