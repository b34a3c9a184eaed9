"""A program that turns a workbook into rows.

It runs as a process of its own under a memory cap, because the native reader allocates a sheet's whole rectangle and
aborts when it cannot: one stray cell in the far corner would take the web server with it. To start quickly it imports
nothing else from the project than `riskcalc._isolation`.
"""

import contextlib
import datetime
import io
import re
import sys
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from riskcalc._isolation import serve

Merge = tuple[int, int, int]  # first row, last row and column, from zero
Page = tuple[str, bool, list[list[Any]], list[Merge]]  # name, visible, rows, merged cells
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_XLSX_FORMULA = re.compile(
    rb"<((?:\w+:)?)c\b([^<>]*)>\s*<\1f\b[^<>]*(?:/>|>[^<]*</\1f>)\s*(<\1v ?/>|<\1v></\1v>)?\s*</\1c>"
)
_XLSX_NUMBER = re.compile(rb'<c ([^<>]*?\bs="(\d+)"[^<>]*)>(?:<f\b[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]+)</v></c>')
_ODS_CELL = re.compile(rb"<table:table-cell\b([^<>]*?)(/>|>.*?</table:table-cell>)", re.DOTALL)


def _text_cell(prefix: bytes, attributes: bytes, text: bytes) -> bytes:
    attributes = re.sub(rb'\bt="\w+"', b"", attributes)
    return b'<%bc %b t="str"><%bv>%b</%bv></%bc>' % (prefix, attributes, prefix, text, prefix, prefix)


def _percent_styles(archive: zipfile.ZipFile) -> set[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return set()
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    formats = {"9", "10"} | {
        entry.get("numFmtId", "")
        for entry in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|\\.', "", entry.get("formatCode", ""))
    }
    return {
        b"%d" % n for n, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if style.get("numFmtId") in formats
    }


def _percent(value: bytes | float) -> str:
    """As the user sees it. Left as 0.05, a cell that shows 5% under a heading with % would be divided twice."""
    return f"{float(value) * 100:.14e} %"  # with an exponent, the decimal mark is never in doubt


def _patch_xlsx(xml: bytes, percent_styles: set[bytes]) -> bytes:
    def formula(cell: re.Match[bytes]) -> bytes:
        empty_text = b't="str"' in cell[2] and cell[3]
        return cell[0] if empty_text else _text_cell(cell[1], cell[2], b"#UNCALCULATED!")

    def number(cell: re.Match[bytes]) -> bytes:
        if cell[2] not in percent_styles or re.search(rb'\bt="(?!n")', cell[1]):
            return cell[0]
        return _text_cell(b"", cell[1], _percent(cell[3]).encode())

    if re.search(rb"[<:]f[ >]", xml):
        xml = _XLSX_FORMULA.sub(formula, xml)
    if percent_styles:
        xml = _XLSX_NUMBER.sub(number, xml)
    return re.sub(rb'(<(?:\w+:)?c [^<>]*)\bt="e"', rb'\1t="str"', xml) if b't="e"' in xml else xml


def _patch_ods(cell: re.Match[bytes]) -> bytes:
    attributes = cell[1]
    if b'value-type="error"' in attributes:
        text = b"#ERROR!"
    elif b"table:formula=" in attributes and b"value-type=" not in attributes and b"<text:p" not in cell[2]:
        text = b"#UNCALCULATED!"
    elif b'value-type="percentage"' in attributes and (value := re.search(rb'office:value="([^"]+)"', attributes)):
        text = _percent(value[1]).encode()
    else:
        return cell[0]
    spans = b" ".join(re.findall(rb'table:number-[\w-]+="\d+"', attributes))
    return b'<table:table-cell %b office:value-type="string"><text:p>%b</text:p></table:table-cell>' % (spans, text)


def _with_visible_faults(archive: zipfile.ZipFile) -> io.BytesIO:
    """A copy in which errors and formulas with no result are text. Calamine would give them as empty cells."""
    copy, percent_styles = io.BytesIO(), _percent_styles(archive)
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            content = archive.read(name)
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                content = _patch_xlsx(content, percent_styles)
            elif name == "content.xml":
                content = _ODS_CELL.sub(_patch_ods, content)
            target.writestr(name, content)
    copy.seek(0)
    return copy


def _ods_merges(archive: zipfile.ZipFile) -> dict[str, list[Merge]]:
    merges: dict[str, list[Merge]] = {}
    if "content.xml" in archive.namelist() and b"number-rows-spanned" in (xml := archive.read("content.xml")):
        for table in ElementTree.fromstring(xml).iter(_TABLE + "table"):
            found, top = merges.setdefault(table.get(_TABLE + "name", ""), []), 0
            for row in table.iter(_TABLE + "table-row"):
                column = 0
                for cell in row:
                    found.append((top, top + int(cell.get(_TABLE + "number-rows-spanned", 1)) - 1, column))
                    column += int(cell.get(_TABLE + "number-columns-repeated", 1))
                top += int(row.get(_TABLE + "number-rows-repeated", 1))
    return merges


def _zipped_pages(data: bytes, max_cells: int) -> Iterator[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data))
    ods_merges = _ods_merges(archive)
    book = CalamineWorkbook.from_filelike(_with_visible_faults(archive))
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) > max_cells:
                raise MemoryError
            merges = [(start[0], end[0], start[1]) for start, end in sheet.merged_cell_ranges or ()]
            rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
            yield about.name, about.visible == SheetVisibleEnum.Visible, rows, ods_merges.get(about.name, merges)


def _xls_pages(data: bytes) -> Iterator[Page]:
    # Unlike calamine, xlrd tells an error cell from an empty one.
    import xlrd  # type: ignore[import-untyped, unused-ignore]

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=sys.stderr)

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR!")
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        code = re.sub(r'"[^"]*"|\\.', "", style.format_str or "") if style else ""
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError):
                if re.match(r"\[(h+|m+|s+)\]", code, re.IGNORECASE):
                    return datetime.timedelta(days=cell.value)
                moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return moment.time() if 0 <= cell.value < 1 else moment
        return _percent(cell.value) if "%" in code else cell.value

    for sheet in book.sheets():
        merges = [(top, bottom - 1, left) for top, bottom, left, _ in sheet.merged_cells]
        yield sheet.name, not sheet.visibility, [[value(cell) for cell in row] for row in sheet.get_rows()], merges


def _pages(data: bytes, max_cells: int) -> list[Page]:
    return list(_zipped_pages(data, max_cells) if data.startswith(b"PK") else _xls_pages(data))


def main() -> None:
    serve(_pages)


if __name__ == "__main__":
    main()
