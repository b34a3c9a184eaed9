"""Where a result comes from."""

from datetime import datetime
from typing import Annotated, Any

from django.shortcuts import get_object_or_404
from ninja import Path, Router
from pydantic import BaseModel, Field

from api.models import Scope
from api.v1.guards import Request, operation
from api.v1.problems import Refusal
from api.v1.schemas import DEFAULT_PAGE_SIZE, Id, Page, PageNumber, PageSize, paged
from core import provenance
from core.intake.text import quote
from core.models import Result

router = Router(tags=["Jobs"])
OF_RESULT = ("calculation", "subject_id", "method_version", "seed", "fingerprint", "audit_position", "computed_at")


class TracedResult(BaseModel):
    result: int
    depth: int = Field(description="How far upstream it is. The result that is traced has 0.")
    calculation: str
    subject: str
    subject_id: int
    method_version: str
    seed: int | None
    fingerprint: str
    audit_position: int
    computed_at: datetime


class InputTable(BaseModel):
    table: str
    count: int
    whole_table: bool = Field(description="The calculation chooses among all its rows, so some may not count.")


class Trace(BaseModel):
    fresh: bool = Field(description="Whether the result reflects today's inputs.")
    results: list[TracedResult] = Field(description="The result, then those that it used, depth first.")
    inputs: list[InputTable]
    notices: list[str]


class InputRow(BaseModel):
    values: dict[str, Any] = Field(description="As the audit trail holds them.")
    user: str
    time: datetime
    reason: str
    file: str | None
    sha256: str | None


class InputPage(Page):
    rows: list[InputRow]


def _traced(request: Request, pk: int) -> tuple[Result, provenance.Trace]:
    result = get_object_or_404(Result.objects.restrict(request.user), pk=pk)
    return result, provenance.trace(result, request.user)


@operation(router, "GET /results/{id}/trace", Scope.READ, response=Trace, spans_tables=True)
def get_trace(request: Request, id: Id) -> dict[str, Any]:
    """A result's method, the results that it used, and the tables that it read.

    Its id comes from a job, or from the table `results`.
    """
    result, found = _traced(request, id)
    return {
        "fresh": provenance.is_current(result),
        "results": [
            {"result": step.result.pk, "depth": step.depth, "subject": step.subject}
            | {name: getattr(step.result, name) for name in OF_RESULT}
            for step in found.steps
        ],
        "inputs": [
            {"table": each.name, "count": len(each.pks), "whole_table": each.whole_table} for each in found.groups
        ],
        "notices": found.notices,
    }


@operation(router, "GET /results/{id}/trace/{input}", Scope.READ, response=InputPage, spans_tables=True)
def list_trace_rows(
    request: Request,
    id: Id,
    input: Annotated[str, Path(description="A table among the trace's `inputs`.")],
    page: PageNumber = 1,
    page_size: PageSize = DEFAULT_PAGE_SIZE,
) -> dict[str, Any]:
    """A result's input rows as they were then, with who set each and why."""
    result, found = _traced(request, id)
    if (group := next((each for each in found.groups if each.name == input), None)) is None:
        raise Refusal("not_found", f"The trace of result {id} has no table {quote(input)}.")
    pks, paging = paged(request, group.pks, len(group.pks), page, page_size)
    rows = [
        {"values": row.event.after, "user": row.event.user, "time": row.event.time, "reason": row.event.reason}
        | {"file": row.source and row.source.name, "sha256": row.source and row.source.sha256}
        for row in provenance.input_rows(result, group.model, pks, request.user)
    ]
    return paging | {"rows": rows}
