import pytest
from django.core.files.storage import default_storage

from core import audit
from core.files import uploads
from core.intake import limits
from spills.budgets.models import BudgetSet
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, load_text
from tests.pages.support import BUDGET_HEADER, SCENARIO_HEADER, Page, body, csv_file, url

ROWS = SCENARIO_HEADER + (
    "Zebra Field,Zebra1,Zebra leak,Test crude,topside,48,12,0.25\nZebra Field,2,Blowout,Test crude,subsea,9,9,1e-4\n"
)


@pytest.fixture
def send(editor):
    return lambda data, table="scenarios": editor.post(url("upload", table), data)


def waiting():
    return default_storage.listdir(uploads.FOLDER)[1]


def test_the_preview_is_the_dry_run_and_confirming_needs_no_file(register, editor, send):
    events = audit.events(SYSTEM).count()
    preview = Page(send({"file": csv_file(ROWS), "reason": "Yearly update"}))
    assert "1 created, 1 changed, 0 unchanged, 0 set aside" in preview.text
    assert load_text("scenarios", ROWS, actor=register.editor, dry_run=True).summary in preview.text
    assert "Zebra Field / Zebra1 frequency_per_year 0.5 0.25" in preview.text
    assert audit.events(SYSTEM).count() == events

    assert send(preview.form | preview.confirmation).url == url("list", "scenarios")
    added = Scenario.objects.get(code="2")
    event = audit.history(added).get()
    assert (event.user, event.reason, added.source.name) == ("zebra-editor", "Yearly update", "rows.csv")
    assert body(editor.get(url("file", added.source_id))) == ROWS
    assert waiting() == []
    assert "stored already" in Page(send(preview.form | preview.confirmation)).text


def test_bad_rows_are_listed_and_cannot_be_confirmed(send):
    page = Page(send({"file": csv_file(ROWS.replace(",9,9,", ",9,soon,"))}))
    assert "3 duration_h soon not a number" in page.text
    assert "confirm" not in page.values("name")


def test_an_open_question_is_answered_without_choosing_the_file_again(send):
    text = "scenario;start;response;surface_t;water_column_t;coastline_t;seafloor_t\nZebra1;03/04/2002;no;1,5;0;0;0\n"
    asked = Page(send({"file": csv_file(text, "runs.csv")}, "oil-budgets"))
    assert "confirm" not in asked.values("name")
    answers = {"set_installation": "Zebra Field", "date_order": "dmy", "replace": "on"}
    preview = Page(send(asked.form | answers, "oil-budgets"))
    assert "1 created, 0 changed, 0 unchanged, 0 set aside, 1 removed" in preview.text
    assert send(preview.form | preview.confirmation, "oil-budgets").status_code == 302
    assert BudgetSet.objects.get(retired=False).source.name == "runs.csv"


def test_nothing_is_stored_that_the_preview_did_not_show(send):
    preview = Page(send({"file": csv_file(ROWS)}))
    Scenario.objects.update(duration_h=13)
    again = Page(send(preview.form | preview.confirmation))
    assert "changed after the preview" in again.text and "duration_h 13 12" in again.text
    assert Scenario.objects.get().duration_h == 13

    budgets = Page(send({"file": csv_file(BUDGET_HEADER + "Zebra Field,Zebra1,2002-01-01,yes,1,0,0,0")}, "oil-budgets"))
    replacing = send(budgets.form | budgets.confirmation | {"replace": "on"}, "oil-budgets")
    assert "changed after the preview" in Page(replacing).text


def test_a_missing_empty_or_oversized_file_gets_a_message(send, monkeypatch):
    assert "Choose a file" in Page(send({})).text
    assert "file is empty" in Page(send({"file": csv_file("")})).text
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    assert "larger than the limit" in Page(send({"file": csv_file(ROWS)})).text
    assert waiting() == []


def test_abandoned_previews_do_not_pile_up(send):
    default_storage.save(f"{uploads.FOLDER}/1-0-old", csv_file(ROWS))
    for _ in range(uploads.KEPT_PER_USER + 1):
        send({"file": csv_file(ROWS)})
    assert len(waiting()) == uploads.KEPT_PER_USER and "1-0-old" not in waiting()
