"""The largest input that is read. docs/limits.md states the same figures."""

from core.errors import InputError

MAX_FILE_BYTES = 256 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_ZIP_MEMBERS = 2_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 30_000_000
MAX_CELL_CHARS = 100_000
MAX_LINE_CHARS = 1_000_000
MAX_ROW_CHARS = 5_000_000  # Quoted line breaks let one row span many lines.
MAX_ROW_CELLS = 20_000  # With the empty ones. A spreadsheet may write all of its 16,384 columns.
MAX_JSON_DEPTH = 32
MAX_JSON_CONTAINERS = 10_000_000  # Lists and objects: each takes 2 bytes of a file, and about 100 of memory.
MAX_SHAPE_BYTES = 160 * 2**20  # Ten million points.
MAX_PROBLEMS = 1_000_000
MAX_TITLE_ROWS = 100
MAX_TITLE_CELLS = 3_000
MAX_WORKBOOK_MEMORY_BYTES = 2 * 2**30
MAX_WORKBOOK_SECONDS = 120


def check_size(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(f"The file has more than {limit:,} {what}, which is the limit. Split it.")
