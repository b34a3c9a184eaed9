from dataclasses import replace

import pytest
from django.template.loader import render_to_string

from core import calculations
from spills.scenarios.models import Scenario
from tests.factories import make_user
from tests.pages.support import Page, signed_in, url


@pytest.fixture(params=["installation", "overview"])
def address(request, register):
    return "/" if request.param == "overview" else url("detail", "installations", register.installation.pk)


def test_a_panel_is_drawn_again_only_when_its_status_changes(editor, address):
    fresh = Page(editor.get(address))
    assert "12.0" in fresh.text and fresh.values("hx-trigger")[0].startswith("every 3000ms")
    assert editor.get(address, headers=fresh.poll_headers).status_code == 204

    Scenario.objects.update(frequency_per_year=2)
    stale = Page(editor.get(address, headers=fresh.poll_headers))
    assert stale.elements[0][0] == "section" and stale.values("hx-trigger")[0].startswith("every 500ms")
    assert "Stale" in stale.text and "Fresh" not in stale.text
    assert editor.get(address, headers=stale.poll_headers).status_code == 204

    calculations.refresh("risk-indexes")
    again = Page(editor.get(address, headers=stale.poll_headers))
    assert "Fresh" in again.text and "48.0" in again.text


def test_new_figures_bring_the_records_new_values_and_history(register, editor):
    address = url("detail", "scenarios", register.scenario.pk)
    headers = Page(editor.get(address)).poll_headers
    Scenario.objects.update(frequency_per_year=2)
    redrawn = Page(editor.get(address, headers=headers))
    assert [attrs["id"] for _, attrs in redrawn.elements if "hx-swap-oob" in attrs] == ["facts", "history"]
    assert "Frequency (1/year) 2 " in redrawn.text and "0.5 → 2" in redrawn.text


def test_an_expired_session_reloads_the_page_and_swaps_nothing(editor, address):
    headers = Page(editor.get(address)).poll_headers
    editor.logout()
    response = editor.get(address, headers=headers, follow=True)
    assert (response.status_code, response["HX-Refresh"], response.content) == (204, "true", b"")


def test_a_failure_shows_its_cause_and_can_be_retried(register, editor, address, monkeypatch):
    def fail(inputs):
        raise ValueError("The <disk> is full")

    monkeypatch.setattr(calculations.calculation("risk-indexes"), "compute", fail)
    Scenario.objects.update(frequency_per_year=2)
    calculations.refresh("risk-indexes")
    page, retry = Page(editor.get(address)), url("retry", "risk-indexes", register.installation.pk)
    assert "Failed The <disk> is full" in page.text and retry in page.values("action")
    assert retry not in Page(signed_in(make_user("viewer", register.operator)).get(address)).values("action")
    assert editor.post(retry, {"next": address}).url == address
    assert calculations.status("risk-indexes", register.installation).state == "stale"
    assert editor.post(retry, {"next": "//elsewhere.invalid/"}).url == "/"


def test_running_work_shows_its_progress(register):
    status = calculations.status("risk-indexes", register.installation)
    running = replace(status, state=calculations.State.RUNNING, progress=0.25)
    html = render_to_string("core/_status.html", {"status": running})
    assert 'value="0.250"' in html and "25.0 %" in html


def test_no_page_is_kept_for_the_back_button(editor, address):
    assert "no-store" in editor.get(address)["Cache-Control"]
