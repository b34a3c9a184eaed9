import datetime as dt
import io
import itertools
import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.errors import InputError
from core.intake import Boolean, Column, Date, DateTime, Integer, Latitude, Longitude, Number, Text
from core.intake.text import clean
from core.tables.exports import FORMATS, iter_bytes, write_rows
from tests.core.intake.samples import rows as read_rows

awkward = st.sampled_from([*"=+-@'\"#;,\t\n <&1", "NA", "_x000D_", "1,234"]) | st.characters(codec="utf-8")
texts = st.lists(awkward, max_size=6).map("".join)
times = st.datetimes(dt.datetime(1700, 1, 1), dt.datetime(2200, 1, 1), timezones=st.just(dt.UTC))
FIELDS = {
    "name": (Text(), texts.map(lambda text: clean(text) or None)),
    "remark": (Text(multiline=True), texts.map(lambda text: clean(text, multiline=True) or None)),
    "mass_t": (Number("t"), st.floats(allow_nan=False, allow_infinity=False) | st.just(1.234)),
    "runs": (Integer(), st.integers(-(2**53) + 1, 2**53 - 1)),
    "response": (Boolean(), st.booleans()),
    "day": (Date(), st.dates()),
    "start": (DateTime(), times | times.map(lambda time: time.replace(microsecond=0))),
    "latitude": (Latitude(), st.floats(-90, 90)),
    "longitude": (Longitude(), st.floats(-180, 180)),
}
COLUMNS = [Column("id", Text())] + [Column(name, kind, required=False) for name, (kind, _) in FIELDS.items()]
records = st.fixed_dictionaries(
    {"id": st.just("A")} | {name: st.none() | values for name, (_, values) in FIELDS.items()}
)
ROW = {"id": "=1+1", "mass_t": 0.1 + 0.2, "response": False, "start": dt.datetime(2024, 1, 31, 6, tzinfo=dt.UTC)}


def export(rows, format, columns=COLUMNS):
    write_rows(columns, rows, format, out := io.BytesIO(), title="a/b: <c>")
    return out.getvalue()


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=25, derandomize=True, deadline=None, database=None)
@given(st.lists(records, max_size=12))
def test_every_export_reads_back_unchanged(format, rows):
    assert read_rows(export(rows, format), COLUMNS) == [[row[column.name] for column in COLUMNS] for row in rows]


def test_csv_is_plain_and_holds_no_formula():
    line = export([ROW | {"name": "'@x", "remark": {"a": 1}, "runs": -3}], "csv").decode().splitlines()[1]
    assert line == """'=1+1,''@x,"{""a"": 1}",0.30000000000000004,-3,no,,2024-01-31T06:00:00Z,,"""


def test_xlsx_has_typed_cells_and_a_frozen_header():
    sheet = openpyxl.load_workbook(io.BytesIO(export([ROW], "xlsx"))).active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=1+1", "s")
    assert (sheet["D2"].value, sheet["H2"].value) == (0.1 + 0.2, dt.datetime(2024, 1, 31, 6))
    assert sheet.freeze_panes == "A2"


def test_json_is_a_list_of_rows():
    (row,) = json.loads(export([ROW | {"latitude": float("nan")}], "json"))
    assert (row["id"], row["response"], row["latitude"], row["start"]) == ("=1+1", "no", None, "2024-01-31T06:00:00Z")


def test_geojson_takes_points_or_the_rows_own_geometry():
    line = {"type": "LineString", "coordinates": [[0, 1], [2, 3]]}
    features = json.loads(export([{"latitude": 58, "longitude": 0}, {"geometry": line}, {}], "geojson"))["features"]
    assert [feature["geometry"] for feature in features] == [{"type": "Point", "coordinates": [0, 58]}, line, None]


@pytest.mark.parametrize(("format", "message"), [("geojson", "no positions"), ("pdf", "not an export format")])
def test_a_wrong_format_is_refused_before_the_first_byte(format, message):
    with pytest.raises(InputError, match=message):
        iter_bytes(COLUMNS[:2], [ROW], format)


@pytest.mark.parametrize("format", FORMATS)
def test_exports_stream(format):
    endless = ({"id": "A", "runs": number} for number in itertools.count())
    assert b"".join(itertools.islice(iter_bytes(COLUMNS, endless, format), 2))


@pytest.mark.parametrize(
    ("limit", "size", "message"),
    [
        ("_XLSX_CELL_CHARS", 20, "Cell A2102"),
        ("_XLSX_ROWS", 2101, "2,100 rows"),
        ("_XLSX_SHEET_BYTES", 300_000, "2 GB"),
    ],
)
def test_a_workbook_that_meets_a_limit_late_writes_nothing(monkeypatch, limit, size, message):
    monkeypatch.setattr(f"core.tables.exports.{limit}", size)
    out = io.BytesIO()
    with pytest.raises(InputError, match=message):
        write_rows(COLUMNS[:1], [{"id": "A"}] * 2100 + [{"id": "B" * 30_000}] * 9, "xlsx", out)
    assert out.getvalue() == b""
