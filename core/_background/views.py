"""A user's jobs: the list, one job's page, and its file."""

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST, require_safe

from core._background import selectors, services, waiting, workers
from core._background.kinds import kind_named
from core.errors import InputError
from core.models import BackgroundJob, User
from core.views.lookup import Request

State = BackgroundJob.State


def parameters(request: Request) -> QueryDict:
    """A job is asked for by a POST to the address of its file, with the same parameters in the address or the form."""
    given = request.GET.copy()
    for name, values in request.POST.lists():
        if name != "csrfmiddlewaretoken":
            given.setlist(name, values)
    return given


def is_job_form(request: Request) -> bool:
    """For a form that stores something. With no worker it is answered at once, and not at some later hour."""
    return bool(request.POST.get("background")) and workers.served_queue() is not None


def file_response(job: BackgroundJob, user: User) -> FileResponse:
    """A PDF opens in the browser, and any other file is saved."""
    is_pdf = job.content_type == "application/pdf"
    file = selectors.output(job, user)
    return FileResponse(file, as_attachment=not is_pdf, filename=job.filename, content_type=job.content_type)


def own_job(request: Request, pk: int) -> BackgroundJob:
    return get_object_or_404(selectors.own(request.user), pk=pk)


@require_safe
def job_list(request: Request) -> HttpResponse:
    standings = selectors.standings(selectors.own(request.user))
    context = {
        "title": "Jobs",
        "standings": standings,
        "is_busy": any(not each.job.is_finished for each in standings),
        "lacks_worker": any(each.lacks_worker for each in standings),
    }
    return render(request, "core/jobs/_list.html" if _is_poll(request) else "core/jobs/list.html", context)


def _is_poll(request: Request) -> bool:
    return "HX-Request" in request.headers


@require_safe
def job_page(request: Request, pk: int) -> HttpResponse:
    found = selectors.standings(selectors.own(request.user).filter(pk=pk))
    if not found:
        raise Http404
    (standing,) = found
    job, onward, refusal = standing.job, "", ""
    if job.is_finished:
        try:
            kind = kind_named(job.kind)
            if job.output_name:
                kind.check(request.user, job.arguments)
            onward = kind.result_page(job)
        except InputError as error:
            refusal = str(error)
    else:
        workers.call_if_due()
    if onward and _is_poll(request):
        if job.link:
            messages.success(request, job.message)
        return HttpResponse(status=204, headers={"HX-Redirect": onward})
    context = {"title": job.title, "job": job, "standing": standing, "onward": onward, "refusal": refusal}
    return render(request, "core/jobs/_job.html" if _is_poll(request) else "core/jobs/job.html", context)


@require_safe
def job_file(request: Request, pk: int) -> HttpResponseBase:
    job = own_job(request, pk)
    if not job.filename:
        raise Http404
    try:
        return file_response(job, request.user)
    except InputError:
        raise Http404 from None


@require_POST
def cancel(request: Request, pk: int) -> HttpResponse:
    try:
        services.cancel(own_job(request, pk))
    except InputError as error:
        messages.error(request, str(error))
    return redirect("core:job", pk)


@require_POST
def run_without_worker(request: Request, pk: int) -> HttpResponse:
    waiting.wait_for(own_job(request, pk), request.user)
    return redirect("core:job", pk)
