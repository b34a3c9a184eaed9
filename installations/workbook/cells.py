"""Putting values into an openpyxl sheet so that they read back the same."""

import datetime as dt
import re
from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font

from core.intake import Boolean, Choice, Column, Date, DateTime, Text
from core.tables.columns import as_text


def number_format(column: Column) -> str:
    """Text is marked as text, or a spreadsheet would turn the code 1-2 into a date."""
    if isinstance(column.kind, Text | Choice | Boolean | DateTime):
        return "@"
    return "yyyy-mm-dd" if isinstance(column.kind, Date) else "General"


def put(sheet: Any, row: int, column: int, value: object) -> Any:
    cell = sheet.cell(row, column)
    if type(value) in (int, float):
        cell.value = repr(value)  # openpyxl would round a float to 16 digits.
        cell.data_type = "n"
    elif type(value) is dt.date and value.year > 1900:
        cell.value = value
    elif value is not None:
        text = ILLEGAL_CHARACTERS_RE.sub("\N{REPLACEMENT CHARACTER}", as_text(value))
        cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
        cell.data_type = "s"  # Also where it begins with "=".
    return cell


def font(*, size: int = 11, **style: Any) -> Any:
    """The default font in another style. Without its name, a spreadsheet picks another."""
    return Font(name="Calibri", size=size, **style)
