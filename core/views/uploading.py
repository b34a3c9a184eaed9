"""Loading a file in the browser: a preview first, then a confirmation."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render

from core.errors import InputError
from core.files import uploads
from core.files.uploads import R
from core.intake import limits
from core.pages.forms import UploadForm
from core.tables import Refused, Table, load
from core.views.lookup import Request, changeable_table

SHOWN_LINES = 200


def upload(request: Request, table: str) -> HttpResponse:
    declared = changeable_table(request, table, Table)
    if not declared.loadable:
        raise PermissionDenied  # Such as budget-sets, which can be withdrawn but not loaded.
    context: dict[str, Any] = {"title": f"Upload {declared.title.lower()}", "table": declared}
    if request.method != "POST":
        return render(request, "core/upload.html", context | {"form": UploadForm(declared, initial=request.GET.dict())})
    form = UploadForm(declared, request.POST.copy(), request.FILES)
    if preview_or_store(request, form, partial(load, table=declared), context):
        return redirect("core:list", declared.name)
    return render(request, "core/upload.html", context)


def preview_or_store(request: Request, form: Any, loader: Callable[..., R], context: dict[str, Any]) -> R | None:
    """The report, once the file is stored. Until then, ``context`` gets what upload.html shows.

    The form has ``file``, ``held`` and ``arguments()`` as ``UploadForm`` has, and data that can be changed.
    """
    user, file = request.user, None
    context |= {"form": form, "most": SHOWN_LINES}
    try:
        if form.is_valid():
            file, arguments = _file(request, form), form.arguments()
            if previewed := request.POST.get("confirm"):
                report, stored = uploads.confirm_with(
                    loader, file=file, user=user, previewed=previewed, arguments=arguments
                )
                if stored:
                    messages.success(request, f"Stored {report.file}: {report.summary}.")
                    return report
                context["outdated"] = True
            else:
                with file.open() as content:
                    report = loader(file=content, actor=user, dry_run=True, **arguments)
            context |= {"report": report, "outcome": uploads.outcome(report, file, arguments)}
    except Refused as error:
        context["problems"] = error.problems
    except InputError as error:
        form.add_error(None, str(error))
    if file:
        form.data["held"] = file.token(user)
        form["file"].label = f"Another file, instead of {file.name}"
    return None


def _file(request: Request, form: UploadForm) -> uploads.Held:
    chosen, token = form.cleaned_data["file"], form.cleaned_data["held"]
    if chosen and chosen.size > limits.MAX_FILE_BYTES:
        raise InputError(f"{chosen.name} is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB.")
    if not chosen and not token:
        raise InputError("Choose a file.")
    return uploads.hold(chosen, request.user) if chosen else uploads.held(token, request.user)
