"""Read CSV, TSV and other separated text."""

import csv
import io
import re
from array import array
from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.intake import limits
from core.intake.headings import Vocabulary
from core.intake.kinds import Number
from core.intake.layout import Layout, Row, check_text, filled_rows, find_header, frame, is_filled, lay_out, not_split
from core.intake.sheet import ReadOptions, Sheet
from core.intake.short_rows import ShortRows
from core.intake.text import quote, unguard

_NAMED = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "pipe": "|", "space": " "}
_USUAL_DECIMAL = {",": ".", ";": ","}
_SEP_LINE = re.compile(rb'"?sep=([^\r\n"\w\x80-\xff])"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_CHUNK_ROWS = 20_000


class _QuoteError(InputError):
    pass


def _lines(data: bytes) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="")
    while line := text.readline(limits.MAX_LINE_CHARS + 1):
        if len(line) > limits.MAX_LINE_CHARS:
            raise InputError(f"A line of the file is longer than the limit of {limits.MAX_LINE_CHARS:,} characters.")
        yield line


def _records(data: bytes, separator: str, *, strict: bool = True) -> Iterator[list[str]]:
    number = row_chars = 0

    def lines() -> Iterator[str]:
        nonlocal row_chars
        for line in _lines(data):
            if (row_chars := row_chars + len(line)) > limits.MAX_ROW_CHARS:
                raise InputError(f"Row {number + 1} is longer than the limit of {limits.MAX_ROW_CHARS:,} characters.")
            yield line

    try:
        for record in csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=strict):
            number, row_chars = number + 1, 0
            if strict and len(record) > limits.MAX_ROW_CELLS:
                limits.check_size(0, len(record))
            if number > limits.MAX_ROWS:  # empty rows count too, or a file of line breaks would take minutes
                limits.check_size(number - 1, 0)
            yield record
    except csv.Error as error:
        if not strict:
            return
        if "field limit" in str(error):
            cause = f"a cell is longer than {limits.MAX_CELL_CHARS:,} characters, or a quotation mark is never closed"
        else:
            cause = 'a quotation mark (") is never closed, or text follows the closing one'
        raise _QuoteError(f"Row {number + 1}: {cause}.") from None


def _separator(data: bytes, vocabulary: Vocabulary) -> str:
    """The separator under which the header names most columns."""
    sample = data[:200_000]

    def fit(separator: str) -> tuple[int, int]:
        top = list(islice(filled_rows(_records(sample, separator, strict=False)), limits.MAX_TITLE_ROWS + 1))
        position, names = find_header(top, vocabulary)
        return len(names), len(top[position][1]) if top else 0

    candidates = [separator for separator in ",;\t|" if separator == "," or separator.encode() in sample]
    return max(candidates, key=fit) if len(candidates) > 1 else ","


def _too_many(number: int, count: int, width: int) -> InputError:
    return InputError(
        f"Row {number} has {count} values, but there are {width} headings. "
        "Put quotation marks around values that hold the separator, or add the missing heading."
    )


def _is_whole_line(cell: str, separator: str, width: int) -> bool:
    return '"' in cell and len(next(_records(cell.encode(), separator, strict=False), ())) == width


def _even_rows(
    layout: Layout, separator: str, width: int, short: ShortRows, lengths: dict[int, int], notes: list[str]
) -> Iterator[Row]:
    """Rows of exactly `width` cells. A surplus means that values may have shifted, so it is never cut off.

    `lengths` is filled with the first row of each length.
    """
    skipped: Counter[str] = Counter()
    for number, cells in layout.rows:
        if len(cells) < width and cells[0].startswith("#") and (len(cells) == 1 or cells[0].startswith("# ")):
            skipped["Comment rows that were skipped"] += 1
            continue
        lengths.setdefault(len(cells), number)
        if len(cells) > width and any(map(is_filled, cells[width:])):
            raise _too_many(number, len(cells), width)
        if len(cells) == 1 < width and _is_whole_line(cells[0], separator, width):
            raise not_split(separator)
        short.see(number, cells)
        if len(cells) > width:
            del cells[width:]
        elif len(cells) < width:
            skipped["Rows with fewer values than headings, whose last columns were read as empty"] += 1
            cells += [""] * (width - len(cells))
        yield number, cells
    # Even an empty surplus is a shift, unless every row ends with the same spare separators.
    if len(lengths) > 1 and (longest := max(lengths)) > len(layout.headings):
        raise _too_many(lengths[longest], longest, width)
    notes += [f"{what}: {count}." for what, count in skipped.items()]


def _floats(chunks: list[str], mark: str, *, certain: bool) -> tuple[NDArray[np.float64], bool] | None:
    """A column of plain numbers as floats, and whether it proves its mark. None if it needs a closer look."""
    if any(re.search(rf"[^0-9eE+\-{mark}\0]", chunk) for chunk in chunks):
        return None
    proof = re.compile(rf"\0-?0[{mark}]|[{mark}](\d{{4}}|\d\d?[\0eE])")
    proven = any(mark in chunk and proof.search(f"\0{chunk}\0") for chunk in chunks)
    if not proven and not certain and any(mark in chunk for chunk in chunks):
        return None
    try:
        parts = [np.array([float(cell or "nan") for cell in chunk.replace(mark, ".").split("\0")]) for chunk in chunks]
    except ValueError:
        return None
    return np.concatenate(parts), proven


def _strings(chunks: list[str]) -> list[str]:
    cells: list[str] = []
    for chunk in chunks:
        shared: dict[str, str] = {}
        parts = map(unguard, chunk.split("\0")) if "'" in chunk else chunk.split("\0")
        cells += [shared.setdefault(cell, cell) for cell in parts]
    return cells


def _read(data: bytes, separator: str, vocabulary: Vocabulary, options: ReadOptions) -> Sheet:
    notes: list[str] = []
    layout = lay_out(filled_rows(_records(data, separator)), vocabulary, notes)
    width = max((place + 1 for place, heading in enumerate(layout.headings) if heading), default=1)
    headings = layout.headings[:width]
    # Lines that it left whole end in the spreadsheet's own separator, which would become part of the last value.
    if width > 1 and separator + headings[-1][-1] in (",;", ";,") and vocabulary.match(headings[-1]):
        raise not_split(separator)
    short, lengths = ShortRows(layout.headings, width, vocabulary, layout.header_row), dict[int, int]()
    rows = _even_rows(layout, separator, width, short, lengths, notes)
    numbers = array("q")
    # Each chunk of a column is held as one string, which takes a fifth of the memory of separate ones.
    packed: list[list[str]] = [[] for _ in headings]
    while chunk := list(islice(rows, _CHUNK_ROWS)):
        numbers.extend(number for number, _ in chunk)
        limits.check_size(len(numbers), width)
        for heading, chunks, cells in zip(headings, packed, zip(*(row for _, row in chunk), strict=True), strict=True):
            if max(map(len, cells)) > limits.MAX_CELL_CHARS:
                check_text(cells, numbers[-len(chunk) :], heading)
            chunks.append("\0".join(cells))
    columns: list[object] = []
    proven = set()
    usual = _USUAL_DECIMAL.get(separator, "")
    for heading, chunks in zip(headings, packed, strict=True):
        found = None
        if len(chunks) > 1 and (match := vocabulary.match(heading)) and isinstance(match.column.kind, Number):
            mark = "," if any("," in chunk for chunk in chunks) else "."
            found = _floats(chunks, mark, certain=mark == options.decimal)
            proven |= {mark} if found and found[1] else set()
        columns.append(found[0] if found else _strings(chunks))
        chunks.clear()
    sheet = Sheet(
        frame(headings, columns, numbers), notes=notes, usual_decimal=usual, proven_decimals=frozenset(proven)
    )
    sheet.shifted = short.shifted(list(lengths))
    return sheet


def read_delimited(data: bytes, vocabulary: Vocabulary, options: ReadOptions) -> Sheet:
    """`data` is UTF-8 with no NUL."""
    separator = _NAMED.get((options.separator or "").lower(), options.separator)
    if separator and (len(separator) != 1 or not separator.isascii() or separator in '"\r\n\0'):
        raise InputError(f"--separator must be one character, or tab or space, not {quote(separator)}.")
    if declared := _SEP_LINE.match(data):
        separator, data = separator or declared[1].decode(), data[declared.end() :]
    if b'"' not in data:  # Then each line is a row, and counting them is far quicker than reading them.
        limits.check_size(data.count(b"\n") - 1, 0)
    separator = separator or _separator(data, vocabulary)
    try:
        return _read(data, separator, vocabulary, options)
    except _QuoteError:
        if separator == "," and re.match(rb"[^\n]*;\r?\n", data) and b'";' in data:
            raise not_split(separator) from None
        # Spaces after a closing quotation mark, and quotation marks in comments at the top, are harmless.
        tidy = re.sub(rb'" +(?=[\r\n' + re.escape(separator.encode()) + rb"]|\Z)", b'"', data)
        tidy = re.sub(rb"\A(?:#[^\r\n]*[\r\n]+)+", lambda comments: comments[0].replace(b'"', b""), tidy)
        if tidy == data:
            raise
        return _read(tidy, separator, vocabulary, options)
