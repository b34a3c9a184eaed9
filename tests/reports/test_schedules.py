import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, time, timedelta
from unittest import mock
from zoneinfo import ZoneInfo

import pytest
from django.db import OperationalError, connection
from django.urls import reverse
from django.utils import timezone

from core import audit
from core.db import fetch, leased
from core.errors import InputError
from core.files import blobs
from core.models import Message, User
from core.tables.services import set_retired
from reports.annual.services import Report
from reports.schedules import producing, services
from reports.schedules.models import ReportSchedule, ScheduledReport
from reports.schedules.timing import Timing, time_of_day
from riskregister.demo import schedules as demo
from riskregister.demo.accounts import ensure_accounts
from riskregister.demo.case import load_case
from riskregister.embedded.presence import wait_until
from tests.factories import SYSTEM, load_text, make_installation, make_organisation, make_user
from tests.pages.support import body, signed_in, url
from tests.reports.inputs import SCENARIOS

ROW = {"organisation": "Alpha Energy", "name": "Yearly", "report": "annual", "installation": "Alpha", "month": 3}
ROW |= {"day": 1, "owner": "owner", "recipients": "reader; OWNER"}


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


def save(actor=SYSTEM, **changes):
    row = ROW | changes
    load_text("report-schedules", f"{','.join(row)}\n{','.join(map(str, row.values()))}\n", actor=actor)
    return ReportSchedule.objects.get(name=row["name"])


def work(now):
    for pk in services.tick(now):
        services.run(pk, now)


def mailed(name="reader"):
    return list(Message.objects.filter(recipient__username=name).order_by("pk").values_list("subject", flat=True))


def fake_report(schedule, year):
    return Report(b"%PDF-" + str(year).encode(), b"PK", f"alpha-{year}", f"Report {year}", audit.head())


@pytest.fixture
def schedule(db):
    """Due each 1 March, since June 2020."""
    make_installation()
    make_user("editor", username="owner")
    make_user("viewer", username="reader")
    save()
    ReportSchedule.objects.update(created_at=utc(2020, 6, 1))
    return ReportSchedule.objects.get()


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(producing, "produce", fake_report)
    monkeypatch.setattr(services, "send", lambda *args, **options: True)


@pytest.mark.parametrize(
    ("month", "day", "at", "zone", "period", "expected"),
    [
        (2, 29, time(6), "UTC", 2023, utc(2024, 2, 29, 6)),
        (2, 29, time(6), "UTC", 2024, utc(2025, 2, 28, 6)),
        # European clocks changed at 01:00 UTC on 30 March and 26 October 2025.
        (3, 30, time(2, 30), "Europe/Oslo", 2024, utc(2025, 3, 30, 1, 30)),
        (10, 26, time(2, 30), "Europe/Oslo", 2024, utc(2025, 10, 26, 0, 30)),
        (1, 1, time(6), "Pacific/Auckland", 2024, utc(2025, 1, 1)),
    ],
)
def test_calendar_rules(month, day, at, zone, period, expected):
    assert Timing(month, day, at, ZoneInfo(zone), 1).due(period) == expected


def test_a_run_on_new_years_eve_in_the_west_is_not_skipped():
    timing = Timing(12, 31, time(23), ZoneInfo("America/New_York"), 1)
    assert next(timing.periods(since=utc(2025, 1, 1, 2))) == 2023


def test_times_of_day():
    read = [time_of_day(text) for text in ("6:05", "18:30:00", "12:15 AM", "6:30 pm")]
    assert read == [time(6, 5), time(18, 30), time(0, 15), time(18, 30)]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"month": 4, "day": 31}, "at most 30 days"),
        ({"time": "0.25"}, "no time of day"),
        ({"time_zone": "Europe/Olso"}, "Europe/Oslo"),
        ({"recipients": "rival"}, "active users of Alpha Energy: rival"),
        ({"owner": "reader"}, "not an active user who may edit"),
        ({"report": "overview"}, "overview for an authority"),
        ({"installation": "Beta"}, "not operated by Alpha Energy"),
    ],
)
def test_bad_rows_are_refused(schedule, changes, cause):
    make_user("editor", make_installation("Beta", make_organisation("Rival Oil")).operator, "rival")
    with pytest.raises(InputError, match=cause):
        save(**changes)


def test_downtime_is_made_up_and_no_edit_sends_a_year_twice(schedule, quick):
    work(utc(2021, 3, 1, 5, 59))
    assert mailed() == []
    work(utc(2023, 7, 1))
    assert mailed() == ["Report 2020", "Report 2021", "Report 2022"]
    save(month=12)  # December 2020 is after the start, but was never this schedule's date.
    work(utc(2023, 12, 31))
    assert len(mailed()) == 3
    work(utc(2024, 12, 1, 6))
    assert mailed()[3:] == ["Report 2023"]


def test_retired_years_are_not_made_up(schedule, quick):
    set_retired(record=schedule, actor=SYSTEM, retired=True)
    assert services.tick() == []
    set_retired(record=schedule, actor=SYSTEM, retired=False)
    assert services.tick() == []
    assert len(services.tick(timezone.now() + timedelta(days=366))) >= 1


def test_failures_back_off_are_shown_and_run_now_mends_them(schedule, quick, monkeypatch):
    def refuse(*_):
        raise InputError("The oil is <unknown>.")

    owner = User.objects.get(username="owner")
    ReportSchedule.objects.update(created_at=timezone.now() + timedelta(days=30))
    monkeypatch.setattr(producing, "produce", refuse)
    (run,) = services.run_now(schedule=schedule, actor=owner)
    now, waits = timezone.now() + timedelta(hours=1), []
    while now:
        work(now)
        services.run(run.pk, now)  # A repeated message does not cut the wait short.
        run.refresh_from_db()
        waits.append(run.next_attempt_at and (run.next_attempt_at - now) / timedelta(minutes=1))
        now = run.next_attempt_at
    assert waits == [1, 5, 30, 120, 720, None]
    assert (run.state, len(mailed("owner")), mailed()) == ("failed", 2, [])
    client = signed_in(owner)
    assert "The oil is &lt;unknown&gt;." in body(client.get(url("detail", "report-schedules", schedule.pk)))
    monkeypatch.setattr(producing, "produce", fake_report)
    client.post(reverse("reports:schedule-run", args=[schedule.pk]))
    work(timezone.now())
    assert mailed() == [f"Report {timezone.now().year - 1}"]
    with pytest.raises(InputError, match="never sent twice"):
        services.run_now(schedule=schedule, actor=owner)


def test_rights_are_checked_again_at_run_time(schedule, quick):
    rival = make_organisation("Rival Oil")
    User.objects.filter(username="reader").update(organisation=rival)
    work(utc(2021, 4, 1))
    run = ScheduledReport.objects.get()
    assert (run.sent_to, run.left_out, mailed()) == ("owner", "reader", [])
    assert "did not reach everyone" in mailed("owner")[1]
    make_user("approver", username="colleague")
    User.objects.filter(username="owner").update(organisation=rival)
    work(utc(2022, 4, 1))
    assert "The owner is not an active user" in ScheduledReport.objects.get(year=2021).cause
    assert (len(mailed("owner")), len(mailed("colleague"))) == (2, 1)


def test_downloads_and_the_button_are_scoped(schedule, quick):
    work(utc(2021, 4, 1))
    pk, reader = ScheduledReport.objects.get().pk, signed_in(User.objects.get(username="reader"))
    pdf, book = (reverse(f"reports:scheduled-{kind}", args=[pk]) for kind in ("pdf", "workbook"))
    button = reverse("reports:schedule-run", args=[schedule.pk])
    assert [b"".join(reader.get(address)) for address in (pdf, book)] == [b"%PDF-2020", b"PK"]
    assert pdf in body(reader.get(url("detail", "scheduled-reports", pk)))
    assert reader.post(button).status_code == 403
    for client in map(signed_in, [make_user("editor", make_organisation("Rival Oil")), make_user("reviewer")]):
        assert [client.get(pdf).status_code, client.get(book).status_code, client.post(button).status_code] == [404] * 3


def test_a_report_too_large_to_mail_goes_as_a_link(schedule, quick, monkeypatch):
    monkeypatch.setattr(services, "MAX_ATTACHED_BYTES", 5)
    work(utc(2021, 4, 1))
    message = Message.objects.get(recipient__username="reader")
    assert message.attachments == [] and "too large" in message.body


def in_own_session(function, *args):
    try:
        return function(*args)
    finally:
        connection.close()


@pytest.mark.django_db(transaction=True)
def test_two_schedulers_and_two_runners_give_one_report(schedule, quick, monkeypatch):
    now, inside, release, calls = utc(2021, 4, 1), threading.Event(), threading.Event(), []

    def slow(*args):
        calls.append(args)
        inside.set()
        assert release.wait(30)
        return fake_report(*args)

    monkeypatch.setattr(producing, "produce", slow)
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: in_own_session(services.tick, now), range(2)))
        pk = ScheduledReport.objects.get().pk
        first = pool.submit(in_own_session, services.run, pk, now)
        assert inside.wait(30)
        services.run(pk, now)
        called = services.tick(now)
        release.set()
        first.result()
    services.run(pk, now)
    assert (called, len(calls), mailed()) == ([], 1, ["Report 2020"])


@pytest.mark.django_db(transaction=True)
def test_a_death_between_storing_and_committing_loses_and_repeats_nothing(schedule, quick, monkeypatch):
    notify = services.mail.notify

    def die(*args, **options):
        notify(*args, **options)
        connection.connection.close()  # All that the database sees of a killed worker.
        raise SystemExit

    ReportSchedule.objects.update(created_at=timezone.now() + timedelta(days=30))
    (run,) = services.run_now(schedule=schedule, actor=SYSTEM)
    with monkeypatch.context() as patch, ThreadPoolExecutor(1) as pool, pytest.raises(SystemExit):
        patch.setattr(services.mail, "notify", die)
        pool.submit(in_own_session, services.run, run.pk).result()
    assert wait_until(lambda: not leased(services.LEASE), 10)
    assert fetch("SELECT state, pdf_sha256 FROM reports_scheduledreport") == [("running", "")]
    assert (mailed(), blobs.checksums()) == ([], [])
    work(timezone.now())
    assert mailed() == mailed("owner") == [f"Report {run.year}"]


@pytest.mark.parametrize("interruption", [SystemExit, OperationalError])
def test_only_a_second_interruption_backs_off_and_tells_the_owner(schedule, quick, interruption):
    ReportSchedule.objects.update(created_at=timezone.now() + timedelta(days=30))
    (run,) = services.run_now(schedule=schedule, actor=SYSTEM)
    with mock.patch.object(producing, "produce", side_effect=interruption):
        for _ in range(2):
            with pytest.raises(interruption):
                work(timezone.now())
            assert mailed("owner") == []
    work(timezone.now())
    assert "worker stopped" in ScheduledReport.objects.get().cause
    assert (mailed(), ["failed" in subject for subject in mailed("owner")]) == ([], [True])
    work(timezone.now() + timedelta(minutes=6))
    assert mailed() == [f"Report {run.year}"]


def test_a_summary_and_an_overview_are_real_reports(schedule):
    load_text("scenarios", SCENARIOS)
    reviewer = make_user("reviewer", username="officer")
    authority = {"organisation": "Sea Authority", "installation": "", "owner": "officer", "recipients": "officer"}
    overview = save(reviewer, name="Overview", report="overview", **authority)
    for each in (save(report="summary", installation=""), overview):
        report = producing.produce(each, timezone.now().year)
        assert report.pdf.startswith(b"%PDF") and report.workbook.startswith(b"PK")
        assert each.organisation.name in report.title


def test_the_demo_schedule_first_runs_in_the_future(db):
    ensure_accounts(SYSTEM)
    load_case(next(demo.cases()), SYSTEM)
    assert ReportSchedule.objects.count() == 1 and services.tick() == []


@pytest.mark.thorough
def test_the_real_beat_and_worker_produce_a_report(worker, schedule):
    load_text("scenarios", SCENARIOS)
    year = timezone.now().year
    ReportSchedule.objects.update(month=1, day=1, time="00:00", reported_year="current", created_at=utc(year - 1, 6, 1))
    assert wait_until(lambda: ScheduledReport.objects.exclude(state__in=["waiting", "running"]).exists(), 150)
    run = ScheduledReport.objects.get()
    assert (run.state, run.cause, run.year) == ("done", "", year)
    assert blobs.read(run.pdf_sha256).startswith(b"%PDF") and "Alpha" in run.title
    attached = Message.objects.get(recipient__username="reader").attachments
    assert [file["sha256"] for file in attached] == [run.pdf_sha256, run.workbook_sha256]
