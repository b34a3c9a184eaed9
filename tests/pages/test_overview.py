"""Alpha releases 5 t a year. Each other installation has one scenario of 24 t, so 24 t a year at a frequency of 1."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from barriers.register.models import Element
from core import calculations
from installations.models import Installation
from reports.review import services as review
from reports.schedules.models import ReportSchedule, ScheduledReport
from reports.submissions import services
from riskregister.overview import results
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.pages.support import SCENARIO_HEADER, Page, signed_in
from tests.reports.submissions.conftest import desk, packed  # noqa: F401

TESTS = "installation,element,year,tests,failures\n"


def read(user, topic=""):
    return Page(signed_in(user).get("/", {"list": topic} if topic else {})).text


def add(**frequencies):
    for name, frequency in frequencies.items():
        make_installation(name)
        load_text("scenarios", f"{SCENARIO_HEADER}{name},1,leak,Statfjord C,topside,48,12,{frequency}\n")


def limit(tonnes, compartment=""):
    heading = "organisation,name,kind,limit,compartment\n"
    load_text("criteria", f"{heading}Alpha Energy,Cap,expected_mass,{tonnes},{compartment}\n")
    calculations.recompute()


@pytest.fixture
def alpha(desk):  # noqa: F811
    return desk


def test_an_empty_register_says_what_to_do_first_and_claims_nothing(db):
    page = Page(signed_in(make_user("editor")).get("/"))
    assert "Load a workbook" in page.text and page.values("href").count(reverse("installations:workbook")) == 2
    assert "No breach" not in page.text and "Nothing due" not in page.text
    assert "Ask one of its editors" in read(make_user("viewer")) and "Add users" in read(make_user("administrator"))


def test_none_differs_from_not_assessed_and_from_not_known(alpha):
    assert "Criteria Not assessed" in read(alpha.viewer) and "Barriers Not assessed" in read(alpha.viewer)
    make_installation("Bare")
    limit(6)
    page = read(alpha.viewer)
    assert "Criteria No breach 1 installation assessed. 1 installation not assessed (Bare)" in page
    assert "Results None stale or failed" in page and "Due Nothing due" in page

    alpha.set_leak_frequency(0.5, compute=False)
    page = read(alpha.viewer)
    assert "Criteria Not known 1 installation not known: the result is stale or failed (Alpha)" in page
    assert "stale Risk indexes of Alpha Stale" in page and "Every result reflects" not in page
    limit(6, "coastline")
    assert "Criteria No breach known 1 installation with a criterion that cannot be judged" in read(alpha.viewer)


def test_results_beyond_those_that_a_page_can_check_are_not_known(alpha, monkeypatch):
    add(Beta=0.1, Gamma=0.1, Delta=0.1)
    limit(6)
    monkeypatch.setattr(results, "MOST_CHECKED", 1)
    page = read(alpha.viewer)
    assert "Criteria No breach known 2 installations not known: not checked" in page and "Results Not known" in page


@pytest.mark.thorough
def test_the_worst_breaches_are_named_and_the_list_has_them_all(alpha):
    add(Beta=1, Gamma=4, Delta=2, Epsilon=3, Option=9)
    Installation.objects.filter(name="Option").update(design_option_of="Beta")
    limit(6)
    page, full = read(alpha.viewer), read(alpha.viewer, "criteria")
    order = [full.index(f"Breach at {name}: Cap") for name in ("Gamma", "Epsilon", "Delta", "Beta")]
    assert order == sorted(order) and "Option" not in full
    assert "4 installations in breach Breach at Gamma: Cap The expected mass released is 96.0 t" in page
    assert "Breach at Delta" in page and "Breach at Beta" not in page
    assert "Breach at" not in read(make_user("viewer", make_organisation("Rival Oil")), "criteria")

    Scenario.objects.filter(installation__name="Gamma").update(frequency_per_year=0.1)
    full = read(alpha.viewer, "criteria")
    assert "Breach at Gamma: Cap The inputs have changed" in full and "96.0" not in full
    calculations.recompute()
    assert "3 installations in breach" in read(alpha.viewer)
    Installation.objects.update(design_option_of="")  # Its verdict stays fresh, and no breach was ever recorded.
    assert "4 installations in breach Breach at Option" in read(alpha.viewer)
    assert signed_in(alpha.viewer).get("/?list=other").status_code == 404


def test_barriers_follow_their_results(alpha):
    add(Beta=1)
    load_text("barrier-tests", TESTS + "Alpha,Valve,2020,100,10\nAlpha,Pump,2020,100,10\nBeta,Deluge,2020,100,0\n")
    calculations.recompute()
    assert "Barriers No degraded barrier 2 installations assessed" in read(alpha.viewer)
    Element.objects.filter(installation__name="Alpha").update(required_pfd=0.01)
    Element.objects.filter(name="Deluge").update(status="out_of_service", status_reason="Repair")
    assert "Barriers Not known 2 installations not known" in read(alpha.viewer)
    calculations.recompute()
    named = "3 degraded, at 2 installations Beta Out of service: Deluge. Alpha Requirement missed: Pump, Valve."
    assert named in read(alpha.viewer)


@pytest.mark.thorough
def test_a_submission_is_due_for_whoever_can_take_its_next_step(alpha):
    draft = alpha.draft()
    assert "Due 1 for you" in read(alpha.approver) and "Due 1 open" in read(alpha.editor)
    approved = services.approve(submission=draft, actor=alpha.approver)
    assert "Due 1 for you" in read(alpha.editor) and "Due 1 open" in read(alpha.viewer)
    sent = services.submit(submission=approved, actor=alpha.editor)
    assert "Nothing due" in read(alpha.editor)
    sent = services.start_review(submission=sent, actor=alpha.reviewer)
    review.open_thread(submission=sent, actor=alpha.reviewer, writing=review.Writing("Low"), severity="major")
    services.request_changes(submission=sent, actor=alpha.reviewer, reason="See the finding")
    page = read(alpha.editor)
    assert "Due 1 for you, 1 open" in page and "asks for changes" in page and "1 finding open" in page
    alpha.draft()
    assert "asks for changes" not in read(alpha.editor) and "1 finding open" in read(alpha.editor)


@pytest.mark.parametrize(("days", "answer"), [(91, "Nothing due"), (90, "1 coming"), (-1, "1 overdue or failed")])
def test_a_review_date_is_due_until_the_next_submission_is_sent(alpha, days, answer):
    accepted = alpha.decided()
    type(accepted).objects.update(next_review=timezone.now().date() + timedelta(days))
    assert f"Due {answer}" in read(alpha.viewer)
    alpha.submitted()
    assert "Nothing due" in read(alpha.viewer)


def test_a_decided_option_is_due_until_it_is_done(alpha):
    load_text("control-options", "installation,name,annual_cost_usd,frequency_factor\nAlpha,Hose,10,0.5\n")
    calculations.recompute()
    heading = "installation,option,decided_on,decision,responsible,reason,due_date,completed_on\n"
    row = heading + "Alpha,Hose,2020-01-01,adopt,Deck,Pays,2020-06-01,"
    load_text("control-decisions", row + "\n")
    assert "Alpha: Hose overdue To be carried out by 2020-06-01" in read(alpha.viewer)
    load_text("control-decisions", row + "2020-07-01\n")
    assert "Nothing due" in read(alpha.viewer)


def test_scheduled_reports_that_are_near_missed_or_failed(alpha):
    now, operator = timezone.now(), alpha.installation.operator
    soon = now + timedelta(10)
    common = {"organisation": operator, "report": "annual", "owner_name": "editor", "time": "12:00"}
    schedule = ReportSchedule.objects.create(name="Yearly", month=soon.month, day=soon.day, **common)
    assert f"Yearly in 10 days The scheduled report is due on {soon.date()}" in read(alpha.viewer)
    ReportSchedule.objects.update(created_at=now - timedelta(400))  # No scheduler entered last year's run.
    assert "Yearly overdue" in read(alpha.viewer)
    run = {"year": soon.year - 1, "due_at": now, "state": "failed", "cause": "A result is stale."}
    ScheduledReport.objects.create(schedule=schedule, organisation=operator, **run)
    page = read(alpha.viewer)
    assert "Due 1 overdue or failed" in page and "failed A result is stale." in page and "Yearly overdue" not in page
