"""Find the table in rows of cells: its header, a row of units, and the rows that are data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

import pandas as pd

from core.errors import InputError
from core.intake import limits
from core.intake.headings import Vocabulary
from core.intake.kinds import Latitude, Longitude, Number
from core.intake.text import UNSTORABLE, as_text, clean, quote
from core.intake.units import parse_unit

Row = tuple[int, list[Any]]  # the user's row number, and the cells
_BLANK = " \t\r\n\xa0\u200b\u202f\ufeff"


def is_filled(cell: object) -> bool:
    return bool(cell.strip(_BLANK)) if isinstance(cell, str) else cell is not None


def filled_rows(rows: Iterable[list[Any]], start: int = 1) -> Iterator[Row]:
    return ((number, cells) for number, cells in enumerate(rows, start) if any(map(is_filled, cells)))


def find_header(top: Sequence[Row], vocabulary: Vocabulary) -> tuple[int, set[str]]:
    """The position of the row that names most columns, and those columns. Failing that, the first full row."""
    best: tuple[int, set[str]] = (0, set())
    examined = 0
    for position, (_, cells) in enumerate(top):
        limits.check_size(0, width := sum(map(is_filled, cells)))
        if (examined := examined + width) > limits.MAX_TITLE_CELLS:
            break
        names = vocabulary.recognised(cells)
        if len(names) > len(best[1]):
            best = (position, names)
        if len(names) > max(2, len(vocabulary.columns) * 0.8):
            break
    if best[1] or not top:
        return best
    widths = [0 if as_text(cells[0]).startswith("#") else sum(map(is_filled, cells)) for _, cells in top]
    return next(position for position, width in enumerate(widths) if width * 2 > max(widths) or not max(widths)), set()


def _with_units(headings: list[str], row: list[Any], vocabulary: Vocabulary) -> list[str] | None:
    """The headings with the units of the row below them; None if that row is data."""
    combined, has_unit = list(headings), False
    for position, (heading, cell) in enumerate(zip(headings, row, strict=False)):
        text = clean(as_text(cell))
        unit = text.strip("()[] ")
        if unit in ("", heading) or not (match := vocabulary.match(heading)):
            continue
        if unit in ("-", "–"):
            has_unit |= isinstance(match.column.kind, Number)
            continue
        is_unit = len(unit) < 40 and not unit.isdigit() and parse_unit(unit) is not None
        if isinstance(match.column.kind, Number | Latitude | Longitude):
            if not is_unit and not re.fullmatch(r"[(\[]\D.*[)\]]|(°|deg\w*) ?[NE]|WGS ?84", text):
                return None
            has_unit = True
        elif text[0] not in "([" and not re.fullmatch(
            r"units?:?|einheit|enhet|text|utc|yes/no|[ymd]+\W.*", unit.lower()
        ):
            return None
        combined[position] = f"{heading} ({unit})"
    return combined if has_unit else None


def _check_split(headings: list[str], vocabulary: Vocabulary) -> None:
    """A spreadsheet that expects another separator puts each line of a CSV file into its first cell."""
    filled = [heading for heading in headings if heading]
    for separator in ",;" if len(filled) == 1 else "":
        if len(vocabulary.recognised(filled[0].split(separator)[: limits.MAX_COLUMNS])) > 1:
            raise not_split(separator)


def not_split(separator: str) -> InputError:
    return InputError(
        f'Whole lines stand in one cell, as when a spreadsheet opens a CSV file but does not split at "{separator}". '
        "Start again from the XLSX template or export, or import the CSV file with that separator."
    )


@dataclass
class Layout:
    headings: list[str]  # empty where a column has none
    rows: Iterator[Row]
    header_row: int = 1


def lay_out(rows: Iterator[Row], vocabulary: Vocabulary, notes: list[str]) -> Layout:
    """`notes` is complete once the layout's rows have been read."""
    top = list(islice(rows, limits.MAX_TITLE_ROWS + 1))
    if not top:
        raise InputError("The file is empty.")
    position, _ = find_header(top, vocabulary)
    number, header = top[position]
    if position:
        notes.append(f"The headings are in row {number}; the rows above it were skipped.")
    written = headings = [clean(as_text(cell)) for cell in header]
    _check_split(written, vocabulary)
    limits.check_size(0, max((place + 1 for place, heading in enumerate(headings) if heading), default=0))
    body = top[position + 1 :]
    if body and (combined := _with_units(headings, body[0][1], vocabulary)):
        notes.append(f"Row {body.pop(0)[0]} was read as the units of the columns.")
        headings = combined
    first = next((place for place, heading in enumerate(written) if heading), 0)

    def data() -> Iterator[Row]:
        repeats = 0
        for row in chain(body, rows):
            cells = row[1]
            suspect = len(written) > 1 and len(cells) > first and cells[first] in (header[first], written[first])
            if suspect and [clean(as_text(cell)) for cell in cells] == written:
                repeats += 1
            else:
                yield row
        if repeats:
            notes.append(f"Rows that repeat the headings were skipped: {repeats}.")

    return Layout(headings, data(), number)


def check_text(cells: Sequence[object], numbers: Sequence[int], heading: str) -> None:
    """Refuse text that is too long or that the database cannot hold."""
    for number, cell in zip(numbers, cells, strict=True):
        if isinstance(cell, str) and (len(cell) > limits.MAX_CELL_CHARS or UNSTORABLE.search(cell)):
            cause = "holds a character that cannot be stored (NUL or half a surrogate pair)"
            if len(cell) > limits.MAX_CELL_CHARS:
                cause = f"is longer than the limit of {limits.MAX_CELL_CHARS:,} characters"
            raise InputError(f"Row {number}, column {quote(heading)}: the cell {cause}.")


def frame(headings: Sequence[str], columns: Sequence[Any], numbers: Sequence[int]) -> pd.DataFrame:
    """The cells of a sheet. Columns with neither heading nor values are left out."""
    index = pd.Index(numbers, dtype="int64")
    kept = {
        place: pd.Series(cells, index=index, dtype=getattr(cells, "dtype", object), copy=False)
        for place, cells in enumerate(columns)
        if headings[place] or any(map(is_filled, cells))
    }
    table = pd.DataFrame(kept, index=index, copy=False)
    table.columns = pd.Index([headings[place] or f"(column {place + 1}, no heading)" for place in kept], dtype=object)
    return table


def frame_of_rows(headings: Sequence[str], rows: Sequence[Row]) -> pd.DataFrame:
    """As `frame`, from rows of typed cells."""
    width = max([len(headings), *(len(cells) for _, cells in rows)])
    limits.check_size(len(rows), width)
    headings = [*headings, *[""] * (width - len(headings))]
    if any(UNSTORABLE.search(heading) or len(heading) > limits.MAX_CELL_CHARS for heading in headings):
        raise InputError("A heading is too long, or holds a character that cannot be stored.")
    numbers = [number for number, _ in rows]
    columns = []
    for place, heading in enumerate(headings):
        cells = [row[place] if place < len(row) else None for _, row in rows]
        # True equals 1, so as a bool it would pass for a number.
        columns.append([str(cell).lower() if isinstance(cell, bool) else cell for cell in cells])
        check_text(cells, numbers, heading)
    return frame(headings, columns, numbers)
