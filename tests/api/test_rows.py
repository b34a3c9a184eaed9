import io

import pandas as pd
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import example, given, settings
from hypothesis import strategies as st

from api.v1 import cells
from core import audit
from core.intake import Column, Latitude, Number, parse_value
from core.models import AuditEvent, SourceFile
from core.tables import services
from core.tables.columns import as_text
from installations.models import Installation
from spills.scenarios.models import Scenario
from tests.api.support import Api, content, refusal
from tests.factories import make_organisation, make_user

NEW = {"installation": "Alpha", "code": "N1", "category": "leaks", "oil": "Statfjord C", "release": "topside"}
NEW |= {"rate_t_per_day": 1.234, "duration_h": 24, "frequency_per_year": 1e-05}
ROWS, LOAD, LOAD_ROWS = (f"tables/scenarios/{end}" for end in ("rows", "load", "load-rows"))


def read_workbook(file):
    return pd.read_excel(file, engine="openpyxl")


def codes(api, **query):
    return [row["code"] for row in api.rows("scenarios", **query)]


def last_event():
    event = AuditEvent.objects.filter(table_name="spills_scenario").latest("pk")
    return event.user, event.channel, event.reason


def causes(response):
    assert refusal(response) == (422, "invalid_rows")
    return {(each["row"], each["field"]): each["detail"] for each in response.json()["errors"]}


def test_the_catalogue_gives_units_and_references(editor):
    table = editor.json("tables/scenarios")
    columns = {each["name"]: each for each in table["columns"]}
    assert table["key"] == ["installation", "code"] and table["can_edit"]
    assert (columns["duration_h"]["unit"], columns["duration_h"]["type"]) == ("h", "number")
    assert columns["oil"]["references"] == "oils" and columns["release"]["choices"] == ["topside", "subsea"]


def test_filter_search_and_sort(editor):
    assert codes(editor) == ["L1", "B1"] and codes(editor, sort="-rate_t_per_day") == ["B1", "L1"]
    assert codes(editor, rate_t_per_day__gt=100) == codes(editor, q="blow") == codes(editor, release="SUBSEA") == ["B1"]
    assert codes(editor, code=["L1", "B1", "X"]) == codes(editor, tier="") == ["L1", "B1"]
    assert codes(editor, code="") == []


@pytest.mark.parametrize(
    "query",
    [
        "colour=red",
        "colour=",
        "duration_h__near=1",
        "duration_h=long",
        "duration_h=1,234",
        "sort=colour",
        "page=0",
        "page=1&page=2",
        "page_size=1001",
        "retired=perhaps",
        "format=csv",
        "q=%00",
    ],
)
def test_nothing_in_a_query_is_ignored(editor, query):
    assert refusal(editor.get(f"{ROWS}?{query}")) == (422, "invalid_request")


def test_paging_is_stable_through_ties_and_ends(editor):
    assert editor.post(LOAD_ROWS, rows=[NEW | {"code": f"N{n}"} for n in range(9)]).json()["created"] == 9
    seen, positions, address = [], set(), f"{ROWS}?sort=-duration_h&page_size=4&installation=Alpha"
    while address:
        page = editor.json(address)
        seen, address = seen + [row["code"] for row in page["rows"]], page["next"]
        positions.add(page["audit_position"])
    assert seen == ["B1", "L1", *(f"N{n}" for n in range(9))] and page["count"] == 11 and len(positions) == 1
    assert codes(editor, page=10**9) == []


def test_a_page_takes_as_many_queries_for_many_rows_as_for_few(editor, django_assert_max_num_queries):
    editor.post(LOAD_ROWS, rows=[NEW | {"code": f"N{n}"} for n in range(60)])
    with django_assert_max_num_queries(8):
        assert len(codes(editor)) == 62


def test_create_keeps_numbers_and_is_audited(editor):
    response = editor.post(ROWS, row=NEW, reason="New study")
    assert response.status_code == 201 and NEW.items() <= response.json()["row"].items()
    assert Scenario.objects.get(code="N1").rate_t_per_day == 1.234
    assert editor.get(response["Location"])["ETag"] == response["ETag"]
    assert last_event() == ("editor", "api", "New study")
    assert "exists already" in causes(editor.post(ROWS, row=NEW))[None, "code"]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(10**7), 10**7).map(lambda n: n / 1000))
@example(1.234)
@example(-100.125)
def test_no_number_changes_on_its_way_to_the_write_path(number):
    assert parse_value(Number(), as_text(number)) == number
    assert abs(number) > 90 or parse_value(Latitude(), as_text(number)) == number


def test_infinity_does_not_pass_for_unknown():
    assert [cells._cell(Column("x", Number()), float(each)) for each in ("inf", "nan", "0")] == ["inf", None, 0]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ({"rate_t_per_day": "1,234"}, "JSON number"),
        ({"rate_t_per_day": True}, "JSON number"),
        ({"rate_t_per_day": 10**400}, "JSON number"),
        ({"rate_t_per_day": -1}, "above 0"),
        ({"rate_t_per_day": None}, "required"),
        ({"tier": 1.5}, "whole number"),
        ({"description": 7}, "string"),
        ({"description": "a\0b"}, "cannot be stored"),
        ({"description": "\ud800"}, "cannot be stored"),
        ({"duration": 3}, "no column"),
        ({"_id": 3}, "only read"),
        ({"oil": "Statfjord"}, "Statfjord C"),
    ],
)
def test_a_bad_cell_is_refused_on_every_path(editor, leak, cell, cause):
    (name,), head = cell, audit.head()
    assert cause in causes(editor.post(ROWS, row=NEW | cell))[None, name]
    assert cause in causes(editor.patch(leak, cell))[None, name]
    assert cause in causes(editor.post(LOAD_ROWS, rows=[NEW | cell]))[1, name]
    assert audit.head() == head


def test_a_date_is_never_guessed(desk):
    row = {"id": "A1", "year": 2020, "type": "fire", "date": "01/02/2020"}
    assert "2024-01-31" in causes(Api(desk.reviewer).post("tables/accidents/rows", row=row))[None, "date"]


def test_the_second_of_two_editors_gets_a_conflict(desk, editor, leak):
    etag = editor.get(leak)["ETag"]
    assert refusal(editor.patch(leak, {"duration_h": 2}, etag=None)) == (428, "precondition_required")
    assert refusal(editor.patch(leak, {"duration_h": 2}, etag=etag, reason=" ")) == (422, "invalid_request")
    first = editor.patch(leak, {"duration_h": 12.125, "description": "x"}, etag=etag, reason="Measured")
    assert first.json()["row"]["rate_t_per_day"] == 100 and last_event() == ("editor", "api", "Measured")
    assert refusal(Api(desk.approver).patch(leak, {"duration_h": 3}, etag=etag)) == (412, "changed")
    row = editor.patch(leak, {"description": None}, etag=first["ETag"]).json()["row"]
    assert (row["duration_h"], row["description"]) == (12.125, None)


def test_an_edit_between_the_check_and_the_lock_is_a_conflict_too(editor, leak, monkeypatch):
    lock = services.lock_record

    def overtaken(**arguments):
        Scenario.objects.filter(code="L1").update(duration_h=5)
        return lock(**arguments)

    monkeypatch.setattr(services, "lock_record", overtaken)
    assert refusal(editor.patch(leak, {"duration_h": 2}, etag=editor.get(leak)["ETag"])) == (412, "changed")


def test_not_modified_holds_only_while_the_row_looks_the_same(editor, leak):
    known = {"If-None-Match": editor.get(leak)["ETag"]}
    assert editor.get(leak, headers=known).status_code == 304
    Installation.objects.update(name="Beta")
    assert editor.get(leak, headers=known).json()["row"]["installation"] == "Beta"


def test_retire_and_restore(editor, leak):
    etag = editor.get(leak)["ETag"]
    assert editor.post(f"{leak}/retire", reason="Gone").status_code == 428
    retired = editor.post(f"{leak}/retire", etag=etag, reason="Gone")
    assert retired.json()["row"]["_retired"] and last_event() == ("editor", "api", "Gone")
    assert (codes(editor), codes(editor, retired="true")) == (["B1"], ["L1", "B1"])
    assert editor.post(f"{leak}/restore", etag=etag, reason="Back").status_code == 412
    assert not editor.post(f"{leak}/restore", etag=retired["ETag"], reason="Back").json()["row"]["_retired"]


def test_another_operator_finds_nothing(leak):
    rival = Api(make_user("editor", make_organisation("Beta Oil")))
    assert codes(rival) == [] and (None, "installation") in causes(rival.post(ROWS, row=NEW))
    assert rival.get(leak).status_code == rival.patch(leak, {"duration_h": 1}, etag=None).status_code == 404


def german_file():
    text = (
        "code;category;oil;release;rate_t_per_day;duration_h;frequency_per_year\nØ1;leaks;Statfjord C;topside;1.234;2;1"
    )
    return SimpleUploadedFile("ny.csv", text.encode("cp1252"))


def test_a_file_loads_with_its_options_and_a_dry_run_stores_nothing(editor):
    options = {"set": ["installation=Alpha", "tier=2"], "decimal": ",", "encoding": "cp1252", "reason": "Review"}
    tried = editor.upload(LOAD, file=german_file(), dry_run="true", **options).json()
    assert tried["text"].startswith("scenarios from ny.csv: 1 created, 0 changed") and codes(editor, tier=2) == []
    assert editor.upload(LOAD, file=german_file(), **options).json() == tried | {"dry_run": False}
    assert editor.rows("scenarios", code="Ø1", tier=2)[0]["rate_t_per_day"] == 1234
    assert last_event() == ("editor", "api", "Review")
    assert editor.upload(LOAD, file=german_file(), **options).json()["unchanged"] == 1


@pytest.mark.parametrize(
    ("query", "form"),
    [("?dry_run=true", {}), ("", {"dryrun": "true"}), ("", {"dry_run": ["true", "false"]}), ("", {"set": "tier"})],
)
def test_a_mistyped_option_does_not_become_a_real_load(editor, query, form):
    response = editor.upload(LOAD + query, file=german_file(), **{"set": "installation=Alpha", "decimal": ","} | form)
    assert refusal(response) == (422, "invalid_request") and codes(editor) == ["L1", "B1"]


def test_json_rows_load_whole_or_not_at_all(editor):
    shared = {name: value for name, value in NEW.items() if name not in ("code", "rate_t_per_day")}
    rows = [{"code": "L1", "rate_t_per_day": 1.234}, {"code": "N1", "rate_t_per_day": 1234}]
    bad = editor.post(LOAD_ROWS, set=shared, rows=[*rows, {"code": "N2", "rate_t_per_day": -1}])
    assert list(causes(bad)) == [(3, "rate_t_per_day")] and codes(editor) == ["L1", "B1"]
    report = editor.post(LOAD_ROWS, set=shared, rows=rows).json()
    assert {"key": "Alpha / L1", "column": "rate_t_per_day", "before": "100", "after": "1.234"} in report["changes"]
    assert [row["rate_t_per_day"] for row in editor.rows("scenarios")] == [1.234, 1000, 1234]
    assert Scenario.objects.get(code="N1").source == SourceFile.objects.get(name="rows.json", loaded_by="editor")


def test_a_key_that_one_row_lacks_does_not_clear_a_value(editor):
    assert (2, "tier") in causes(editor.post(LOAD_ROWS, rows=[NEW | {"tier": 1}, NEW | {"code": "L1"}]))
    assert (2, "") in causes(editor.post(LOAD_ROWS, rows=[NEW, dict.fromkeys(NEW)]))


@pytest.mark.parametrize(("format", "read"), [("csv", pd.read_csv), ("xlsx", read_workbook), ("json", pd.read_json)])
def test_an_export_streams(editor, format, read):
    response = editor.get("tables/scenarios/export", format=format, release="subsea")
    assert response.streaming and f"scenarios.{format}" in response["Content-Disposition"]
    assert read(io.BytesIO(content(response)))[["code", "duration_h"]].values.tolist() == [["B1", 48]]


def test_geojson_needs_positions(editor):
    assert b"[-3.05, 58.1]" in content(editor.get("tables/installations/export", format="geojson"))
    assert refusal(editor.get("tables/scenarios/export", format="geojson")) == (422, "refused")
