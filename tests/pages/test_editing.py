import pytest
from django.db import connection
from django.test import Client

from core import audit
from spills.scenarios.models import Scenario
from tests.factories import make_user
from tests.pages.support import Page, signed_in, submit, url


@pytest.fixture
def address(register):
    return url("edit", "scenarios", register.scenario.pk)


def stored():
    return Scenario.objects.values().get()


def test_values_are_typed_as_in_a_file_and_the_history_reads_plainly(register, editor, address):
    response = submit(editor, address, duration_h="2 d", frequency_per_year="6.73×10^-5", _reason="New statistics")
    assert (stored()["duration_h"], stored()["frequency_per_year"]) == (48, 6.73e-5)
    page = Page(editor.get(response.url)).text
    assert "zebra-editor browser Duration (h): 12 → 48 Frequency (1/year): 0.5 → 6.73e-5 New statistics" in page
    assert response.url not in Page(editor.get(response.url)).values("href"), "Only the trail names the record."
    assert "Frequency (1/year): 0.5 → 6.73e-5 New statistics" in Page(editor.get(url("list", "audit"))).text


def test_editing_one_field_alters_no_other(editor, address):
    Scenario.objects.update(rate_t_per_day=0.1 + 0.2, duration_h=1.234, category=" two\nlines ", description="\na\nb")
    before = stored()
    assert submit(editor, address, tier="2", _reason="Plan").status_code == 302
    assert stored() == before | {"tier": 2, "source_id": None}


@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        ("duration_h", "-1", "must be above 0"),
        ("duration_h", "soon", "not a number"),
        ("code", "ALL", "reserved"),
        ("category", "a\0b", "Null characters"),
        ("_reason", " ", "required"),
        ("_opened", "[1]", "Nothing was saved"),
    ],
)
def test_a_refused_edit_names_the_cause_and_keeps_what_was_typed(editor, address, field, text, message):
    before = stored()
    page = Page(submit(editor, address, **{"_reason": "Plan", "description": "Typed with care", field: text}))
    assert message in page.text
    assert page.form["description"] == "Typed with care"
    assert stored() == before


def test_a_conflict_loses_neither_edit(register, editor, address):
    opened = Page(editor.get(address)).form
    colleague = signed_in(make_user("approver", register.operator, "approver"))
    submit(colleague, address, rate_t_per_day="50", duration_h="13", _reason="First")
    response = editor.post(address, opened | {"duration_h": "14", "tier": "3", "_reason": "Second"})
    conflict = Page(response)
    assert response.status_code == 409
    assert (stored()["duration_h"], stored()["tier"]) == (13, None)
    assert "approver browser Rate (t/d): 48 → 50" in conflict.text
    assert "Yours Duration (h) 12 13 14" in conflict.text
    assert editor.post(address, conflict.form).status_code == 302
    assert (stored()["rate_t_per_day"], stored()["duration_h"], stored()["tier"]) == (50, 14, 3)
    assert audit.history(register.scenario).first().reason == "Second"


def test_raw_sql_is_a_conflict_too(editor, address):
    opened = Page(editor.get(address)).form
    with connection.cursor() as cursor:
        cursor.execute("UPDATE spills_scenario SET tier = 1")
    response = editor.post(address, opened | {"duration_h": "14", "_reason": "Second"})
    assert response.status_code == 409
    assert "raw SQL Tier: (empty) → 1" in Page(response).text


def test_a_new_record_starts_from_the_lists_filter(register, editor):
    values = {"category": "Leak", "oil": "Test crude", "release": "subsea", "rate_t_per_day": "1", "duration_h": "1"}
    address = url("create", "scenarios", installation="Zebra Field")
    assert address in Page(editor.get(url("list", "scenarios", installation="Zebra Field"))).values("href")
    assert "Exists already" in Page(submit(editor, address, code="ZEBRA1", frequency_per_year="1", **values)).text
    response = submit(editor, address, code="2", frequency_per_year="1", **values)
    assert response.url == url("detail", "scenarios", register.installation.scenarios.get(code="2").pk)


def test_retiring_and_restoring_need_a_reason(register, editor):
    retire, restore, detail = (
        url(route, "scenarios", register.scenario.pk) for route in ("retire", "restore", "detail")
    )
    assert "required" in Page(submit(editor, retire)).text and not stored()["retired"]
    submit(editor, retire, reason="Well plugged")
    assert "Retired Well plugged" in Page(editor.get(detail)).text
    assert detail not in Page(editor.get(url("list", "scenarios"))).values("href")
    assert detail in Page(editor.get(url("list", "scenarios", retired="yes"))).values("href")
    submit(editor, restore, reason="Reopened")
    assert "Restored Reopened" in Page(editor.get(detail)).text and not stored()["retired"]


def test_retiring_a_record_that_changed_meanwhile_asks_again(register, editor):
    retire = url("retire", "scenarios", register.scenario.pk)
    opened = Page(editor.get(retire)).form
    Scenario.objects.update(tier=1)
    again = Page(editor.post(retire, opened | {"reason": "Plugged"}))
    assert "was changed by" in again.text and not stored()["retired"]
    assert editor.post(retire, again.form).status_code == 302 and stored()["retired"]


def test_a_post_without_its_token_gets_a_friendly_page(register, address):
    client = Client(enforce_csrf_checks=True)
    client.force_login(register.editor)
    response = client.post(address, {"tier": "1"})
    assert response.status_code == 403 and "The form has expired" in Page(response).text
