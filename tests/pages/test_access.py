"""Ways to another operator's data that lie outside its own tables' pages."""

import pytest

from core import audit
from core.models import SourceFile
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, make_installation, make_organisation, make_user
from tests.pages.support import BUDGET_HEADER, SCENARIO_HEADER, SECRET, Page, body, csv_file, signed_in, submit, url

SCENARIO = {
    "installation": "Zebra Field", "code": "9", "category": "Leak", "oil": "Test crude", "release": "topside",
    "rate_t_per_day": "1", "duration_h": "1", "frequency_per_year": "1",
}  # fmt: skip


@pytest.fixture
def rival(register):
    user = make_user("editor", make_organisation("Rival Oil"))
    # Near enough for the map of its surroundings to hold the other operator's.
    user.installation = make_installation("Rival Field", user.organisation, latitude=58.1, longitude=2.6)
    return user


def test_the_overview_and_the_maps_hold_only_ones_own(editor, rival):
    assert "Zebra Field" in body(editor.get("/"))
    for address in ("/", url("list", "installations"), url("detail", "installations", rival.installation.pk)):
        page = body(signed_in(rival).get(address))
        assert "Rival Field" in page and SECRET not in page
    assert SECRET not in body(signed_in(make_user("reviewer")).get("/"))


def test_a_forged_reference_is_refused(register, rival):
    client = signed_in(rival)
    assert "Unknown installation" in Page(client.post(url("create", "scenarios"), SCENARIO)).text
    assert client.post(url("create", "scenarios"), SCENARIO | {"installation": "Rival Field"}).status_code == 302
    own = Scenario.objects.get(code="9")
    moved = submit(client, url("edit", "scenarios", own.pk), installation="Zebra Field", _reason="x")
    given = submit(client, url("edit", "installations", rival.installation.pk), operator="Zebra Energy", _reason="x")
    assert "Unknown installation" in Page(moved).text and "Unknown operator" in Page(given).text
    assert register.installation.scenarios.count() == register.operator.installations.count() == 1


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("installations", "name,operator,kind,latitude,longitude\nZebra Field,Rival Oil,FPSO,1,1\n"),
        ("scenarios", SCENARIO_HEADER + "Zebra Field,Zebra1,Leak,Test crude,topside,1,1,1\n"),
        ("oil-budgets", BUDGET_HEADER + "Zebra Field,Zebra1,2001-01-01,no,0,0,0,0\n"),
    ],
    ids=["installations", "scenarios", "oil-budgets"],
)
def test_an_upload_neither_changes_nor_reveals_anothers_rows(rival, table, text):
    head = audit.events(SYSTEM).count()
    for button in ({}, {"confirm": "x"}):
        page = Page(signed_in(rival).post(url("upload", table), {"file": csv_file(text), **button})).text
        assert "Nothing was stored" in page
        assert not any(secret in page for secret in ("Zebra Energy", "Zebra jacket", "Zebra leak"))
    assert audit.events(SYSTEM).count() == head


def test_a_previewed_file_is_held_for_its_uploader_only(register, editor):
    text = SCENARIO_HEADER + "Zebra Field,2,Leak,Test crude,topside,1,1,1\n"
    preview = Page(editor.post(url("upload", "scenarios"), {"file": csv_file(text)}))
    colleague = signed_in(make_user("editor", register.operator))
    assert "no longer held" in body(colleague.post(url("upload", "scenarios"), preview.form | preview.confirmation))


def test_a_file_downloads_only_for_those_who_may_see_it(register, editor, rival):
    address = url("file", register.scenario.source_id)
    response = editor.get(address)
    assert body(response).startswith(SCENARIO_HEADER)
    assert response["Content-Disposition"] == 'attachment; filename="zebra-scenarios.csv"'
    assert response["Content-Type"] == "application/octet-stream"
    for outsider in (rival, make_user("reviewer")):
        assert signed_in(outsider).get(address).status_code == 404
        assert "grounding" in body(signed_in(outsider).get(url("file", SourceFile.objects.get(table="accidents").pk)))


def test_a_panel_and_its_retry_are_closed_to_outsiders(register, editor, rival):
    address, client = url("detail", "installations", register.installation.pk), signed_in(rival)
    headers = Page(editor.get(address)).poll_headers
    assert client.get(address, headers=headers).status_code == 404
    borrowed = client.get(url("detail", "installations", rival.installation.pk), headers=headers)
    assert (borrowed.status_code, borrowed["HX-Refresh"]) == (204, "true")
    retry = url("retry", "risk-indexes", register.installation.pk)
    assert client.post(retry).status_code == 404
    assert signed_in(make_user("viewer", register.operator)).post(retry).status_code == 403


def test_history_does_not_name_an_earlier_operator(register, rival):
    register.installation.operator = rival.organisation
    register.installation.save()
    page = Page(signed_in(rival).get(url("detail", "installations", register.installation.pk)))
    assert f"Operator: #{register.operator.pk} → Rival Oil" in page.text
    assert url("file", register.installation.source_id) not in page.values("href")
