"""Moving a submission on. ``reports.submissions.rules`` decides who may; this only gives each refusal its status."""

from collections.abc import Callable
from datetime import date
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from api.models import Scope
from api.v1 import _background
from api.v1.documents import named
from api.v1.guards import Request, View, operation, take_heavy
from api.v1.problems import Refusal
from api.v1.schemas import Id, Reason, RequiredReason, Strict
from api.v1.submissions import SubmissionDetail, detail, router, visible
from core._background.selectors import raise_unless_done
from core.errors import ConflictError, InputError
from core.models import Organisation
from installations.models import Installation
from reports._jobs import Submit
from reports.submissions import rules, services
from reports.submissions.models import Submission

Text = Annotated[str, Field(max_length=services.MAX_TEXT_CHARACTERS)]
Day = Annotated[date, BeforeValidator(lambda value: date.fromisoformat(value) if isinstance(value, str) else value)]


class Revision(Strict):
    note: Text = Field("", description="The authority reads it.")
    reason: Reason = ""


class Draft(Revision):
    installation: str = Field(max_length=200, description="Its name.")
    authority: str = Field(max_length=200, description="Its name.")
    year: int = Field(ge=1, le=9999)


class Move(Strict):
    reason: Reason = ""
    seen: str | None = Field(None, description="The state that you read. If it has moved on, the answer is 409.")


class Approval(Move):
    inputs_digest: str = Field(description="From the checks that you read. If the inputs have changed since, 409.")


class Withdrawal(Move):
    reason: RequiredReason


class Decision(Withdrawal):
    conditions: Text = ""
    next_review: Day | None = None


def _transition(path: str, scope: Scope, status: int = 200, *, background: bool = False) -> Callable[[View], View]:
    route, response = f"POST /submissions{path}", {status: SubmissionDetail}
    return operation(
        router, route, scope, response=response, refusals=[404, 409], spans_tables=True, background=background
    )


def _require_role(request: Request, action: str) -> None:
    roles = sorted({str(role) for rule in rules.RULES if rule.action == action for role in rule.roles})
    if request.user.role not in roles:
        raise Refusal("forbidden", f"This is for the role {' or '.join(roles)}.")


def _admitted(request: Request, pk: int, action: str, body: Move) -> Submission:
    submission = visible(request, pk)
    _require_role(request, action)
    try:
        rules.rule_for(action, submission, request.user, body.seen)
    except ConflictError:
        raise
    except InputError as error:
        raise Refusal("forbidden", str(error)) from error
    if action in ("approve", "submit"):
        take_heavy(request)
    return submission


def _move(request: Request, pk: int, action: str, body: Move, **more: Any) -> dict[str, Any]:
    submission = _admitted(request, pk, action, body)
    given = body.model_dump(exclude={"inputs_digest"})
    getattr(services, action)(submission=submission, actor=request.user, **given, **more)
    return detail(request, pk)


@_transition("", Scope.SUBMIT, 201)
def create_submission(request: Request, body: Draft) -> dict[str, Any]:
    """Prepare a draft."""
    _require_role(request, "create")
    draft = services.create_draft(
        installation=named(request, Installation.objects.all(), body.installation),
        authority=named(request, Organisation.objects.filter(kind=Organisation.Kind.AUTHORITY), body.authority),
        actor=request.user,
        **body.model_dump(include={"year", "note", "reason"}),
    )
    return detail(request, draft.pk)


@_transition("/{id}/revise", Scope.SUBMIT, 201)
def revise_submission(request: Request, id: Id, body: Revision) -> dict[str, Any]:
    """Answer requested changes with a new draft."""
    asked = visible(request, id)
    _require_role(request, "create")
    return detail(request, services.revise(submission=asked, actor=request.user, **body.model_dump()).pk)


@_transition("/{id}/approve", Scope.SUBMIT)
def approve_submission(request: Request, id: Id, body: Approval) -> dict[str, Any]:
    """Approve a draft.

    For an approver other than the one who prepared it. A quality check's error gives 422.
    """
    return _move(request, id, "approve", body, inputs_seen=body.inputs_digest)


@_transition("/{id}/submit", Scope.SUBMIT, background=True)
def submit_submission(request: Request, id: Id, body: Move) -> Any:
    """Freeze, sign and send an approved draft.

    It takes some seconds.
    """
    order = Submit.order(_admitted(request, id, "submit", body), body.reason, body.seen)
    job = _background.start(request, order.kind, order.arguments, order.title)
    if _background.prefers_job(request):
        return _background.accepted(request, job)
    raise_unless_done(job)
    return detail(request, id)


@_transition("/{id}/withdraw", Scope.SUBMIT)
def withdraw_submission(request: Request, id: Id, body: Withdrawal) -> dict[str, Any]:
    """Withdraw a submission.

    Once it is sent, only an approver can.
    """
    return _move(request, id, "withdraw", body)


@_transition("/{id}/start-review", Scope.REVIEW)
def start_review(request: Request, id: Id, body: Move) -> dict[str, Any]:
    """Start the authority's review."""
    return _move(request, id, "start_review", body)


@_transition("/{id}/request-changes", Scope.REVIEW)
def request_changes(request: Request, id: Id, body: Decision) -> dict[str, Any]:
    """Ask the operator for changes."""
    return _move(request, id, "request_changes", body)


@_transition("/{id}/accept", Scope.REVIEW)
def accept_submission(request: Request, id: Id, body: Decision) -> dict[str, Any]:
    """Accept a submission that is under review."""
    return _move(request, id, "accept", body)


@_transition("/{id}/reject", Scope.REVIEW)
def reject_submission(request: Request, id: Id, body: Decision) -> dict[str, Any]:
    """Reject a submission that is under review."""
    return _move(request, id, "reject", body)
