"""What spreadsheets do to a file beyond its dialect: converted codes, short rows, code pages and unsplit lines."""

import csv
import datetime as dt
import io

import openpyxl
import pytest
import xlwt

from core.errors import InputError
from core.intake import Column, Date, Integer, Number, Text
from core.intake.conversions import originals
from core.tables import exports
from tests.core.intake import dialects
from tests.core.intake.samples import COLUMNS, column_of, parse, rows
from tests.core.intake.test_files import xls
from tests.factories import export_rows, load_text, make_installation

HEADER = "code;rate_t_per_day;duration_h\r\n"
DOS_NAMES = """Tromsø Bodø Ægir Skjær Næs Ørn Åsgård på ærlig øst Sleipner-Øst Værøy Straße Groß weiß Fuß Öl Ölhafen
    Übung Änderung Länge ähnlich Malmö öffnen Müller BRÜCKE 58°07' °C m³/h"""
WESTERN = """Tromsø|Straße|„Größe“ der Anlage|the operator’s ‘best’ case|“Troll” – 12” line|Bogotá|diámetro|Šibenik
    |Corexit™ 9500|O’Neil|‹a›|geht‘s|20 °C, 5 m³|Müller|Sør|1500 €|Møre 2 øst|Guaíba|”sitat”|rock ’n’ roll"""


@pytest.mark.parametrize("encoding", ["cp850", "cp865"])
def test_an_ms_dos_file_is_never_taken_for_a_windows_one(encoding):
    for name in DOS_NAMES.replace("³", "³" if encoding == "cp850" else "²").split():
        data = f"{HEADER}{name};1;2\r\n".encode(encoding)
        with pytest.raises(InputError, match=r"MS-DOS.*--encoding cp850"):
            parse(data)
        assert rows(data, encoding="cp850") == [[name, 1, 2]]


def test_windows_text_is_not_taken_for_ms_dos():
    for name in map(str.strip, WESTERN.split("|")):
        assert rows(f"{HEADER}{name};1;2\r\n".encode("cp1252")) == [[name, 1, 2]]


@pytest.mark.parametrize(
    ("original", "saved"),
    [
        ("007", ["7"]),
        ("1.10", ["1.1", "1,1", "01. Okt", "01.okt", "2026-10-01", "01.10.2026"]),
        ("1-2", ["2-Jan", "01-Feb", "01. Feb", "2026-01-02", "1/2/2026", "01/02/26"]),
        ("1-50", ["Jan-50", "jan.50", "1950-01-01"]),
        ("MAR1", ["1-Mar", "2026-03-01"]),
        ("1.2.3", ["01.02.2003", "2003-02-01"]),
        ("2024-01-31", ["31.01.2024", "1/31/2024"]),
        ("1.100", ["1100"]),
        ("2E1", ["20", "2,00E+01"]),
        ("123456789012", ["1.23457E+11"]),
        ("true", ["WAHR", "SANN"]),
        ("Ørn", ["Ã˜rn"]),
        ("Łódź", ["?ód?"]),
        ("-A", ["'-A"]),
    ],
)
def test_a_converted_code_is_recognised_beside_its_original(original, saved):
    others = ["8", "1.2", "S7", "1-3", "2024-05-06", "Orn", "1.2.4", "007a"]
    assert originals(saved + others, [original]) == dict.fromkeys(saved, original)


def test_codes_that_only_resemble_each_other_are_not():
    codes = ["2024-01-02", "2024-02-01", "1.2.3", "1.3.2", "1-2", "2-1", "S1", "S01", "10", "100", "Ørn", "Örn"]
    assert originals(codes[:2], codes[:2]) == originals(codes[2:], codes[2:]) == {}


def test_a_suspect_code_is_reported():
    grid = [["code", "rate", "remark"], [1.1, 1, dt.date(2026, 1, 2)]]
    columns = [*COLUMNS, Column("remark", Text())]
    notes = " ".join(parse(dialects.xlsx({"A": grid}), columns).notes)
    assert '"1.1" is a number, so a code such as 007 or 1.10' in notes
    assert '"2026-01-02" is a date' in notes
    for code, cause in (("01. Feb", "is a date"), ("1,23457E+11", "is a number"), ("Ã˜rn", "looks like UTF-8")):
        assert f'"{code}" {cause}' in parse(f"{HEADER}{code};1;2").notes[0]


def test_other_conversions_are_named():
    assert "makes of 1.5" in column_of(Number(), "01. Mai")[1][0].cause
    assert "lacks its year" in column_of(Date(), "31-Jan")[1][0].cause
    assert column_of(Date(), "Mi, 31. Jan 24", "on. 31.01.2024")[0] == [dt.date(2024, 1, 31)] * 2
    assert "accounting format" in parse(f"{HEADER}A;1; -   ").notes[0]
    assert '"2.000" was read with a decimal point' in parse("id,n\nA,2.000", [Column("n", Integer())]).notes[0]
    assert '"2.227" was read with a decimal point' in parse(f"{HEADER}A;2.227;0.5").notes[0]


def test_typed_times_and_shares_read_as_they_are_shown():
    def edit(sheet):
        for column, (value, code) in enumerate([(0.25, "h:mm"), (1.5, "[h]:mm"), (0.05, "0%")]):
            sheet.write(1, column, value, xlwt.easyxf(num_format_str=code))

    columns = [Column("time", Text()), Column("duration_h", Number("h")), Column("state", Text())]
    assert rows(xls([[each.name for each in columns]], edit), columns) == [["06:00", 36, "5%"]]


@pytest.mark.parametrize("name", ["Plain", "One, two", "One; two", 'One; two, "three"'])
@pytest.mark.parametrize("saved_as", ["csv", "xlsx"])
def test_an_export_that_german_excel_did_not_split_is_read_rightly_or_named(name, saved_as):
    columns = [Column("rate", Number()), Column("code", Text())]
    exported = b"".join(exports.iter_bytes(columns, [{"rate": 1.5, "code": name}, {"rate": 2, "code": "B"}], "csv"))
    cells = list(csv.reader(io.StringIO(exported.decode()), delimiter=";"))
    grid = [row + [None] * (max(map(len, cells)) - len(row)) for row in cells]
    if (name, saved_as) == ("Plain", "csv"):
        assert rows(dialects.DE.save(grid), columns) == [[1.5, name], [2, "B"]]
    else:
        with pytest.raises(InputError, match='does not split at ","'):
            parse(dialects.DE.save(grid) if saved_as == "csv" else dialects.xlsx({"A": grid}), columns)


def test_a_blank_workbook_keeps_typed_codes_as_text():
    columns = [*COLUMNS, Column("day", Date())]
    sheet = openpyxl.load_workbook(io.BytesIO(b"".join(exports.iter_bytes(columns, [], "xlsx")))).active
    formats = [sheet.column_dimensions[letter].number_format for letter in "ABCD"]
    assert formats == ["@", "General", "General", r"yyyy\-mm\-dd"]


def short_rows(text):
    columns = [*COLUMNS, Column("tier", Integer(1, 3), required=False), Column("remark", Text(), required=False)]
    return [problem.row for problem in parse(text, columns).problems]


def test_excels_blocks_of_short_rows_load_but_one_slip_among_them_does_not():
    lines = ["code,rate,duration", *["A,1,2"] * 15, *["B,48"] * 16, "C,1,2", *["D,1,"] * 15, "E,48"]
    assert short_rows("\n".join(lines)) == []
    lines[39] = "D,48"
    assert short_rows("\n".join(lines)) == [40]


@pytest.mark.parametrize(
    ("text", "refused"),
    [
        ("code,rate,remark\nA,1,why\nB,48", []),  # a rate is no remark,
        ("code,rate,mine\nA,1,7\nB,48", [3]),  # unless the column beside it holds numbers too
        ("code,rate,tier\nA,1,2\nB,48\nC,0.5", []),  # no tier is 48 or 0.5,
        ("code,rate,tier\nA,1,2\nB,2", [3]),  # but one may be 2
        ("code,rate,duration,remark,mine\nA,1,2,x,y\nB,1,2,x", []),
        ("code,rate,duration,tier,remark,mine\nA,1,2,3,x,y\nB,48,,,x", [3]),  # 48 may be the duration
    ],
)
def test_a_short_row_is_refused_only_where_a_value_fits_another_column(text, refused):
    assert short_rows(text) == refused


def test_the_refusal_of_a_short_row_gives_a_way_through():
    (problem,) = parse("code,rate,duration\nA,1,2\nB,48").problems
    assert '"48" may belong under "duration" and not under "rate". Add 1 separator: at the row\'s end' in problem.cause
    assert rows("code,rate,duration\nA,1,2\nB,48,")[1] == ["B", 48, None]


@pytest.mark.django_db
class TestAgainstWhatIsStored:
    HEADER = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year\n"

    def load(self, *codes, frequency=0.5):
        lines = (f"Alpha,{code},leak,Statfjord C,topside,1,1,{frequency}\n" for code in codes)
        return load_text("scenarios", self.HEADER + "".join(lines))

    @pytest.fixture(autouse=True)
    def stored(self):
        make_installation()
        self.load("007", "1.1", "1.10", "1-2", frequency=0.12345678901234568)

    def test_a_converted_key_does_not_become_a_second_record(self):
        for code, original in (("7", "007"), ("02-Jan", "1-2")):
            with pytest.raises(InputError, match=f'is what a spreadsheet makes of "{original}".*put both in the file'):
                self.load(code)
        with pytest.raises(InputError, match=r"repeats row 2\. A spreadsheet may have made two codes one"):
            self.load("1.1", "1.1")
        assert len(export_rows("scenarios")) == 4
        assert self.load("007", "7", "8").created == 2

    def test_a_key_that_may_mean_another_record_is_reported(self):
        assert '"1.1" is what a spreadsheet makes of "1.10"' in self.load("1.1").text()
        assert "spreadsheet" not in self.load("1.1", "1.10", frequency=0.25).text()

    def test_a_converted_reference_is_named(self):
        budgets = "installation,scenario,start,response,surface_t,water_column_t,coastline_t,seafloor_t\n"
        with pytest.raises(InputError, match=r'unknown scenario.*makes of "007"'):
            load_text("oil-budgets", budgets + "Alpha,7,2001-01-01,no,0,0,0,0")
        assert 'makes of "1.10"' in load_text("oil-budgets", budgets + "Alpha,1.1,2001-01-01,no,0,0,0,0").text()
        tests = "installation,element,year,tests,failures\nAlpha,{},2020,10,1"
        load_text("barrier-tests", tests.format("0042"))
        with pytest.raises(InputError, match='makes of "0042"'):
            load_text("barrier-tests", tests.format("42"))
        assert [row["name"] for row in export_rows("barrier-elements")] == ["0042"]

    def test_fifteen_digits_are_no_change_and_fewer_are_reported(self):
        assert self.load("007", frequency="0.123456789012346").unchanged == 1
        assert export_rows("scenarios", code="007")[0]["frequency_per_year"] == 0.12345678901234568
        assert "only the stored ones rounded: 1" in self.load("007", frequency="1.23E-01").text()

    def test_a_point_that_was_read_as_a_thousands_separator_is_named(self):
        self.load("007", frequency=0.001)
        text = self.HEADER + "Alpha,007,leak,Statfjord C,topside,1,1,1"
        with pytest.raises(InputError, match=r"is the stored 0\.001 without its point"):
            load_text("scenarios", text.replace(",", ";"))
        assert "1 is the stored 0.001 without its point" in load_text("scenarios", text).text()


def test_a_workbook_that_lost_its_points_says_so():
    parsed = parse(dialects.xlsx({"A": [["pfd"], ["0.01"], [5], [1], [5000]]}), [Column("pfd", Number(maximum=1))])
    assert ["0.005 as 5" in problem.cause for problem in parsed.problems] == [True, False]
    assert "some numbers are text" in parsed.notes[0]
