"""Write rows as CSV, XLSX, JSON or GeoJSON, a batch at a time. Every export reads back through `core.intake`."""

import csv
import datetime as dt
import io
import json
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from functools import partial
from itertools import chain, islice
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO
from xml.sax.saxutils import escape

import numpy as np

from core.errors import InputError
from core.intake import Column, Date, DateTime, Latitude, Longitude, Text
from core.intake.dates import EXCEL_EPOCH
from core.intake.text import guard, quote

FORMATS: dict[str, str] = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "json": "application/json",
    "geojson": "application/geo+json",
}
Rows = Iterable[Mapping[str, object]]
Value = str | int | float | dt.date | None
_BATCH_ROWS = 2_000
_PIECE_BYTES = 2**20


def _value(cell: object) -> Value:
    if isinstance(cell, np.generic):
        cell = cell.item()
    if cell is None or isinstance(cell, str):
        return cell or None
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float | Decimal):
        return None if math.isnan(cell) else float(cell) if math.isfinite(cell) else str(cell)
    if isinstance(cell, dt.datetime):
        if cell != cell:  # NaT
            return None
        return cell.astimezone(dt.UTC).replace(tzinfo=None) if cell.tzinfo else cell
    if isinstance(cell, int | dt.date):
        return cell
    return json.dumps(cell, ensure_ascii=False, default=str) if isinstance(cell, dict | list | tuple) else str(cell)


def _iso(moment: dt.date) -> str:
    return moment.isoformat() + ("Z" if isinstance(moment, dt.datetime) else "")


def _batches(rows: Rows) -> Iterator[list[Mapping[str, object]]]:
    remaining = iter(rows)
    while batch := list(islice(remaining, _BATCH_ROWS)):
        yield batch


def _csv(names: list[str], rows: Rows) -> Iterator[bytes]:
    def text(value: Value) -> object:
        return guard(value) if isinstance(value, str) else _iso(value) if isinstance(value, dt.date) else value

    for batch in _batches(chain([dict(zip(names, names, strict=True))], rows)):
        buffer = io.StringIO()
        csv.writer(buffer).writerows([text(_value(row.get(name))) for name in names] for row in batch)
        yield buffer.getvalue().encode(errors="replace")


def _json_list(opening: bytes, items: Rows, closing: bytes) -> Iterator[bytes]:
    encode = json.JSONEncoder(ensure_ascii=False, default=_iso).encode
    yield opening
    for number, batch in enumerate(_batches(items)):
        yield ((",\n" if number else "\n") + ",\n".join(map(encode, batch))).encode(errors="replace")
    yield b"\n" + closing + b"\n"


def _record(names: list[str], row: Mapping[str, object]) -> dict[str, Value]:
    return {name: _value(row.get(name)) for name in names}


def _geojson(columns: Sequence[Column], rows: Rows) -> Iterator[bytes]:
    axes = [next((c.name for c in columns if isinstance(c.kind, kind)), "") for kind in (Longitude, Latitude)]
    remaining = iter(rows)
    first = list(islice(remaining, 1))
    if not all(axes) and not any("geometry" in row for row in first) and not any(c.name == "geometry" for c in columns):
        raise InputError("This table has no positions, so it cannot be GeoJSON. Use csv, xlsx or json.")
    names = [column.name for column in columns if column.name != "geometry"]

    def feature(row: Mapping[str, object]) -> dict[str, object]:
        point = [_value(row.get(axis)) for axis in axes]
        geometry = row.get("geometry") or (None if None in point else {"type": "Point", "coordinates": point})
        return {"type": "Feature", "geometry": geometry, "properties": _record(names, row)}

    return _json_list(b'{"type": "FeatureCollection", "features": [', map(feature, chain(first, remaining)), b"]}")


# XLSX is written here because openpyxl and XlsxWriter round floats to 16 digits, and neither can stream its output.
_XLSX_ROWS, _XLSX_CELL_CHARS = 1_048_576, 32_767
_XLSX_SHEET_BYTES = 2**31 - 1  # More would take ZIP64, which has to be chosen before the first row.
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_OFFICE = f"{_SCHEMAS}/officeDocument/2006/relationships"
_HEADING, _TEXT, _DATE, _TIME = 1, 2, 3, 4  # positions in cellXfs
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/>'
    '<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/>'
    '</font></fonts><fills count="2"><fill><patternFill patternType="none"/></fill><fill>'
    '<patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>'
    '<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="5"><xf numFmtId="0"/>'
    '<xf numFmtId="0" fontId="1" applyFont="1"/><xf numFmtId="49" applyNumberFormat="1"/>'
    '<xf numFmtId="164" applyNumberFormat="1"/><xf numFmtId="165" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def _sheet_names(titles: Sequence[str]) -> list[str]:
    """As Excel wants them: short, plain, and different whatever their letter case."""
    names: list[str] = []
    for title in titles:
        name = plain = re.sub(r"[^\w .,()-]", " ", title)[:31].strip() or "Sheet1"
        number = 1
        while name.casefold() in map(str.casefold, names):
            number += 1
            name = f"{plain[:25]} ({number})"
        names.append(name)
    return names


def _xlsx_parts(titles: Sequence[str]) -> dict[str, str]:
    paths = [f"worksheets/sheet{number}" for number in range(1, len(titles) + 1)]

    def relations(*targets: tuple[str, str]) -> str:
        links = (
            f'<Relationship Id="rId{number}" Type="{_OFFICE}/{kind}" Target="{path}"/>'
            for number, (kind, path) in enumerate(targets, 1)
        )
        return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'

    types = "".join(
        f'<Override PartName="/xl/{path}.xml" '
        f'ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in (("workbook", "sheet.main"), *((path, "worksheet") for path in paths), ("styles", "styles"))
    )
    sheets = "".join(
        f'<sheet name="{name}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(_sheet_names(titles), 1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
        f'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>{types}</Types>',
        "_rels/.rels": relations(("officeDocument", "xl/workbook.xml")),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_OFFICE}"><sheets>{sheets}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": relations(
            *(("worksheet", f"{path}.xml") for path in paths), ("styles", "styles.xml")
        ),
        "xl/styles.xml": _STYLES,
    }


def _xlsx_cell(place: str, value: Value, text_style: int) -> str:
    if value is None:
        return ""
    if isinstance(value, dt.date):
        moment = value if isinstance(value, dt.datetime) else dt.datetime.combine(value, dt.time())
        if moment.year > 1900 and not moment.microsecond:  # a serial number cannot hold the others exactly
            days = (moment - EXCEL_EPOCH) / dt.timedelta(days=1)
            return f'<c r="{place}" s="{_TIME if moment is value else _DATE}"><v>{days!r}</v></c>'
        value = _iso(value)
    if not isinstance(value, str):
        return f'<c r="{place}"><v>{value!r}</v></c>'
    if len(value) > _XLSX_CELL_CHARS:
        raise InputError(f"Cell {place} is longer than a workbook allows. Export as csv or json.")
    text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", escape(_NOT_XML.sub("\ufffd", value), {"\r": "&#13;"}))
    return f'<c r="{place}" s="{text_style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


class _Pipe:
    """A write-only file whose bytes are taken out as they come."""

    def __init__(self) -> None:
        self.parts: list[bytes] = []

    def write(self, data: bytes) -> int:
        self.parts.append(data)
        return len(data)

    def flush(self) -> None:
        pass

    def take(self) -> bytes:
        data, self.parts = b"".join(self.parts), []
        return data


def _xlsx_column(place: int, column: str | Column) -> str:
    """Cells that are typed in later take this format. As text, the code 1.10 stays what it is."""
    style = {Text: _TEXT, Date: _DATE, DateTime: _TIME}.get(type(getattr(column, "kind", None)), 0)
    return f'<col min="{place}" max="{place}" width="21" style="{style}" customWidth="1"/>'


def _xlsx_sheet(columns: Sequence[str | Column], rows: Rows) -> Iterator[str]:
    from openpyxl.utils import get_column_letter  # slow to import

    names = [column if isinstance(column, str) else column.name for column in columns]
    letters = {name: get_column_letter(place) for place, name in enumerate(names, 1)}
    yield (
        f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" '
        'activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{''.join(_xlsx_column(*each) for each in enumerate(columns, 1))}</cols><sheetData>"
    )
    for number, row in enumerate(chain([dict(zip(names, names, strict=True))], rows), 1):
        if number > _XLSX_ROWS:
            raise InputError(f"A workbook holds at most {_XLSX_ROWS - 1:,} rows. Export as csv, or filter.")
        style = _HEADING if number == 1 else _TEXT
        cells = (_xlsx_cell(f"{letters[name]}{number}", _value(row.get(name)), style) for name in names)
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def iter_workbook(sheets: Sequence[tuple[str, Sequence[str | Column], Rows]]) -> Iterator[bytes]:
    """An XLSX file from each sheet's title, columns (or their names) and rows. The same sheets give the same bytes."""
    pipe: Any = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for path, xml in _xlsx_parts([title for title, _, _ in sheets]).items():
            with archive.open(path, "w") as part:
                part.write(xml.encode())
        for place, (_, columns, rows) in enumerate(sheets, 1):
            with archive.open(f"xl/worksheets/sheet{place}.xml", "w") as sheet:
                size = 0
                for number, xml in enumerate(_xlsx_sheet(columns, rows), 1):
                    data = xml.encode()
                    if (size := size + len(data)) > _XLSX_SHEET_BYTES:
                        raise InputError("A workbook's sheet holds at most 2 GB. Export as csv, or filter.")
                    sheet.write(data)
                    if number % _BATCH_ROWS == 0:
                        yield pipe.take()
    yield pipe.take()


def iter_bytes(columns: Sequence[Column], rows: Rows, format: str, *, title: str = "") -> Iterator[bytes]:
    """The file in pieces. A format that does not suit the table raises InputError here, before the first piece."""
    names = [column.name for column in columns]
    match format:
        case "csv":
            return _csv(names, rows)
        case "xlsx":
            return iter_workbook([(title, columns, rows)])
        case "json":
            return _json_list(b"[", (_record(names, row) for row in rows), b"]")
        case "geojson":
            return _geojson(columns, rows)
    raise InputError(f"{quote(format)} is not an export format. Use {', '.join(FORMATS)}.")


def _spooled(pieces: Iterator[bytes]) -> Iterator[bytes]:
    """Takes all the pieces at once, to disk if they are many, and gives them out again."""

    def replay() -> Iterator[bytes]:
        with SpooledTemporaryFile(8 * _PIECE_BYTES) as file:
            for piece in pieces:
                file.write(piece)
            file.seek(0)
            yield b""
            yield from iter(partial(file.read, _PIECE_BYTES), b"")

    next(replayed := replay())
    return replayed


def _past_refusals(pieces: Iterator[bytes], format: str) -> Iterator[bytes]:
    """The same pieces, once none can be refused any more. Any row may pass a workbook's limits, so it is made whole."""
    if format == "xlsx":
        return _spooled(pieces)
    return chain([next(pieces, b"")], pieces)


def write_rows(columns: Sequence[Column], rows: Rows, format: str, out: BinaryIO, *, title: str = "") -> None:
    for piece in _past_refusals(iter_bytes(columns, rows, format, title=title), format):
        out.write(piece)
