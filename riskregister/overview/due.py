"""What is due: steps of submissions, review dates, open findings, decided options and scheduled reports."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from controls.options.models import ControlDecision
from core.access import Role
from core.models import User
from reports.review.selectors import DUE_SOON_DAYS, open_finding_counts
from reports.schedules.models import ScheduledReport
from reports.schedules.upcoming import next_runs
from reports.submissions import rules
from reports.submissions.models import IN_PREPARATION, SERIES, State, Submission
from riskregister.overview.answers import BAD, DOUBTFUL, GOOD, NEUTRAL, Answer, Item, counted

NEAR_DAYS = 30  # For scheduled reports and decided options. A review date needs longer notice.
LATE, YOURS, OPEN, COMING = range(4)
_TONES = {LATE: BAD, YOURS: DOUBTFUL, OPEN: NEUTRAL, COMING: NEUTRAL}
_NOTE = (
    f"No submission waits for the operator, and no finding is open. No review date falls within {DUE_SOON_DAYS} days, "
    f"and no scheduled report or decided option within {NEAR_DAYS}."
)


class _Due(NamedTuple):
    urgency: int
    day: date
    item: Item


def _due(urgency: int, day: date, table: str, pk: int, title: str, text: str, badge: str) -> _Due:
    return _Due(urgency, day, Item(title, "core:detail", (table, pk), text, badge, _TONES[urgency]))


def _dated(day: date, today: date, table: str, pk: int, title: str, what: str) -> _Due:
    left = (day - today).days
    badge = "overdue" if left < 0 else f"in {counted(left, 'day')}" if left else "today"
    return _due(LATE if left < 0 else COMING, day, table, pk, title, f"{what} {day.isoformat()}.", badge)


def due(user: User) -> Answer:
    """A reviewer's submissions are in the inbox, so only the schedules count here."""
    today = timezone.now().date()
    sources = [_schedules] if user.role == Role.REVIEWER else [_submissions, _options, _schedules]
    found = sorted((each for source in sources for each in source(user, today)), key=lambda each: each[:2])
    if not found:
        return Answer("due", "Due", "Nothing due", GOOD, note=_NOTE)
    words = {LATE: "overdue or failed", YOURS: "for you", OPEN: "open", COMING: "coming"}
    counts = {word: sum(each.urgency == urgency for each in found) for urgency, word in words.items()}
    headline = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return Answer("due", "Due", headline, found[0].item.tone, [each.item for each in found])


def _submissions(user: User, today: date) -> Iterator[_Due]:
    """Open findings stand under the last submission that was sent. Sending another answers a review date."""
    visible = Submission.objects.restrict(user).filter(installation__retired=False)
    later = Submission.objects.filter(pk__gt=OuterRef("pk"), **{name: OuterRef(name) for name in SERIES})
    live = visible.annotate(
        is_last=~Exists(later.filter(submitted_at__isnull=False)) & Q(submitted_at__isnull=False),
        followed=Exists(later.exclude(state__in=(State.WITHDRAWN, State.REJECTED)).filter(submitted_at__isnull=False)),
        drafted=Exists(later.filter(state__in=IN_PREPARATION)),
    ).filter(Q(is_last=True) | Q(state__in=(*IN_PREPARATION, State.ACCEPTED)))
    findings = open_finding_counts(user)
    waits = Q(state__in=(*IN_PREPARATION, State.CHANGES_REQUESTED)) | Q(installation__in={key[0] for key in findings})
    live = live.filter(waits | Q(next_review__lte=today + timedelta(DUE_SOON_DAYS)))
    for each in live.defer("note", "conditions").order_by("pk"):
        about, since = ("submissions", each.pk, str(each)), (each.decided_at or each.submitted_at or timezone.now())
        if step := _next_step(each, user, drafted=each.drafted):
            text, is_yours = step
            yield _due(YOURS if is_yours else OPEN, since.date(), *about, text, "for you" if is_yours else "waiting")
        if each.is_last and (count := findings[each.installation_id, each.operator_id, each.authority_id]):
            text = f"The authority has {counted(count, 'finding')} open."
            yield _due(OPEN, since.date(), *about, text, "findings")
        in_force = each.state in (State.ACCEPTED, State.REJECTED, State.CHANGES_REQUESTED) and not each.followed
        if in_force and each.next_review and (each.next_review - today).days <= DUE_SOON_DAYS:
            yield _dated(each.next_review, today, *about, "The authority's next review is on")


def _next_step(submission: Submission, user: User, *, drafted: bool) -> tuple[str, bool] | None:
    """What the operator must do next, and whether this user can do it."""
    if submission.state == State.DRAFT:
        return "The draft waits for approval by a second person.", rules.allows("approve", submission, user)
    if submission.state == State.APPROVED:
        return "It is approved, and waits to be submitted.", rules.allows("submit", submission, user)
    if submission.state == State.CHANGES_REQUESTED and not drafted:
        return "The authority asks for changes. Answer with a new revision.", user.role in rules.CREATE.roles
    return None


def _options(user: User, today: date) -> Iterator[_Due]:
    """Only an option's last decision holds."""
    decisions = ControlDecision.objects.restrict(user).active()
    after = Q(decided_on__gt=OuterRef("decided_on")) | Q(decided_on=OuterRef("decided_on"), pk__gt=OuterRef("pk"))
    pending: QuerySet[Any] = decisions.filter(
        ~Exists(ControlDecision.objects.active().filter(after, option=OuterRef("option"))),
        completed_on=None,
        due_date__lte=today + timedelta(NEAR_DAYS),
        option__retired=False,
        option__installation__retired=False,
    )
    for pk, day, decision, *names in pending.values_list(
        "pk", "due_date", "decision", "option__installation__name", "option__name"
    ):
        what = "To be carried out by" if decision == ControlDecision.Choice.ADOPT else "To be looked at again by"
        yield _dated(day, today, "control-decisions", pk, ": ".join(names), what)


def _schedules(user: User, today: date) -> Iterator[_Due]:
    runs = ScheduledReport.objects.restrict(user).filter(schedule__retired=False).select_related("schedule")
    for run in runs.exclude(state=ScheduledReport.State.DONE):
        about, text = ("scheduled-reports", run.pk, str(run)), run.cause or "The scheduled report is not made yet."
        has_failed = run.state in (ScheduledReport.State.FAILED, ScheduledReport.State.RETRYING)
        yield _due(LATE if has_failed else OPEN, run.due_at.date(), *about, text, run.state)
    for schedule, moment in next_runs(user):
        about = ("report-schedules", schedule.pk, str(schedule))
        if moment is None:
            yield _due(LATE, today, *about, "Its time or time zone is not valid, so it does not run.", "failed")
        elif (moment.date() - today).days <= NEAR_DAYS:
            yield _dated(moment.date(), today, *about, "The scheduled report is due on")
