"""An operator with an empty register and their own spreadsheets reaches a submission. The worker and report are real.

The scenarios release 100 t at 0.01 a year and 240 t at 0.005 a year, so EXm released is 1 + 1.2 = 2.2 t a year.
"""

import io
from pathlib import Path

import pytest
from django.core.management import call_command
from playwright.sync_api import expect

from installations.models import Installation
from reports.submissions.models import Submission
from tests.installations.workbooks import typed_into, workbook

SLOW_MS = 180_000  # The study may have to compile the drift model, and submitting writes the report.
STUDY = {"period_start": "2001-01-01", "period_end": "2001-12-31", "starts": 2, "particles": 10, "step_minutes": 60}


def own_scenarios(oil):
    return [
        ["Spill scenarios, revision C"],
        [],
        ["Scenario", "Category", "Oil type", "Release", "Rate (t/d)", "Duration", "Frequency", "Checked by"],
        ["L1", "Leak", "statfjord c ", "Topsides", 100, "1 d", "1,0E-02", "QA"],
        ["L2", "Leak", oil, "topside", "480", 12, "5×10^-3"],
    ]


def adduser(name, role, organisation):
    call_command("adduser", name, role=role, organisation=organisation, stdout=(password := io.StringIO()))
    return name, password.getvalue().strip()


@pytest.mark.thorough
def test_from_an_empty_register_to_a_submission(worker, page, sign_in, check_page):
    tab, main, checklist = page, page.locator("main"), page.locator("#panel-reports-checklist")

    def follow(name, within=main):
        within.get_by_role("link", name=name, exact=True).first.click()

    def press(name):
        main.get_by_role("button", name=name, exact=True).click(timeout=SLOW_MS)

    def preview(data):
        tab.locator("input[type=file]").set_input_files({"name": "own.xlsx", "mimeType": "", "buffer": data})
        with tab.expect_navigation(timeout=SLOW_MS):
            tab.get_by_label("Reason").press("Enter")

    tab.goto("/")
    expect(main).to_contain_text("The register has no account yet")
    editor = adduser("editor", "editor", "Alpha Energy")
    sign_in(*editor)
    follow("Load a workbook")
    with tab.expect_download() as download:
        follow("Download the blank workbook")
    started = typed_into(
        Path(download.value.path()).read_bytes(),
        installations=[{"name": "Alpha", "kind": "FPSO", "latitude": "58°06'N", "longitude": 1.5, "water_depth_m": 90}],
        generated_weather=[{"name": "Alpha weather"}],
        studies=[STUDY | {"wind": "Alpha weather", "reference_days": 1, "domain_km": 100}],
        response_plans=[{"name": "Main", "in_force": "perhaps"}],
    )
    preview(workbook(started, scenarios=own_scenarios("Marine disel")))
    expect(main.get_by_role("row", name="scenarios 5 oil")).to_contain_text('Did you mean "Marine diesel"?')
    expect(main.get_by_role("row", name="response-plans 2 in_force")).to_be_visible()
    preview(workbook(started, scenarios=own_scenarios("Marine diesel"), response_plans=[]))
    expect(main).to_contain_text("5 created, 0 changed")
    assert not Installation.objects.exists()
    main.get_by_role("button", name="Store these rows").press("Enter")

    expect(checklist).to_contain_text("Alpha Energy has no approver")
    expect(checklist).to_contain_text("the register has none")
    follow("Upload barrier tests", checklist)
    preview(workbook(Tests=[["Barrier", "Year", "Number of tests", "Failed"], ["Gas detector", 2020, 40, 1]]))
    press("Store these rows")
    approver = adduser("approver", "approver", "Alpha Energy")
    adduser("reviewer", "reviewer", "Sea Authority")
    follow("Alpha")
    done = "spill scenarios, barrier tests, drift study, a second person, an authority, current results"
    expect(checklist).to_contain_text(done, timeout=SLOW_MS)
    expect(tab.locator("#panel-spills-risk")).to_contain_text("2.20")
    check_page()
    follow("Start a draft", checklist)
    press("Create the draft")
    expect(main).to_contain_text("rest on generated, not observed, weather")

    sign_in(*approver)
    follow("Alpha")
    follow("Open the draft", checklist)
    for step in ("Approve", "Submit"):
        follow(step)
        press(step)
    expect(main).to_contain_text("revision 1 is submitted", timeout=SLOW_MS)
    assert dict(Submission.objects.get().frozen.risk)["EXm released (t/year)"] == pytest.approx(2.2)
    tab.goto("/")
    follow("Alpha")
    expect(checklist).to_contain_text("went to Sea Authority")
    expect(checklist.get_by_role("table")).to_have_count(0)
