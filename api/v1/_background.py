"""Background jobs. An operation that takes long answers with one if the request says `Prefer: respond-async`."""

import re
from datetime import datetime
from typing import IO, Any, Literal

from django.http import HttpResponseBase, JsonResponse
from django.shortcuts import get_object_or_404
from ninja import Router
from pydantic import BaseModel, Field

from api.models import Scope
from api.v1._load_reports import report_json
from api.v1.guards import Request, operation
from api.v1.problems import MAX_ERRORS, Refusal, fault
from api.v1.schemas import Fault, Id, files
from core._background import selectors, services, waiting, workers
from core._background.kinds import A, Kind, kind_named
from core._background.loads import Loading
from core._background.selectors import Standing
from core._background.views import file_response
from core.limits.responses import API_PREFIX
from core.models import BackgroundJob
from core.tables import Refused, exports

router = Router(tags=["Background jobs"])


class BackgroundJobInfo(BaseModel):
    id: int
    url: str = Field(description="Ask it until the state is neither `waiting` nor `running`.")
    kind: str
    title: str
    state: Literal["waiting", "running", "done", "failed", "cancelled"]
    lacks_worker: bool = Field(description="True while it waits and no worker is running.")
    step: str | None = Field(description="What it is doing.")
    progress: float | None = Field(description="Of that step, from 0 to 1, where the work can tell.")
    created_at: datetime
    expires_at: datetime | None = Field(description="When the job and its file are dropped, once it has ended.")
    code: str | None = Field(description="Of a failure: one of the codes of a refusal.")
    detail: str | None = Field(description="The cause of a failure, or what was done.")
    file: str | None = Field(description="The address of a finished report or export.")
    notices: list[str] = Field(description="What a reader of an export must know, such as what is stale.")


class BackgroundJobDetail(BackgroundJobInfo):
    outdated: bool = Field(description="True for a finished report if the register has changed since.")
    report: dict[str, Any] | None = Field(description="Of a finished load: its LoadReport or WorkbookReport.")
    errors: list[Fault] = Field(description="Of a load whose rows were refused: the first 1,000.")


def address(job: BackgroundJob) -> str:
    return f"{API_PREFIX}background-jobs/{job.pk}"


def _info(standing: Standing) -> dict[str, Any]:
    job, is_running = standing.job, standing.state == BackgroundJob.State.RUNNING
    return {
        "id": job.pk,
        "url": address(job),
        "kind": job.kind,
        "title": job.title,
        "state": standing.state,
        "lacks_worker": standing.lacks_worker,
        "step": job.step if is_running and job.step else None,
        "progress": job.progress if is_running else None,
        "created_at": job.created_at,
        "expires_at": job.finished_at and job.finished_at + selectors.KEPT,
        "code": job.code or None,
        "detail": job.message or None,
        "file": f"{address(job)}/file" if job.filename else None,
        "notices": job.notices,
    }


def _detail(request: Request, pk: int) -> dict[str, Any]:
    (standing,) = selectors.standings(BackgroundJob.objects.filter(pk=pk))
    job, report, errors = standing.job, None, []
    if job.output_name and isinstance(kind := kind_named(job.kind), Loading):
        try:
            report = report_json(kind.report_of(job, request.user))
        except Refused as error:
            errors = [fault(each) for each in error.problems[:MAX_ERRORS]]
    return _info(standing) | {"outdated": standing.is_outdated, "report": report, "errors": errors}


def prefers_job(request: Request) -> bool:
    """RFC 7240."""
    return "respond-async" in re.split(r"\s*[,;]\s*", request.headers.get("Prefer", "").strip().lower())


def start(
    request: Request, kind: type[Kind[A]], arguments: A, title: str, file: IO[bytes] | None = None
) -> BackgroundJob:
    """The job has ended when this returns, unless the request prefers not to wait."""
    wait = not prefers_job(request)
    return waiting.start(
        kind, arguments, title=title, user=request.user, wait=wait, token_id=request.auth.pk, file=file
    )


def accepted(request: Request, job: BackgroundJob) -> JsonResponse:
    body = BackgroundJobDetail(**_detail(request, job.pk)).model_dump(mode="json")
    return JsonResponse(body, status=202, headers={"Location": address(job), "Preference-Applied": "respond-async"})


def _reaches_all(request: Request, scope: Scope) -> bool:
    return scope in request.auth.scopes and not request.auth.tables


def _own(request: Request, pk: int, scope: Scope) -> BackgroundJob:
    """A token reaches the jobs that it asked for. For its user's other jobs, it needs the scope and every table."""
    job = get_object_or_404(selectors.own(request.user), pk=pk)
    if job.token_id != request.auth.pk and not _reaches_all(request, scope):
        detail = f'This token did not ask for the job, so it needs the scope "{scope}" and no limit to tables.'
        raise Refusal("insufficient_scope", detail)
    return job


@operation(router, "GET /background-jobs", None, response=list[BackgroundJobInfo])
def list_background_jobs(request: Request) -> list[dict[str, Any]]:
    """Your jobs of the last day, newest first.

    A token gets those that it asked for. With the scope `read` and no limit to tables, it gets all of its user's.
    """
    jobs = selectors.own(request.user)
    if not _reaches_all(request, Scope.READ):
        jobs = jobs.filter(token_id=request.auth.pk)
    return [_info(each) for each in selectors.standings(jobs)]


@operation(router, "GET /background-jobs/{id}", None, response=BackgroundJobDetail)
def get_background_job(request: Request, id: Id) -> dict[str, Any]:
    """A job's state and progress, and then its outcome or the cause of its failure."""
    if not _own(request, id, Scope.READ).is_finished:
        workers.call_if_due()
    return _detail(request, id)


@operation(
    router,
    "GET /background-jobs/{id}/file",
    None,
    refusals=[409],
    extra=files("application/pdf", *(each.partition(";")[0] for each in exports.FORMATS.values())),
)
def get_background_job_file(request: Request, id: Id) -> HttpResponseBase:
    """The file of a finished report or export."""
    job = _own(request, id, Scope.READ)
    if not job.filename:
        raise Refusal("conflict", f"The job is {job.state}, and has no file. {job.message}".strip())
    return file_response(job, request.user)


@operation(router, "POST /background-jobs/{id}/cancel", None, response=BackgroundJobDetail, refusals=[409])
def cancel_background_job(request: Request, id: Id) -> dict[str, Any]:
    """Cancel a job that is waiting.

    One that has started or ended gives 409.
    """
    services.cancel(_own(request, id, Scope.WRITE))
    return _detail(request, id)
