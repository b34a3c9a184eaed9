"""The reviewer's guide, on the demo's Goliat. Bundles and signatures are real; the report in them is a blank page."""

from datetime import date
from pathlib import Path

import pytest
from playwright.sync_api import expect

from barriers.register.models import BarrierTest
from core import calculations
from reports.annual import services as annual
from reports.bundle.verifying import verify_bundle
from reports.submissions.models import Submission
from riskregister.demo import criteria, goliat, submission
from riskregister.demo.accounts import ensure_accounts
from riskregister.demo.case import load_case
from tests.factories import SYSTEM
from tests.reports.review.test_review import blank_report

SLOW_MS = 120_000


@pytest.mark.thorough
def test_a_newcomer_learns_what_waits_what_changed_why_and_whether_to_believe_it(sign_in, check_page, monkeypatch):
    monkeypatch.setattr(annual, "annual_report", blank_report)
    load_case(goliat.CASE, SYSTEM)
    passwords = {each.user.username: each.password for each in ensure_accounts(SYSTEM)}
    for case in criteria.cases():
        load_case(case, SYSTEM)
    calculations.recompute()
    assert submission.ensure_submission() == submission.ensure_submission()
    assert BarrierTest.objects.get(year=2016).failures == 1
    assert calculations.not_fresh(SYSTEM, most_judged=10) == ([], True)
    tab, next_review = sign_in("reviewer", passwords["reviewer"]), f"{date.today().year + 2}-03-01"
    main = tab.locator("main")

    def follow(*names):
        for name in names:
            main.get_by_role("link", name=name).first.click()

    def press(name):
        main.get_by_role("button", name=name, exact=True).click()

    def part(heading):
        return main.locator("section", has=tab.get_by_role("heading", name=heading, exact=True))

    # With Jeffreys' prior, 0 and 1 failures in 72 tests give PFDs of 0.5 / 73 and 1.5 / 73.
    # G1 spills 1,000 t on 0.05 demands a year, so its expected release rises by 50 / 73 t a year.
    expect(main.get_by_role("row", name="revision 2")).to_contain_text("1 met, 1 in the ALARP band")
    follow("revision 2")
    expect(part("What changed")).to_contain_text("Barrier tests (1 changed)")
    why = part("Why").get_by_role("row", name="PFD of Offloading shut-off valve")
    for text in ("6.85e-3 → 2.05e-2", "+0.685", submission.CORRECTION):
        expect(why).to_contain_text(text)
    expect(part("Why")).to_contain_text(submission.REQUEST)
    belief = part("Whether to believe it")
    expect(belief).to_contain_text("The bundle verifies", timeout=SLOW_MS)
    for text in ("Only signed: frequencies derived", "Spill scenarios (2 of 2)", "unknown, not zero"):
        expect(belief).to_contain_text(text)
    check_page()
    follow("The validation")
    expect(main).to_contain_text("screening model")

    tab.keyboard.press("/")
    tab.keyboard.type("goliat\n")
    expect(main.get_by_role("heading", level=2)).to_have_text(["Submissions"])
    follow("Goliat / " + f"{date.today().year} / 2", "Open for review")
    press("Start review")
    follow("Barrier tests")
    expect(main).to_contain_text("Failures: 0 → 1")
    follow("Tables", "Barrier tests", "Row 3", "Comment on this record")
    tab.get_by_label("Kind").select_option("major")
    tab.get_by_label("Text").fill("Say what caused the failure.")
    tab.get_by_label("Attachments").set_input_files({"name": "tests.csv", "mimeType": "text/csv", "buffer": b"24,1"})
    press("Send")
    follow("Decide")
    expect(main).to_contain_text("Still open: Finding 1 (major)")
    tab.get_by_label("Decision").select_option(label="Accept")
    tab.get_by_label("Reason").fill("The risk is within the criteria.")
    tab.get_by_label("Conditions").fill("Report each failed test within a week.")
    tab.get_by_label("Next review date").fill(next_review)
    press("Send the decision")
    expect(main).to_contain_text("Accepted. The operator has been told.")
    with tab.expect_download() as download:
        main.get_by_role("link", name="Bundle", exact=True).click()
    assert verify_bundle(Path(download.value.path()).read_bytes()).findings == []

    menus = tab.get_by_role("navigation", name="Site")
    assert tab.locator("header.site").bounding_box()["height"] < 60, "The header is on more than one line."
    tab.set_viewport_size({"width": 375, "height": 700})
    expect(menus).to_be_hidden()
    tab.get_by_role("button", name="Submissions").press("Enter")
    tab.keyboard.press("Tab")
    tab.keyboard.press("Enter")
    expect(main).to_contain_text("Nothing is waiting")
    expect(main.get_by_role("row", name="revision 2")).to_contain_text(next_review)

    sign_in("editor", passwords["editor"])
    expect(main.get_by_role("region", name="Due 1 open")).to_contain_text("1 finding open")
    follow("revision 2")
    expect(main).to_contain_text("Report each failed test within a week.")
    with tab.expect_download() as download:
        follow("tests.csv")
    assert Path(download.value.path()).read_bytes() == b"24,1"
    assert list(Submission.objects.order_by("pk").values_list("state", flat=True)) == ["superseded", "accepted"]
