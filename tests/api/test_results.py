"""Results, jobs, traces and reports. Alpha releases 0.01 x 100 + 0.002 x 2000 = 5 t a year."""

import io
import json

import openpyxl
import pytest

from core import calculations
from core.errors import InputError
from tests.api.support import Api, content, refusal
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.reports import reading
from tests.reports.inputs import SCENARIOS

TOTAL = {"scenario": "all", "compartment": "released"}
INDEXES, EXPORT = "tables/risk-indexes/rows", "tables/risk-indexes/export"


def total(api, **more):
    page = api.json(INDEXES, **TOTAL, **more)
    return page["fresh"], [(round(row["expected_t_per_year"], 9), row["status"]) for row in page["rows"]]


@pytest.fixture
def failing(desk, monkeypatch):
    def compute(inputs):
        raise InputError("The sums do not add up.")

    monkeypatch.setattr(calculations.calculation("risk-indexes"), "compute", compute)
    desk.set_leak_frequency(0.02)


def test_a_stale_figure_says_so_until_it_is_recomputed(editor, leak):
    assert total(editor) == (True, [(5, "fresh")]) and editor.json("jobs")["state"] == "fresh"
    editor.patch(leak, {"frequency_per_year": 0.02})
    assert total(editor) == (False, [(5, "stale")]) and "out of date" in editor.json(INDEXES)["notices"][0]
    jobs = editor.json("jobs", subject="alpha", calculation="risk-indexes")
    (job,) = jobs["jobs"]
    assert (jobs["state"], job["state"], job["result"]) == ("working", "stale", None) and job["outdated_result"]
    assert editor.json("jobs", state="failed")["state"] == "working"
    assert total(editor, fresh="true") == (True, [(6, "fresh")])


def test_a_result_that_is_missing_does_not_pass_for_none(editor):
    make_installation("Beta")
    load_text("scenarios", SCENARIOS.replace("Alpha", "Beta"))
    assert total(editor) == (False, [(5, "fresh")]) and total(editor, installation="Alpha")[0]


def test_a_sea_areas_total_is_not_fresh_while_an_installation_in_it_is_stale(desk, editor):
    totals = "tables/sea-area-indexes/rows"
    assert editor.json(totals)["fresh"]
    desk.set_leak_frequency(0.02, compute=False)
    assert not editor.json(totals)["fresh"] and editor.json(totals, fresh="true")["fresh"]


def test_an_export_computes_first(desk, editor):
    desk.set_leak_frequency(0.02, compute=False)
    response = editor.get(EXPORT, format="json", **TOTAL)
    assert json.loads(content(response))[0]["expected_t_per_year"] == pytest.approx(6)
    assert response["Results-Fresh"] == "true"


def test_a_workbook_that_meets_a_limit_late_is_refused_with_a_status(editor, monkeypatch):
    monkeypatch.setattr("core.tables.exports._BATCH_ROWS", 1)
    monkeypatch.setattr("core.tables.exports._XLSX_ROWS", 2)
    response = editor.get("tables/oils/export", format="xlsx")
    assert 400 <= response.status_code < 500
    assert "A workbook holds at most" in response.content.decode()


def test_a_failure_shows_wherever_its_figure_would(editor, failing):
    assert total(editor) == (False, [(5, "failed")])
    export = editor.get(EXPORT)
    assert export["Results-Fresh"] == "false" and "do not add up" in json.loads(export["Notices"])[0]
    assert b",failed," in content(export)
    assert refusal(editor.get(INDEXES, fresh=1)) == refusal(editor.get(EXPORT, fresh=1)) == (409, "not_fresh")
    assert refusal(editor.get("reports/summary", installation="Alpha")) == (409, "conflict")
    jobs = editor.json("jobs", calculation="risk-indexes")
    assert (jobs["state"], jobs["counts"]["failed"]) == ("failed", 1)
    assert jobs["jobs"][0]["cause"] == "The sums do not add up."


def test_retry_is_for_those_who_may_change_the_subject(desk, editor, failing, monkeypatch):
    job = f"jobs/risk-indexes/{desk.installation.pk}"
    assert refusal(Api(desk.viewer).send("POST", f"{job}/retry")) == (403, "forbidden")
    assert editor.json(job)["state"] == "failed"
    assert editor.send("POST", f"{job}/retry").json()["state"] == "stale"
    monkeypatch.undo()
    assert total(editor, fresh="true") == (True, [(6, "fresh")])


def test_a_wrong_name_is_not_reported_as_fresh(desk, editor):
    rival = Api(make_user("editor", make_organisation("Beta Oil")))
    for api, query in ((editor, {"subject": "Alfa"}), (editor, {"calculation": "risk"}), (rival, {"subject": "Alpha"})):
        assert refusal(api.get("jobs", **query)) == (404, "not_found")


def test_a_trace_leads_to_the_rows_as_they_were(desk, editor, leak):
    trace = f"results/{editor.json(f'jobs/risk-indexes/{desk.installation.pk}')['result']}/trace"
    assert editor.json(trace)["fresh"]
    editor.patch(leak, {"frequency_per_year": 0.02})
    found = editor.json(trace)
    assert not found["fresh"] and found["results"][0]["subject"] == "Alpha"
    assert {"table": "scenarios", "count": 2, "whole_table": False} in found["inputs"]
    rows = editor.json(f"{trace}/scenarios")["rows"]
    assert [(row["values"]["frequency_per_year"], row["user"]) for row in rows] == [(0.01, "tester"), (0.002, "tester")]
    assert editor.get(f"{trace}/accidents").status_code == 404


@pytest.mark.thorough
def test_a_summary_as_pdf_and_as_workbook(editor):
    assert "Alpha Energy" in reading.text(content(editor.get("reports/summary", installation="alpha")))
    book = openpyxl.load_workbook(
        io.BytesIO(content(editor.get("reports/summary", installation="Alpha", format="xlsx")))
    )
    values = [value for sheet in book for row in sheet.values for value in row if isinstance(value, int | float)]
    assert pytest.approx(5) in values


@pytest.mark.parametrize(
    ("query", "status"),
    [("", 422), ("installation=Alpha&operator=A", 422), ("installation=Alpha&year=1", 422), ("operator=Nobody", 404)],
)
def test_an_annual_report_needs_one_subject_and_a_year(editor, query, status):
    assert editor.get(f"reports/annual?{query}").status_code == status
