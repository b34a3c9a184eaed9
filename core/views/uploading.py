"""Loading a file in the browser: a preview first, then a confirmation. For a large file, each is a background job."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.files.storage import default_storage
from django.http import Http404, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import reverse

from core._background import loads, selectors, waiting
from core._background.loads import Loading
from core._background.views import is_job_form
from core._jobs import TableLoad
from core.errors import InputError
from core.files import uploads
from core.files.uploads import R
from core.intake import limits
from core.models import BackgroundJob
from core.pages.forms import UploadForm
from core.tables import Refused, Table
from core.views.lookup import Request, changeable_table

SHOWN_LINES = 200


def upload(request: Request, table: str) -> HttpResponse:
    declared = changeable_table(request, table, Table)
    if not declared.loadable:
        raise PermissionDenied  # Such as budget-sets, which can be withdrawn but not loaded.
    context: dict[str, Any] = {"title": f"Upload {declared.title.lower()}", "table": declared}
    return _upload_page(request, TableLoad(), declared.name, partial(UploadForm, declared), "core/upload.html", context)


def _upload_page(
    request: Request,
    kind: Loading[R],
    table: str,
    make_form: Callable[..., Any],
    template: str,
    context: dict[str, Any],
) -> HttpResponse:
    """``table`` is empty for a workbook. With ``?job=``, the page shows what that job found."""
    if request.method == "POST":
        form = make_form(request.POST.copy(), request.FILES)
        onward = _send(request, kind, table, form, context)
    elif "job" in request.GET:
        job = _ended_job(request, kind, table)
        data = QueryDict(mutable=True)
        data.update(job.arguments["form"])
        onward = _show_job(request, kind, job, make_form(data), context)
    else:
        context["form"], onward = make_form(initial=request.GET.dict()), ""
    return redirect(onward) if onward else render(request, template, context)


def _send(request: Request, kind: Loading[R], table: str, form: Any, context: dict[str, Any]) -> str:
    """The address to go on to. Without one, ``context`` has what upload.html shows."""
    context["form"] = form
    if not form.is_valid():
        return ""
    previewed = request.POST.get("confirm", "")
    with _refusals_shown(form, context):
        file = _file(request, form)
        _offer_again(request, form, file)
        arguments = loads.load_arguments(table, file.name, form.arguments(), dry_run=not previewed)
        if _is_small(file):
            report = _load_here(request, form, kind.loader(arguments), file, context)
            return kind.page_after(report) if report else ""
        arguments["held_as"], arguments["previewed"] = file.stored_as, previewed
        # Without the signed name of the file, which differs each second: a second press must find the first job.
        arguments["form"] = {name: form.data[name] for name in form.fields if name in form.data and name != "held"}
        wait = not is_job_form(request)
        job = waiting.start(type(kind), arguments, title=loads.title_of(arguments), user=request.user, wait=wait)
        return _show_job(request, kind, job, form, context) if wait else reverse("core:job", args=[job.pk])
    return ""


def _is_small(file: uploads.Held) -> bool:
    try:
        return default_storage.size(file.stored_as) <= loads.LARGE_FILE_BYTES
    except FileNotFoundError:  # Opening it gives the message.
        return True


def _ended_job(request: Request, kind: Loading[R], table: str) -> BackgroundJob:
    for job in selectors.own(request.user).filter(kind=kind.name, token_id=None).exclude(finished_at=None):
        if str(job.pk) == request.GET["job"] and job.arguments["table"] == table:
            return job
    raise Http404


def _show_job(request: Request, kind: Loading[R], job: BackgroundJob, form: Any, context: dict[str, Any]) -> str:
    if job.link:
        messages.success(request, job.message)
        return job.link
    arguments: loads.LoadArguments = job.arguments
    file = uploads.Held(arguments["held_as"], arguments["file_name"])
    _offer_again(request, form, file)
    with _refusals_shown(form, context):
        report = kind.report_of(job, request.user)
        uploads.held(form.data["held"], request.user)  # Raises if the file was stored after this preview.
        outcome = uploads.outcome(report, file, loads.keywords_of(arguments))
        context |= {"report": report, "outcome": outcome, "outdated": not arguments["dry_run"]}
    return ""


def preview_or_store(request: Request, form: Any, loader: Callable[..., R], context: dict[str, Any]) -> R | None:
    """The report, once the file is stored. Until then, ``context`` gets what upload.html shows.

    The form has ``file``, ``held`` and ``arguments()`` as ``UploadForm`` has, and data that can be changed.
    Whatever its size, the file is loaded in this request.
    """
    with _refusals_shown(form, context):
        if form.is_valid():
            file = _file(request, form)
            _offer_again(request, form, file)
            return _load_here(request, form, loader, file, context)
    return None


def _load_here(
    request: Request, form: Any, loader: Callable[..., R], file: uploads.Held, context: dict[str, Any]
) -> R | None:
    user, arguments = request.user, form.arguments()
    if previewed := request.POST.get("confirm"):
        report, stored = uploads.confirm_with(loader, file=file, user=user, previewed=previewed, arguments=arguments)
        if stored:
            messages.success(request, f"Stored {report.file}: {report.summary}.")
            return report
        context["outdated"] = True
    else:
        with file.open() as content:
            report = loader(file=content, actor=user, dry_run=True, **arguments)
    context |= {"report": report, "outcome": uploads.outcome(report, file, arguments)}
    return None


@contextmanager
def _refusals_shown(form: Any, context: dict[str, Any]) -> Iterator[None]:
    context |= {"form": form, "most": SHOWN_LINES}
    try:
        yield
    except Refused as error:
        context["problems"] = error.problems
    except InputError as error:
        form.add_error(None, str(error))


def _offer_again(request: Request, form: Any, file: uploads.Held) -> None:
    form.data["held"] = file.token(request.user)
    form["file"].label = f"Another file, instead of {file.name}"


def _file(request: Request, form: UploadForm) -> uploads.Held:
    chosen, token = form.cleaned_data["file"], form.cleaned_data["held"]
    if chosen and chosen.size > limits.MAX_FILE_BYTES:
        raise InputError(f"{chosen.name} is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB.")
    if not chosen and not token:
        raise InputError("Choose a file.")
    return uploads.hold(chosen, request.user) if chosen else uploads.held(token, request.user)
