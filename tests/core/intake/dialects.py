"""Rows as Excel, LibreOffice and Windows save them in four regional settings. It owes nothing to our own writer.

A row holds `str`, `bool`, `int`, `Decimal`, `date`, `datetime` and None. `Share` is a number formatted as per cent.
"""

import datetime as dt
import io
from dataclasses import dataclass, replace
from decimal import Decimal
from xml.sax.saxutils import escape

import openpyxl
import xlwt

from tests.core.intake.samples import zipped


class Share(Decimal):
    pass


@dataclass(frozen=True)
class Dialect:
    separator: str
    decimal: str
    group: str
    day: str
    clock: str
    truths: tuple[str, str]
    percent: str
    errors: tuple[str, ...]
    minus: str = "-"
    numbers: str = "general"  # or grouped, or scientific
    encoding: str = "cp1252"
    quote_text: bool = False

    def but(self, **changes):
        return replace(self, **changes)

    @property
    def answers(self):
        """What its user would answer if asked, by option."""
        order = "mdy" if self.day.startswith("{m") else "dmy"
        return {"decimal": self.decimal, "date_order": order, "encoding": self.encoding.replace("865", "850")}

    def number(self, value):
        if isinstance(value, Share):
            text = f"{(value * 100).normalize():f}"
        elif self.numbers == "scientific" or 0 < abs(value) < Decimal("1e-4"):
            text = f"{float(value):.5E}"
        else:
            text = format(Decimal(value), ",f" if self.numbers == "grouped" else "f")
        marks = str.maketrans({".": self.decimal, ",": self.group, "-": self.minus})
        return text.translate(marks) + self.percent * isinstance(value, Share)

    def shown(self, value):
        if value is None or isinstance(value, str):
            return value or ""
        if isinstance(value, bool):
            return self.truths[not value]
        if not isinstance(value, dt.date):
            return self.number(value)
        text = self.day.format(d=value.day, m=value.month, y=value.year, yy=value.year % 100)
        if isinstance(value, dt.datetime):
            half = "PM" if value.hour >= 12 else "AM"
            text += " " + self.clock.format(H=value.hour, h=value.hour % 12 or 12, M=value.minute, half=half)
        return text

    def line(self, row):
        def cell(value):
            text = self.shown(value)
            needs = any(sign in text for sign in (self.separator, '"', "\n")) or (self.quote_text and text is value)
            return '"' + text.replace('"', '""') + '"' if needs else text

        return self.separator.join(map(cell, row)) + "\r\n"

    def save(self, grid):
        return "".join(map(self.line, grid)).encode(self.encoding)


_ENGLISH = ("#VALUE!", "#N/A", "#DIV/0!", "#NAME?", "#REF!", "#NUM!", "#SPILL!", "Err:502", "###")
US = Dialect(",", ".", ",", "{m}/{d}/{y}", "{H}:{M:02}", ("TRUE", "FALSE"), "%", _ENGLISH)
UK = US.but(day="{d:02}/{m:02}/{y}", clock="{H:02}:{M:02}")
_GERMAN = ("#WERT!", "#NV", "#BEZUG!", "#ZAHL!", "#ÜBERLAUF!", "Fehler:502")
DE = Dialect(";", ",", ".", "{d:02}.{m:02}.{y}", "{H:02}:{M:02}", ("WAHR", "FALSCH"), "%", _GERMAN)
_NORWEGIAN = ("#VERDI!", "#I/T", "#NAVN?", "#OVERFLYT!", "Feil:502")
NO = DE.but(group="\xa0", truths=("SANN", "USANN"), percent="\xa0%", errors=_NORWEGIAN)
SETTINGS = {"us": US, "uk": UK, "de": DE, "no": NO}
_LIBRE = {"separator": ",", "encoding": "utf-8", "quote_text": True}

TEXT_FILES = {
    **{f"excel csv {name}": each for name, each in SETTINGS.items()},
    "excel csv utf-8 us": US.but(encoding="utf-8-sig", numbers="grouped", clock="{h}:{M:02}:00 {half}"),
    "excel csv utf-8 de": DE.but(encoding="utf-8-sig", numbers="grouped"),
    "excel csv utf-8 no": NO.but(encoding="utf-8-sig", numbers="scientific", minus="\u2212"),
    "excel unicode text uk": UK.but(encoding="utf-16", separator="\t", numbers="scientific"),
    "excel unicode text de": DE.but(encoding="utf-16", separator="\t", numbers="grouped"),
    "excel unicode text no": NO.but(encoding="utf-16", separator="\t", numbers="grouped", minus="\u2212"),
    "excel ms-dos de": DE.but(encoding="cp850"),
    "excel ms-dos no": NO.but(encoding="cp865", numbers="grouped"),
    "windows no": NO.but(group=" ", numbers="grouped", clock="{H:02}.{M:02}.00"),
    "libreoffice us": US.but(**_LIBRE, day="{m:02}/{d:02}/{yy:02}", clock="{h:02}:{M:02} {half}"),
    "libreoffice de": DE.but(**_LIBRE, day="{d:02}.{m:02}.{yy:02}", percent=" %"),
    "libreoffice no": NO.but(**_LIBRE, day="{d:02}.{m:02}.{yy:02}", numbers="grouped"),
}


def _format(value):
    if isinstance(value, dt.date):
        return "m/d/yy h:mm" if isinstance(value, dt.datetime) else "m/d/yy"
    return "0.00%" if isinstance(value, Share) else "General"


def _plain(value):
    return float(value) if isinstance(value, Decimal) else value


def xlsx(grids, *, from_1904=False):
    book = openpyxl.Workbook()
    book.remove(book.active)
    if from_1904:
        book.epoch = dt.datetime(1904, 1, 1)
    for name, grid in grids.items():
        sheet = book.create_sheet(name)
        for row, values in enumerate(grid, 1):
            for column, value in enumerate(values, 1):
                sheet.cell(row, column, _plain(value)).number_format = _format(value)
    book.save(out := io.BytesIO())
    return out.getvalue()


def xls(grids):
    book, styles = xlwt.Workbook(), {}
    for name, grid in grids.items():
        sheet = book.add_sheet(name)
        for row, values in enumerate(grid):
            for column, value in enumerate(values):
                if (code := _format(value)) not in styles:
                    styles[code] = xlwt.easyxf(num_format_str=code)
                sheet.write(row, column, _plain(value), styles[code])
    book.save(out := io.BytesIO())
    return out.getvalue()


def ods(grids, dialect=NO):
    """Each cell has its value, and beside it the text that the user's settings show."""

    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        if isinstance(value, str):
            typed = '"string"'
        elif isinstance(value, bool):
            typed = f'"boolean" office:boolean-value="{str(value).lower()}"'
        elif isinstance(value, dt.date):
            typed = f'"date" office:date-value="{value.isoformat()}"'
        else:
            typed = f'"{"percentage" if isinstance(value, Share) else "float"}" office:value="{value}"'
        lines = "".join(f"<text:p>{escape(line)}</text:p>" for line in dialect.shown(value).split("\n"))
        return f"<table:table-cell office:value-type={typed}>{lines}</table:table-cell>"

    def table(name, grid):
        rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in grid)
        return f'<table:table table:name="{name}">{rows}</table:table>'

    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{''.join(map(table, grids, grids.values()))}</office:spreadsheet>"
    content = f"<office:document-content {spaces}>{body}</office:body></office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


WORKBOOKS = {"xlsx": xlsx, "xlsx from 1904": lambda grids: xlsx(grids, from_1904=True), "xls": xls, "ods": ods}
