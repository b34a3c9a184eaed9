"""How far the calculations are, so that a script can wait until its results are fresh."""

from collections import Counter
from typing import Annotated, Any, Literal

from django.shortcuts import get_object_or_404
from ninja import Path, Query, Router
from pydantic import BaseModel, Field

from api.models import Scope
from api.v1.guards import Request, operation, out_of_reach
from api.v1.problems import Refusal
from api.v1.schemas import DEFAULT_PAGE_SIZE, Id, Page, PageNumber, PageSize, paged
from core import calculations, tables
from core.calculations import Calculation, State, Status
from core.calculations.base import prepare_subjects
from core.intake.text import quote
from core.text import fold, suggestion

router = Router(tags=["Jobs"])
BATCH = 200
StateName = Literal["fresh", "stale", "running", "failed", "cancelled"]
CalculationName = Annotated[str, Path(description="Such as `risk-indexes`.")]


class Job(BaseModel):
    calculation: str
    title: str
    subject: str
    subject_table: str | None
    subject_id: int = Field(description="The subject's `_id` in that table.")
    state: StateName
    progress: float | None = Field(description="From 0 to 1, where the work can tell.")
    seconds_left: float | None
    cause: str | None = Field(description="Of a failure.")
    waiting_for: str | None = Field(description="The calculation that must be fresh first.")
    result: int | None = Field(description="The id of the result, only while it is fresh.")
    outdated_result: int | None = Field(description="The id of the newest result, while it is not.")


class JobPage(Page):
    state: Literal["fresh", "working", "failed"] = Field(
        description="`working` while a job is stale or running; then `failed` if one failed or was cancelled."
    )
    counts: dict[str, int] = Field(description="By state. The parameter `state` narrows neither this nor `state`.")
    jobs: list[Job]


def _job(status: Status) -> dict[str, Any]:
    declared, latest = status.calculation, status.latest and status.latest.pk
    table = tables.table_of(declared.model)
    return {
        "calculation": declared.name,
        "title": declared.title,
        "subject": str(status.subject),
        "subject_table": table and table.name,
        "subject_id": status.subject.pk,
        "state": status.state.value,
        "progress": status.progress,
        "seconds_left": status.seconds_left,
        "cause": status.error or None,
        "waiting_for": status.waiting_for and status.waiting_for.calculation.name,
        "result": latest if status.fresh else None,
        "outdated_result": None if status.fresh else latest,
    }


def _reached(request: Request, name: str | None) -> list[Calculation[Any]]:
    """The one of that name, or all. A token for named tables reaches the calculations behind those."""
    known = {each.name: each for each in calculations.calculations()}
    if name is not None and name not in known:
        raise Refusal("not_found", f"There is no calculation {quote(name)}. Use: {', '.join(sorted(known))}.")
    names = set(known) if name is None else {name}
    if request.auth.tables:
        names &= {getattr(each, "calculation", "") for each in tables.tables() if request.auth.reaches(each.name)}
    if not names:
        raise out_of_reach(request.auth)
    return [known[each] for each in sorted(names)]


def _subjects(request: Request, declared: list[Calculation[Any]], name: str | None) -> dict[Any, list[int]]:
    """By model."""
    visible = {each.model: each.model.objects.restrict(request.user).order_by("pk") for each in declared}
    if name is None:
        return {model: list(records.values_list("pk", flat=True)) for model, records in visible.items()}
    names = {model: {each.pk: str(each) for each in records.select_related()} for model, records in visible.items()}
    found = {model: [pk for pk in known if fold(known[pk]) == fold(name)] for model, known in names.items()}
    if not any(found.values()):
        hint = suggestion(name, [each for known in names.values() for each in known.values()])
        raise Refusal("not_found", f"There is no subject {quote(name)} that you may see.{hint}")
    return found


@operation(router, "GET /jobs", Scope.READ, response=JobPage, refusals=[404])
def list_jobs(
    request: Request,
    calculation: Annotated[str | None, Query(description="Such as `risk-indexes`.")] = None,
    subject: Annotated[str | None, Query(max_length=500, description="Such as an installation's name.")] = None,
    state: StateName | None = None,
    page: PageNumber = 1,
    page_size: PageSize = DEFAULT_PAGE_SIZE,
) -> dict[str, Any]:
    """The state of all calculations, or of some.

    Ask again until `state` is no longer `working`. A result is stale from the moment of an edit, whether or not a
    worker has noticed it yet.
    """
    declared, jobs = _reached(request, calculation), []
    prepare_subjects()
    with calculations.viewing():
        subjects = _subjects(request, declared, subject)
        for each in declared:
            pks = subjects[each.model]
            for start in range(0, len(pks), BATCH):
                found = calculations.statuses(each.name, pks[start : start + BATCH])
                jobs += [_job(found[pk]) for pk in sorted(found)]
    if subject is not None and not jobs:  # "All is fresh" would be true, and misleading.
        raise Refusal("not_found", f"Nothing is calculated for {quote(subject)}: it is retired or incomplete.")
    counts = Counter(each["state"] for each in jobs)
    overall = "fresh" if counts[State.FRESH] == len(jobs) else "failed"
    jobs = [each for each in jobs if state in (None, each["state"])]
    shown, paging = paged(request, jobs, len(jobs), page, page_size)
    return paging | {
        "state": "working" if counts[State.STALE] or counts[State.RUNNING] else overall,
        "counts": {each.value: counts[each] for each in State},
        "jobs": shown,
    }


def _status(request: Request, calculation: str, pk: int) -> Status:
    (declared,) = _reached(request, calculation)
    subject = get_object_or_404(declared.model.objects.restrict(request.user), pk=pk)
    if (status := calculations.status(calculation, pk)) is None:
        raise Refusal("not_found", f"{subject} has no {declared.title.lower()}: it is retired or incomplete.")
    return status


@operation(router, "GET /jobs/{calculation}/{id}", Scope.READ, response=Job)
def get_job(request: Request, calculation: CalculationName, id: Id) -> dict[str, Any]:
    """The state of one calculation for one subject."""
    return _job(_status(request, calculation, id))


@operation(router, "POST /jobs/{calculation}/{id}/retry", Scope.WRITE, response=Job)
def retry_job(request: Request, calculation: CalculationName, id: Id) -> dict[str, Any]:
    """Try a failed calculation again, or resume a cancelled one.

    What it waits for is retried too. In any other state nothing happens.
    """
    status = _status(request, calculation, id)
    if not status.subject.changeable_by(request.user):
        raise Refusal("forbidden", "Only those who may change the subject retry its calculations.")
    calculations.retry_halted(status)
    return _job(_status(request, calculation, id))
