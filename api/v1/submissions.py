"""Reading submissions: their state, their quality checks and what was sent."""

from dataclasses import asdict
from datetime import date, datetime
from io import BytesIO
from typing import Any, Literal

from django.http import FileResponse, JsonResponse
from django.shortcuts import get_object_or_404
from ninja import Router
from pydantic import BaseModel, Field

from api.models import Scope
from api.v1 import listing
from api.v1.catalogue import visible_table
from api.v1.guards import Request, operation
from api.v1.problems import Refusal
from api.v1.records import OneRow, Stored
from api.v1.schemas import DEFAULT_PAGE_SIZE, Id, PageNumber, PageSize, files
from core.db import snapshot
from core.errors import InputError
from core.tables import ModelTable
from reports.submissions import panels, rules, selectors
from reports.submissions.models import IN_PREPARATION, Submission

router = Router(tags=["Submissions"])
TABLE = "submissions"
ACTIONS = ("approve", "submit", "withdraw", "start_review", "request_changes", "accept", "reject")


class Step(BaseModel):
    action: str
    from_state: str
    to_state: str
    at: datetime
    username: str
    reason: str
    conditions: str
    next_review: date | None


class SubmissionDetail(OneRow):
    steps: list[Step] = Field(description="Oldest first. An authority gets none from before the submitting.")
    actions: list[str] = Field(
        description="What the state and the user's role allow. A quality check may still stop it."
    )


class Finding(BaseModel):
    name: str
    title: str
    level: Literal["error", "warning", "note"]
    message: str


class Figure(BaseModel):
    label: str
    value: float


class Checks(BaseModel):
    frozen: bool = Field(description="True once submitted: these are then the findings and figures that were sent.")
    blocked: bool = Field(description="Whether an error stops approving and submitting.")
    approval_lapsed: bool = Field(description="Whether the inputs have changed since the approval.")
    inputs_digest: str | None = Field(description="Names today's inputs. Approving needs it.")
    findings: list[Finding]
    risk: list[Figure] = Field(description="The headline figures whose results are fresh.")


def visible(request: Request, pk: int) -> Submission:
    found: Submission = get_object_or_404(Submission.objects.restrict(request.user), pk=pk)
    return found


def detail(request: Request, pk: int) -> dict[str, Any]:
    with snapshot():
        stored = Stored.read(request, visible_table(request, TABLE, ModelTable), pk)
        steps = selectors.steps(stored.record, request.user).values(*Step.model_fields)
        allowed = [each.replace("_", "-") for each in ACTIONS if rules.allows(each, stored.record, request.user)]
        return stored.body | {"steps": list(steps), "actions": allowed}


@operation(
    router,
    "GET /submissions",
    Scope.READ,
    response=listing.RowPage,
    spans_tables=True,
    filtered=True,
    extra={"parameters": [listing.FILTERS]},
)
def list_submissions(
    request: Request,
    q: listing.Search = "",
    sort: listing.Sort = "",
    page: PageNumber = 1,
    page_size: PageSize = DEFAULT_PAGE_SIZE,
) -> JsonResponse:
    """List submissions, newest first.

    These are the rows of the table `submissions`. An authority sees only what was submitted to it.
    """
    table = visible_table(request, TABLE, ModelTable)
    query = listing.query_of(request, table, ("q", "sort", "page", "page_size"), search=q, sort=sort)
    return listing.page_of(request, table, query, page, page_size)


@operation(router, "GET /submissions/{id}", Scope.READ, response=SubmissionDetail, spans_tables=True)
def get_submission(request: Request, id: Id) -> dict[str, Any]:
    """One submission, with its steps so far and those that can follow."""
    return detail(request, id)


@operation(router, "GET /submissions/{id}/checks", Scope.READ, response=Checks, refusals=[409], spans_tables=True)
def get_submission_checks(request: Request, id: Id) -> dict[str, Any]:
    """A submission's quality checks and headline figures."""
    submission = visible(request, id)
    if submission.state in IN_PREPARATION:
        now = panels.outlook(submission)
        findings, risk = [asdict(each) for each in now["findings"]], now["risk"]
    elif submission.submitted_at:
        now, findings, risk = {}, submission.frozen.checks, submission.frozen.risk
    else:
        raise Refusal("conflict", f"{submission} was withdrawn as a draft, so nothing is checked.")
    return {
        "frozen": not now,
        "blocked": now.get("blocked", False),
        "approval_lapsed": now.get("lapsed", False),
        "inputs_digest": now.get("digest") or None,
        "findings": findings,
        "risk": [{"label": label, "value": value} for label, value in risk],
    }


def _download(request: Request, pk: int, ending: str, media_type: str) -> FileResponse:
    submission = visible(request, pk)
    if submission.submitted_at is None:
        raise Refusal("not_found", f"{submission} has not been submitted, so it has no bundle or signed PDF.")
    try:
        data = (selectors.pdf_of if ending == ".pdf" else selectors.bundle_of)(submission)
    except InputError as error:
        raise Refusal("conflict", f"{error} Ask a site administrator to run `riskregister verify`.") from error
    name = submission.frozen.filename + ending
    return FileResponse(BytesIO(data), as_attachment=True, filename=name, content_type=media_type)


@operation(
    router, "GET /submissions/{id}/pdf", Scope.READ, refusals=[409], spans_tables=True, extra=files("application/pdf")
)
def get_submission_pdf(request: Request, id: Id) -> FileResponse:
    """The signed PDF that was sent."""
    return _download(request, id, ".pdf", "application/pdf")


@operation(
    router,
    "GET /submissions/{id}/bundle",
    Scope.READ,
    refusals=[409],
    spans_tables=True,
    extra=files("application/zip"),
)
def get_submission_bundle(request: Request, id: Id) -> FileResponse:
    """The signed bundle that was sent, which `riskregister verify` checks."""
    return _download(request, id, selectors.BUNDLE_ENDING, "application/zip")
