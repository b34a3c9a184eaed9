import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import calculations, tables
from core.views.cells import heading
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_installation, make_user
from tests.pages.support import ACCIDENT_HEADER, BUDGET_HEADER, SCENARIO_HEADER, Page, body, signed_in, submit, url

HOSTILE = "\"'></script></textarea><img src=x onerror=alert(1)>{{7*7}}"


def add_accidents(count):
    rows = (f"B{n},{1990 + n % 30},{'fire' if n % 2 else 'grounding'},55,13,\n" for n in range(count))
    load_text("accidents", ACCIDENT_HEADER + "".join(rows))


def listed(client, **query):
    return [row["id"] for row in client.get(url("list", "accidents", **query)).context["page"]]


def test_a_list_filters_sorts_searches_and_pages(editor):
    add_accidents(60)
    assert listed(editor, type="fire", year__gte="2017", sort="-year") == ["B29", "B59", "B27", "B57"]
    assert listed(editor, q="b59") == ["B59"]
    assert [len(listed(editor, page=number)) for number in (1, 2, 99, "x")] == [50, 11, 11, 50]


def test_an_empty_list_says_what_to_do(db):
    editor, viewer = signed_in(make_user("editor")), signed_in(make_user("viewer"))
    assert "Upload a file" in Page(editor.get(url("list", "scenarios"))).text
    assert "ask someone" in Page(viewer.get(url("list", "scenarios"))).text
    assert "fills this table itself" in Page(editor.get(url("list", "risk-indexes"))).text
    assert "No installations yet" in Page(editor.get("/")).text


def test_the_export_is_the_current_filter_on_every_page(editor):
    add_accidents(120)
    links = Page(editor.get(url("list", "accidents", type="fire", page=2))).values("href")
    exports = {link.rpartition("=")[2]: link for link in links if "/export/" in link}
    assert set(exports) == {"csv", "xlsx", "json", "geojson"}
    assert [row["type"] for row in json.loads(body(editor.get(exports["json"])))] == ["fire"] * 60
    assert len(json.loads(body(editor.get(exports["geojson"])))["features"]) == 60


def test_conditions_without_a_control_survive_the_form(editor):
    add_accidents(60)
    form = Page(editor.get(url("list", "accidents", year="1991"))).form
    response = editor.get(url("list", "accidents"), form | {"q": "B3"}, follow=True)
    assert [row["id"] for row in response.context["page"]] == ["B31"]


@pytest.mark.parametrize(
    "query", [{"yeer": "1"}, {"year": "soon"}, {"year__near": "1"}, {"sort": "pk"}, {"q": "x" * 999}, {"type": "tea"}]
)
def test_a_bad_filter_is_a_message_and_never_an_unfiltered_list(editor, query):
    response = editor.get(url("list", "accidents", **query))
    assert response.status_code == 400 and "A1" not in Page(response).text
    assert "Nothing was exported" in Page(editor.get(url("export", "accidents", **query), follow=True)).text


def test_odd_addresses_cause_no_server_error(editor):
    for address in ("/?q=%00", url("list", "scenarios", q="\0"), url("list", "scenarios", code="a\0")):
        assert editor.get(address).status_code in (200, 400)
    for address in ("/nowhere/", url("list", "nothing"), url("detail", "scenarios", 10**30), url("detail", "audit", 1)):
        assert "Page not found" in Page(editor.get(address)).text
    assert "Nothing was exported" in Page(editor.get(url("export", "oils", format="geojson"), follow=True)).text


def test_a_workbook_that_meets_a_limit_late_is_a_message_and_no_broken_download(editor, monkeypatch):
    monkeypatch.setattr("core.tables.exports._BATCH_ROWS", 1)
    monkeypatch.setattr("core.tables.exports._XLSX_ROWS", 2)
    page = Page(editor.get(url("export", "oils", format="xlsx"), follow=True))
    assert "Nothing was exported. A workbook holds at most" in page.text


def test_results_have_three_digits_and_stale_ones_are_marked(editor):
    address = url("list", "risk-indexes", scenario="all", compartment="released")
    assert "all no released 12.0" in Page(editor.get(address)).text
    Scenario.objects.update(frequency_per_year=1)
    stale = Page(editor.get(address))
    assert "outdated" in stale.values("class") and "Its rows are out of date" in stale.text


def test_a_record_links_to_what_it_names_and_to_what_names_it(register, editor):
    links = Page(editor.get(url("detail", "scenarios", register.scenario.pk))).values("href")
    assert url("detail", "installations", register.installation.pk) in links
    assert url("list", "oil-budgets", installation="Zebra Field", scenario="Zebra1") in links
    assert url("file", register.scenario.source_id) in links


def test_a_heading_gives_the_unit_once():
    assert heading(tables.table("installations").column("water_depth_m")) == "Water depth (m)"
    assert heading(tables.table("risk-curves").column("low_per_year")) == "Low (1/year)"


def test_hostile_text_stays_text(register, editor):
    scenario, installation = register.scenario.pk, register.installation.pk
    submit(editor, url("edit", "scenarios", scenario), category=HOSTILE, description=HOSTILE, _reason=HOSTILE)
    submit(editor, url("edit", "installations", installation), name=HOSTILE, kind=HOSTILE, _reason=HOSTILE)
    calculations.refresh("risk-indexes")
    for address in (
        "/",
        *(url("list", name) for name in ("installations", "scenarios", "risk-categories", "audit")),
        url("list", "scenarios", q=HOSTILE, category=HOSTILE, code=HOSTILE),
        url("list", "scenarios", tier=HOSTILE[-35:]),
        *(url(route, "scenarios", scenario) for route in ("detail", "edit")),
        url("detail", "installations", installation),
    ):
        page = Page(editor.get(address))
        assert "<img src=x onerror=alert(1)>{{7*7}}" in page.text, address
        assert not page.values("onerror"), address


@pytest.mark.thorough
def test_query_counts_do_not_grow_with_rows(register):
    client = signed_in(make_user("administrator"))
    addresses = [
        "/",
        url("users"),
        url("create", "scenarios"),
        url("detail", "installations", register.installation.pk),
    ]
    addresses += [url("list", name) for name in ("installations", "scenarios", "budget-sets", "risk-indexes")]
    addresses += [url("list", "accidents"), url("list", "audit", table="scenarios"), url("export", "scenarios")]

    def counts():
        found = {}
        for address in addresses:
            with CaptureQueriesContext(connection) as queries:
                body(client.get(address))
            found[address] = len(queries)
        return found

    few = counts()
    names = [make_installation(f"Field {n}").name for n in range(4)] + ["Zebra Field"]
    pairs = [(name, code) for name in names for code in "abc"]
    load_text("scenarios", SCENARIO_HEADER + "".join(f"{n},{c},Leak,Test crude,topside,48,12,1\n" for n, c in pairs))
    load_text("oil-budgets", BUDGET_HEADER + "".join(f"{n},{c},2001-01-01,no,1,1,1,1\n" for n, c in pairs))
    add_accidents(20)
    make_user()
    calculations.recompute()
    assert counts() == few
