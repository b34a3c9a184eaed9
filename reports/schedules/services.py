"""Running schedules. All state is in PostgreSQL, so any number of schedulers, messages and workers give one report."""

from __future__ import annotations

import logging
from datetime import datetime, timedelta
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from core import audit, mail
from core.access import Actor
from core.calculations.running import WORKER
from core.db import lease, leased, outages
from core.errors import InputError
from core.files import blobs
from core.mail.services import MAX_ATTACHED_BYTES, Attachment
from core.tables.services import lock_record
from core.work.queue import send
from reports.responses import XLSX
from reports.schedules import selectors
from reports.schedules.models import ReportSchedule, ScheduledReport

if TYPE_CHECKING:
    from reports.annual.services import Report

logger = logging.getLogger(__name__)
State = ScheduledReport.State

LEASE = "scheduled report"
BACK_OFF = tuple(timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 720))
MAX_ATTEMPTS = len(BACK_OFF) + 1


def tick(now: datetime | None = None) -> list[int]:
    """Enter every period that has come due, and call a worker for each run that needs one. Returns those runs."""
    now = now or timezone.now()
    for schedule in ReportSchedule.objects.active():
        try:
            _enter_due(schedule, now)
        except InputError:  # Such as a time zone that this machine lacks. Its page says so, and the others go on.
            logger.exception("Report schedule %s has no valid date.", schedule.pk)
    ready = ScheduledReport.objects.filter(next_attempt_at__lte=now, schedule__retired=False).order_by("year", "pk")
    called = list(ready.exclude(pk__in=leased(LEASE)).values_list("pk", flat=True))
    for pk in called:
        _call_worker(pk)
    return called


def run_now(*, schedule: ReportSchedule, actor: Actor) -> list[ScheduledReport]:
    """Bring this year's report forward, and start the failed ones again. Returns the runs that are now on their way."""
    now = timezone.now()
    with audit.recording(actor, "Run now"):
        schedule = lock_record(model=ReportSchedule, actor=actor, pk=schedule.pk)
        if schedule.retired:
            raise InputError("A retired schedule does not run. Restore it first.")
        _enter_due(schedule, now)
        year = schedule.timing.period_at(now)
        _enter(schedule, year, now)
        troubled = schedule.runs.filter(state__in=[State.RETRYING, State.FAILED])
        troubled.update(state=State.WAITING, attempts=0, next_attempt_at=now)
        runs = list(schedule.runs.exclude(state=State.DONE).order_by("year"))
        if not runs:
            raise InputError(f"The report for {year} has been produced, and a year is never sent twice.")
        for each in runs:
            transaction.on_commit(partial(_call_worker, each.pk))
    return runs


def run(pk: int, now: datetime | None = None) -> None:
    """One attempt, if one is due and nobody else is making it."""
    now = now or timezone.now()
    with lease(LEASE, pk) as won:
        if not won or not (started := _start(pk, now)):
            return
        try:
            # The renderers are slow to import, and only this worker needs them.
            from reports.schedules.producing import produce

            _require_rights(started.schedule)
            _deliver(started, produce(started.schedule, started.year))
        except InputError as error:
            _fail(pk, str(error), now)
        except Exception as error:
            if outages.is_outage(error):
                raise  # The report is not at fault. The next tick finds it interrupted.
            logger.exception("Scheduled report %s failed.", pk)
            _fail(pk, f"An internal error ({type(error).__name__}). The worker's log has the details.", now)


def _call_worker(pk: int) -> None:
    send("reports.tasks.run_scheduled_report", pk, queue="simulation")


def _enter_due(schedule: ReportSchedule, now: datetime) -> None:
    due = schedule.timing.due
    if years := list(takewhile(lambda year: due(year) <= now, selectors.coming_periods(schedule))):
        with audit.recording(WORKER, "Report schedule"):
            for year in years:
                _enter(schedule, year, due(year))


def _enter(schedule: ReportSchedule, year: int, due_at: datetime) -> None:
    entry = ScheduledReport(
        schedule=schedule, organisation_id=schedule.organisation_id, year=year, due_at=due_at, next_attempt_at=due_at
    )
    ScheduledReport.objects.bulk_create([entry], ignore_conflicts=True)


def _unfinished(pk: int) -> ScheduledReport | None:
    """Locked. A worker that lost its connection has lost its lease too, and may find the run done by another."""
    found: ScheduledReport | None = (
        ScheduledReport.objects.select_for_update().filter(pk=pk).exclude(state=State.DONE).first()
    )
    return found


def _start(pk: int, now: datetime) -> ScheduledReport | None:
    """The attempt is counted before the work, so that a report that kills its worker is not tried for ever."""
    with audit.recording(WORKER, "Report schedule"):
        entry = _unfinished(pk)
        if not entry or not entry.next_attempt_at or entry.next_attempt_at > now or entry.schedule.retired:
            return None
        # Running, yet its lease was free. Once is a restart or a crash elsewhere, and needs no wait and no alarm.
        if entry.state == State.RUNNING and entry.attempts > 1:
            _fail(pk, "The worker stopped while it wrote the report.", now)
            return None
        entry.state, entry.attempts = State.RUNNING, entry.attempts + 1
        entry.organisation_id = entry.schedule.organisation_id
        entry.save()
        return entry


def _require_rights(schedule: ReportSchedule) -> None:
    if causes := [f"The {column} {cause}." for column, cause in selectors.obstacles(schedule)]:
        raise InputError(" ".join(causes))


def _deliver(started: ScheduledReport, report: Report) -> None:
    """The files, the row and the mail are stored together or not at all."""
    with audit.recording(WORKER, "Report schedule"):
        if not (entry := _unfinished(started.pk)):
            return
        schedule = entry.schedule  # Read again: writing the report took time.
        scope = ("organisation_id", "report", "installation_id", "retired")
        if any(getattr(schedule, name) != getattr(started.schedule, name) for name in scope):
            raise InputError("The schedule was changed while its report was written.")
        _require_rights(schedule)
        readers = {name: selectors.reader(schedule, name) for name in selectors.recipient_names(schedule)}
        users = [user for user in readers.values() if user]
        entry.state, entry.cause, entry.next_attempt_at, entry.produced_at = State.DONE, "", None, timezone.now()
        entry.title, entry.filename, entry.audit_position = report.title, report.filename, report.head.position
        entry.pdf_sha256, entry.workbook_sha256 = blobs.keep(report.pdf), blobs.keep(report.workbook)
        entry.sent_to = ", ".join(user.username for user in users)
        entry.left_out = ", ".join(name for name, user in readers.items() if not user)
        entry.save()

        files = [
            Attachment(f"{report.filename}.pdf", report.pdf, "application/pdf"),
            Attachment(f"{report.filename}.xlsx", report.workbook, XLSX),
        ]
        fits = sum(len(file.content) for file in files) <= MAX_ATTACHED_BYTES
        body = f'The schedule "{schedule}" has produced its report for {entry.year}. '
        body += "The PDF and the workbook are attached." if fits else "It is too large to mail: follow the link."
        link, key = reverse("core:detail", args=["scheduled-reports", entry.pk]), f"scheduled report {entry.pk}"
        mail.notify(users, report.title, body, link, key=key, attachments=files if fits else ())
        if entry.left_out:
            body = f"It was not sent to {entry.left_out}: only active users of {schedule.organisation} may get it."
            _tell_owner(entry, "did not reach everyone", body, "left out")


def _fail(pk: int, cause: str, now: datetime) -> None:
    with audit.recording(WORKER, "Report schedule"):
        if not (entry := _unfinished(pk)):
            return
        first, last = entry.attempts == 1 or not entry.cause, entry.attempts >= MAX_ATTEMPTS
        entry.state, entry.cause = State.FAILED if last else State.RETRYING, cause.replace("\0", "")
        entry.next_attempt_at = None if last else max(now, timezone.now()) + BACK_OFF[entry.attempts - 1]
        entry.save()
        if first or last:
            outlook = 'No more attempts follow. Mend the cause and press "Run now".' if last else "It is tried again."
            _tell_owner(entry, "failed", f"{entry.cause}\n\n{outlook}", f"failure {audit.version(entry)}")


def _tell_owner(entry: ScheduledReport, what: str, body: str, occasion: str) -> None:
    link = reverse("core:detail", args=["report-schedules", entry.schedule_id])
    subject, key = f'The scheduled report "{entry}" {what}', f"scheduled report {entry.pk} {occasion}"
    mail.notify(selectors.answerable(entry.schedule), subject, body, link, key=key)
