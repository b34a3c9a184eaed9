"""Every transition of a submission. ``rules`` says which there are and who may make them.

Each returns the submission as it now is, and leaves the caller's object alone. ``seen`` is the state that the user
acted on, by default that of the object passed; if the submission has moved on, a ConflictError says so.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.utils import timezone

from core import audit
from core.access import OPERATOR_WRITERS
from core.audit.context import MAX_REASON_CHARACTERS
from core.calculations.reading import one_reading
from core.db import lease, lock_for_transaction
from core.errors import ConflictError, InputError
from core.models import Organisation, User
from core.work import progress
from installations.models import Installation
from reports.submissions import checks, freezing, mails, rules, selectors
from reports.submissions.models import IN_PREPARATION, OPEN, State, Submission, Transition
from reports.submissions.rules import Rule
from reports.submissions.standing import Standing

MAX_TEXT_CHARACTERS = 10_000
LAPSED = "The installation's inputs have changed since the approval, so it must be approved again."


def reporting_years() -> tuple[int, int]:
    """A submission holds today's risk, which would mislead under the name of an older year."""
    year = timezone.now().year
    return year, year - 1


def create_draft(
    *, installation: Installation, authority: Organisation, year: int, actor: User, note: str = "", reason: str = ""
) -> Submission:
    """If the authority has asked for changes to that year's submission, the draft answers it."""
    note = _text(note, "note")
    with audit.recording(actor, reason or "New draft"):
        _lock(installation.pk)
        own = Installation.objects.active().filter(pk=installation.pk, operator=actor.organisation_id).first()
        if own is None or not actor.is_active or actor.role not in OPERATOR_WRITERS:
            raise InputError("Only the operator's editor or approver prepares a submission, of an active installation.")
        if authority.kind != Organisation.Kind.AUTHORITY or authority.retired:
            raise InputError(f"{authority} is not an active authority.")
        draft = Submission(installation=own, operator=own.operator, authority=authority, year=year, note=note)
        others = selectors.series(draft)
        if waiting := others.filter(state__in=IN_PREPARATION).first():
            raise ConflictError(f"{waiting} is already being prepared for {authority}. Submit or withdraw it first.")
        draft.answers = others.filter(year=year, state=State.CHANGES_REQUESTED).first()
        if year not in reporting_years() and not draft.answers:
            raise InputError("The year must be {} or {}.".format(*reporting_years()))
        draft.revision = others.filter(year=year, submitted_at__isnull=False).count() + 1
        draft.installation_name, draft.operator_name, draft.prepared_by = own.name, own.operator.name, actor
        draft.state = ""
        return _move(draft, rules.CREATE, actor, reason)


def revise(*, submission: Submission, actor: User, note: str = "", reason: str = "") -> Submission:
    """Answer requested changes with a new draft. The earlier revision is superseded once that is submitted."""
    with audit.recording(actor, reason):
        _lock(submission.installation_id)
        asked = selectors.numbered(actor, submission.pk)
        if asked.state != State.CHANGES_REQUESTED:
            raise ConflictError(f'{asked} is "{asked.get_state_display().lower()}", so there is no request to answer.')
        return create_draft(
            installation=asked.installation,
            authority=asked.authority,
            year=asked.year,
            actor=actor,
            note=note,
            reason=reason,
        )


def approve(
    *, submission: Submission, actor: User, reason: str = "", seen: str | None = None, inputs_seen: str | None = None
) -> Submission:
    """``inputs_seen`` is ``Standing.inputs_digest`` as the approver's page showed it."""
    with one_reading():
        current, _ = _allowed("approve", submission, actor, reason, seen)
        standing = Standing(current.installation_id)
        _pass_checks(current, standing, "approved")
        digest = standing.inputs_digest
    if inputs_seen is not None and inputs_seen != digest:
        raise ConflictError("The installation's inputs changed after you opened this page. Look at them again.")
    with _transition("approve", submission, actor, reason, seen) as (locked, rule):
        if locked.approved_inputs == digest:
            raise ConflictError(f"{locked} is already approved as it stands, by {locked.approved_by}.")
        locked.approved_by, locked.approved_inputs = actor, digest
        return _move(locked, rule, actor, reason)


def submit(
    *,
    submission: Submission,
    actor: User,
    reason: str = "",
    seen: str | None = None,
    then: Callable[[Submission], None] | None = None,
) -> Submission:
    """Freeze, sign and send. It takes seconds: call it outside a transaction.

    ``then`` is called inside the transaction that sends it. If it raises, nothing is sent.
    """
    # A second click waits here and then finds the new state, instead of rendering the report again.
    with lease("submitting", submission.pk, wait=True):
        with one_reading():
            current, _ = _allowed("submit", submission, actor, reason, seen)
            standing = Standing(current.installation_id)
            findings = _pass_checks(current, standing, "submitted")
            if standing.inputs_digest != current.approved_inputs:
                raise ConflictError(LAPSED)
            reading = freezing.Reading(standing.installation, audit.head(), findings, standing.risk)
        now = timezone.now()
        with progress.task("Freezing and signing"):
            package = freezing.pack(current, reading, actor, now)
        with _transition("submit", submission, actor, reason, seen) as (locked, rule):
            approval = (locked.approved_by_id, locked.approved_inputs, Standing(locked.installation_id).inputs_digest)
            if approval != (current.approved_by_id, current.approved_inputs, current.approved_inputs):
                raise ConflictError("The installation's inputs changed while the report was written. Nothing was sent.")
            freezing.store(locked, reading, package)
            locked.installation_name = reading.installation.name
            locked.operator_name = reading.installation.operator.name
            locked.submitted_at = now
            _supersede(locked, OPEN, actor)
            sent = _move(locked, rule, actor, reason, at=now)  # The time that was signed.
            if then:
                then(sent)
            return sent


def withdraw(*, submission: Submission, actor: User, reason: str, seen: str | None = None) -> Submission:
    with _transition("withdraw", submission, actor, reason, seen) as (locked, rule):
        return _move(locked, rule, actor, reason)


def start_review(*, submission: Submission, actor: User, reason: str = "", seen: str | None = None) -> Submission:
    with _transition("start_review", submission, actor, reason, seen) as (locked, rule):
        return _move(locked, rule, actor, reason)


def decide(
    action: str,
    *,
    submission: Submission,
    actor: User,
    reason: str,
    conditions: str = "",
    next_review: date | None = None,
    seen: str | None = None,
) -> Submission:
    """``action`` is "request_changes", "accept" or "reject"."""
    if action not in ("request_changes", "accept", "reject"):
        raise InputError(f'"{action}" is no decision.')
    with _transition(action, submission, actor, reason, seen) as (locked, rule):
        locked.decided_at = timezone.now()
        if next_review and next_review <= locked.decided_at.date():
            raise InputError("The next review date must be after today.")
        locked.conditions, locked.next_review = _text(conditions, "conditions"), next_review
        if rule.target == State.ACCEPTED:
            _supersede(locked, (State.ACCEPTED,), actor)
        return _move(locked, rule, actor, reason, conditions=locked.conditions, next_review=next_review)


def request_changes(**decision: Any) -> Submission:
    return decide("request_changes", **decision)


def accept(**decision: Any) -> Submission:
    return decide("accept", **decision)


def reject(**decision: Any) -> Submission:
    return decide("reject", **decision)


def _lock(installation_id: int) -> None:
    """Before any row: one transition may change two submissions, and two locks in either order would deadlock."""
    lock_for_transaction("submissions", installation_id)


def _allowed(
    action: str, submission: Submission, actor: User, reason: str, seen: str | None
) -> tuple[Submission, Rule]:
    current = selectors.numbered(actor, submission.pk)
    rule = rules.rule_for(action, current, actor, submission.state if seen is None else seen)
    if not _text(reason, "reason", MAX_REASON_CHARACTERS) and rule.needs_reason:
        raise InputError("Give a reason.")
    return current, rule


@contextmanager
def _transition(
    action: str, submission: Submission, actor: User, reason: str, seen: str | None
) -> Iterator[tuple[Submission, Rule]]:
    with audit.recording(actor, reason.strip() or action.replace("_", " ").capitalize()):
        _lock(submission.installation_id)
        Submission.objects.select_for_update(no_key=True).filter(pk=submission.pk).first()
        yield _allowed(action, submission, actor, reason, seen)


def _move(submission: Submission, rule: Rule, actor: User, reason: str, **of_step: Any) -> Submission:
    before, submission.state = submission.state, rule.target.value
    submission.save()
    step = Transition.objects.create(
        submission=submission,
        action=rule.action,
        from_state=before,
        to_state=submission.state,
        username=actor.username,
        reason=reason.strip(),
        shared=submission.submitted_at is not None,
        **of_step,
    )
    mails.announce(submission, step, rule, actor)
    return submission


def _supersede(successor: Submission, states: tuple[str, ...], actor: User) -> None:
    reason = f"Superseded by {successor}."
    for earlier in selectors.series(successor).filter(state__in=states).select_for_update(no_key=True):
        with audit.recording(actor, reason):
            _move(earlier, rules.SUPERSEDE, actor, reason)


def _pass_checks(submission: Submission, standing: Standing, done: str) -> list[checks.Finding]:
    findings = checks.run(submission, standing)
    if blocking := checks.errors(findings):
        raise InputError(" ".join([f"{submission} cannot be {done}.", *(f"{e.title}: {e.message}" for e in blocking)]))
    return findings


def _text(text: str, name: str, limit: int = MAX_TEXT_CHARACTERS) -> str:
    if len(text) > limit:
        raise InputError(f"The {name} may have {limit:,} characters.")
    if "\0" in text or text != text.encode(errors="replace").decode():
        raise InputError(f"There is a character in the {name} that is not text.")
    return text.strip()
