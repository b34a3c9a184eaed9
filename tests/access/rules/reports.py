"""Reports, schedules, submissions and their review. docs/submissions.md says who takes which step."""

import uuid

from reports.review.models import Attachment
from reports.schedules.models import ReportSchedule
from reports.submissions import services
from reports.submissions.standing import Standing
from simulation.coastal.models import CoastalStudy
from tests.access.people import (
    ADMINISTRATOR,
    APPROVER,
    EDITOR,
    KEEPERS,
    NOBODY,
    OTHER_REVIEWER,
    PARTIES,
    READERS,
    REVIEWER,
    RIVALS,
    SIGNED_IN,
    STAFF,
    VIEWER,
    WRITERS,
)
from tests.access.rules import Get, Post, rule

BOTH_SIDES = STAFF | REVIEWER  # A site administrator reads submissions and takes no step.
SENT = {"shown_to": PARTIES}


def _documents(allowed, *args, **more):
    for format in ("pdf", "xlsx"):
        yield Get(allowed, *args, query={"format": format}, **more)


rule("reports:summary", "reports:annual")(lambda w: _documents(READERS, w.installation.pk, contains="Zebra"))
rule("reports:operator-annual")(lambda w: _documents(READERS, w.operator.pk, contains="Zebra"))
rule("reports:coastal")(lambda w: _documents(READERS, CoastalStudy.objects.get().pk, contains="Zebra"))
rule("reports:sea-area")(lambda w: _documents(SIGNED_IN))


@rule("reports:overviews")
def _(w):
    yield Get(KEEPERS)


@rule("reports:overview")
def _(w):
    for ending in ("pdf", "xlsx"):
        yield Get(REVIEWER | ADMINISTRATOR, w.authority.pk, w.year, ending, contains="Zebra", **SENT)
        yield Get(OTHER_REVIEWER | ADMINISTRATOR, w.other_authority.pk, w.year, ending, shown_to=READERS)


@rule("reports:schedule-run")
def _(w):
    schedule = ReportSchedule.objects.get()
    schedule.pk, schedule.name = None, "Zebra again"
    schedule.save()
    yield Post(WRITERS, schedule.pk, forbidden=VIEWER)


@rule("reports:scheduled-pdf", "reports:scheduled-workbook")
def _(w):
    yield Get(READERS, w.scheduled.pk, contains="Zebra")


@rule("reports:submission-new")
def _(w):
    form = {"installation": w.installation.pk, "authority": w.other_authority.pk, "year": w.year}
    yield Get(STAFF | RIVALS, query={"installation": w.installation.pk}, forbidden=SIGNED_IN)
    yield Post(STAFF, data=form, forbidden=SIGNED_IN, declined=RIVALS)
    yield Post(NOBODY, data=form | {"authority": w.rival.pk}, forbidden=SIGNED_IN, declined=STAFF | RIVALS)


def _step(allowed, submission, *, seen_by=READERS):
    who = {"forbidden": seen_by, "declined": STAFF, "shown_to": seen_by}
    yield Get(allowed, submission.pk, **who)
    yield Post(allowed, submission.pk, data={"seen": submission.state, "reason": "Why"}, **who)


@rule("reports:submission-approve")
def _(w):
    form = {"seen": "draft", "inputs_seen": Standing(w.installation.pk).inputs_digest}
    yield Get(APPROVER, w.draft.pk, forbidden=READERS, declined=EDITOR)
    yield Post(APPROVER, w.draft.pk, data=form, forbidden=READERS, declined=EDITOR)


@rule("reports:submission-submit")
def _(w):
    return _step(STAFF, services.approve(submission=w.draft, actor=w.approver))


@rule("reports:submission-withdraw")
def _(w):
    yield from _step(STAFF, w.draft)
    yield from _step(APPROVER, w.submitted, seen_by=PARTIES)


@rule("reports:submission-revise")
def _(w):
    w.ask_for_changes()
    yield Get(STAFF, w.submitted.pk, forbidden=PARTIES)
    yield Post(STAFF, w.submitted.pk, data={"note": "Answered"}, forbidden=PARTIES)


@rule("core:detail")
def a_draft_stays_hidden_when_approved_or_withdrawn(w):
    approved = services.approve(submission=w.draft, actor=w.approver)
    yield Get(READERS, "submissions", w.draft.pk)
    services.withdraw(submission=approved, actor=w.editor, reason="Okapi")
    yield Get(READERS, "submissions", w.draft.pk)


def _frozen(*args, query=None):
    def asks(w):
        yield Get(PARTIES, w.submitted.pk, *args, query=query, contains="Zebra", **SENT)
        yield Get(NOBODY, w.draft.pk, *args, query=query)

    return asks


rule("reports:submission-pdf", "reports:submission-bundle", "reports:review-workbook")(_frozen())
rule("reports:review", "reports:review-verification", "reports:review-tables", "reports:review-findings")(_frozen())
rule("reports:review-changes", "reports:review-decision")(_frozen())
rule("reports:review-table", "reports:review-changes")(_frozen("scenarios"))
rule("reports:review-table")(_frozen("scenarios", query={"format": "xlsx"}))
rule("reports:review-record")(_frozen("scenarios", 1))


@rule("reports:review-changes")
def _(w):
    yield Get(PARTIES, w.submitted.pk, query={"against": w.earlier.pk}, contains="Zebra answer", **SENT)
    yield Get(NOBODY, w.submitted.pk, query={"against": w.draft.pk})


def _writing():
    return {"text": "A remark", "token": uuid.uuid4()}


@rule("reports:review-comment")
def _(w):
    for place in ((), ("scenarios",), ("scenarios", 1)):
        yield Get(BOTH_SIDES, w.submitted.pk, *place, forbidden=PARTIES, **SENT)
        yield Post(BOTH_SIDES, w.submitted.pk, *place, data=_writing(), forbidden=PARTIES, **SENT)
    yield Post(NOBODY, w.draft.pk, data=_writing())


@rule("reports:review-thread")
def _(w):
    yield Get(PARTIES, w.thread.pk, contains="Zebra finding", **SENT)
    yield Post(BOTH_SIDES, w.thread.pk, data=_writing(), forbidden=PARTIES, **SENT)
    yield Post(REVIEWER, w.thread.pk, data=_writing() | {"effect": "close"}, forbidden=PARTIES, declined=STAFF, **SENT)


@rule("reports:review-attachment")
def _(w):
    yield Get(PARTIES, Attachment.objects.get().pk, contains="Zebra remarks", **SENT)


@rule("reports:review-start")
def _(w):
    yield Post(REVIEWER, w.submitted.pk, forbidden=PARTIES, **SENT)
    yield Post(NOBODY, w.draft.pk)


@rule("reports:review-decision")
def _(w):
    services.start_review(submission=w.submitted, actor=w.reviewer)
    for decision in ("accept", "reject", "request_changes"):
        yield Post(REVIEWER, w.submitted.pk, data={"decision": decision, "reason": "Why"}, forbidden=PARTIES, **SENT)
