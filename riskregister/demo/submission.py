"""Goliat's submission, which waits in the reviewer's inbox. It answers a first revision, to have a change to show."""

from barriers.register.models import BarrierTest
from core import audit, calculations
from core.access import Role
from core.db import lease
from core.errors import InputError
from core.models import Organisation, User
from installations.models import Installation
from reports.submissions import rules, services
from reports.submissions.models import Submission
from riskregister.demo import goliat
from riskregister.demo.accounts import AUTHORITY
from riskregister.demo.case import first_called

BUNDLE = "goliat-submission.zip"
NOTE = "The demo's submission: a worked case, not the real installation's report."
REASON = "Demo"
FIRST_NOTE = "The demo's first revision, staged so that the second has a change to show."
VALVE, YEAR = "Offloading shut-off valve", 2016
LEFT_OUT = "Staged for the demo: the first revision leaves out one failed test."
REQUEST = f"Staged for the demo: check the {YEAR} test record of the offloading shut-off valve."
CORRECTION = f"Staged for the demo: one failed test of {YEAR} had been left out."


def ensure_submission() -> Submission:
    """Made once, by the demo's editor and approver. What users have done with it since stays as it is."""
    installation, authority = (
        first_called(Installation, goliat.CASE.installation),
        first_called(Organisation, AUTHORITY),
    )
    if not (installation and authority and _user(Role.EDITOR) and _user(Role.APPROVER)):
        raise InputError("Its installation, authority or accounts are missing.")
    with lease("demo submission", 0, wait=True):
        if (found := _made(installation, NOTE)) is None:
            _stage_first_revision(installation, authority)
            found = _draft(installation, authority, NOTE)
        return _sent(found)


def _user(role: Role) -> User:
    found: User = first_called(User, role.value, field="username")
    return found


def _made(installation: Installation, note: str) -> Submission | None:
    found: Submission | None = Submission.objects.filter(installation=installation, note=note).order_by("pk").first()
    return found


def _draft(installation: Installation, authority: Organisation, note: str) -> Submission:
    year, editor = services.reporting_years()[0], _user(Role.EDITOR)
    return services.create_draft(
        installation=installation, authority=authority, year=year, actor=editor, note=note, reason=REASON
    )


def _sent(submission: Submission) -> Submission:
    if submission.submitted_at:
        return submission
    if not rules.allows("submit", submission, _user(Role.EDITOR)):  # An interrupted demo may have approved it.
        submission = services.approve(submission=submission, actor=_user(Role.APPROVER), reason=REASON)
    return services.submit(submission=submission, actor=_user(Role.EDITOR), reason=REASON)


def _stage_first_revision(installation: Installation, authority: Organisation) -> None:
    """It ends with the test record as it was loaded, also after an interruption. A user's own edit is left alone."""
    test = BarrierTest.objects.filter(element__installation=installation, element__name=VALVE, year=YEAR).first()
    first, reviewer = _made(installation, FIRST_NOTE), _user(Role.REVIEWER)
    if test is None or reviewer is None or (first is None and audit.history(test).count() > 1):
        return
    first = first or _draft(installation, authority, FIRST_NOTE)
    try:
        if not first.submitted_at and audit.history(test).count() == 1:
            _set_failures(test, 0, LEFT_OUT)
        first = _sent(first)
        if rules.allows("start_review", first, reviewer):
            first = services.start_review(submission=first, actor=reviewer)
        if rules.allows("request_changes", first, reviewer):
            services.request_changes(submission=first, actor=reviewer, reason=REQUEST)
    finally:
        if audit.history(test)[0].reason == LEFT_OUT:
            _set_failures(test, 1, CORRECTION)


def _set_failures(test: BarrierTest, failures: int, reason: str) -> None:
    with audit.recording(_user(Role.EDITOR), reason):
        BarrierTest.objects.filter(pk=test.pk).update(failures=failures)
    for each in calculations.calculations():
        if each.model is Installation:
            calculations.refresh(each.name, [test.element.installation_id])
