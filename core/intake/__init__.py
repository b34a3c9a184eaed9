"""File intake, once for all tables: `read_sheet` finds the cells, and `parse_sheet` gives them their types."""

from core.intake.kinds import (
    Boolean,
    Choice,
    Column,
    Date,
    DateTime,
    Integer,
    Kind,
    Latitude,
    Longitude,
    Number,
    Raw,
    Text,
)
from core.intake.limits import (
    MAX_CELL_CHARS,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_JSON_DEPTH,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
)
from core.intake.parsing import parse_sheet, parse_value
from core.intake.reading import open_workbook, read_page, read_sheet
from core.intake.sheet import Parsed, Problem, ReadOptions, Sheet
from core.intake.text import normalise

__all__ = [
    "MAX_CELLS",
    "MAX_CELL_CHARS",
    "MAX_COLUMNS",
    "MAX_FILE_BYTES",
    "MAX_JSON_DEPTH",
    "MAX_ROWS",
    "MAX_UNPACKED_BYTES",
    "Boolean",
    "Choice",
    "Column",
    "Date",
    "DateTime",
    "Integer",
    "Kind",
    "Latitude",
    "Longitude",
    "Number",
    "Parsed",
    "Problem",
    "Raw",
    "ReadOptions",
    "Sheet",
    "Text",
    "normalise",
    "open_workbook",
    "parse_sheet",
    "parse_value",
    "read_page",
    "read_sheet",
]
