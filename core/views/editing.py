"""Creating, editing, retiring and restoring a record."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from core import audit
from core.db import snapshot
from core.errors import ConflictError, InputError
from core.pages.forms import RecordForm, RetireForm
from core.tables import RecordTable, services
from core.views import _forecasts, cells, history
from core.views.filters import parameter
from core.views.lookup import Request, changeable_record, changeable_table, visible_table
from core.views.posting import posted


def _page(request: Request, form: RecordForm, record: Any = None, status: int = 200, **more: Any) -> HttpResponse:
    title = f"Edit {record}" if record else f"New {form.table.model._meta.verbose_name}"
    context = {"title": title, "table": form.table, "record": record, "form": form}
    context |= _forecasts.on_opening(request, form.table, record)
    return render(request, "core/edit.html", context | more, status=status)


def create(request: Request, table: str) -> HttpResponse:
    declared = changeable_table(request, table, RecordTable)
    # A list that is filtered to one installation starts the new record there.
    given = {column.name: request.GET.get(parameter(column.name), "") for column in declared.input_columns}
    form = RecordForm(declared, request.user, posted(request), texts=given)
    if form.is_valid():
        if shown := _forecasts.before_saving(request, form):
            return _page(request, form, **shown)
        try:
            record = services.save_record(
                table=declared, actor=request.user, texts=form.typed(), reason=form.cleaned_data["_reason"]
            )
        except InputError as error:
            form.show(error)
        else:
            messages.success(request, " ".join([f"Created {record}.", *declared.forecast(record).notes]))
            return redirect("core:detail", declared.name, record.pk)
    return _page(request, form)


def edit(request: Request, table: str, pk: int) -> HttpResponse:
    declared, user = visible_table(request, table, RecordTable), request.user
    with snapshot():
        record = changeable_record(request, declared, pk)
        version, stored = audit.version(record), services.record_texts(table=declared, actor=user, pk=pk)
    form = RecordForm(declared, user, posted(request), texts=stored, version=version)
    if not form.is_valid():
        return _page(request, form, record)
    if shown := _forecasts.before_saving(request, form, pk):
        return _page(request, form, record, **shown)
    changed, reason, opened_at = form.changed(), form.cleaned_data["_reason"], form.cleaned_data["_version"]
    try:
        saved = services.save_record(table=declared, actor=user, texts=changed, pk=pk, version=opened_at, reason=reason)
    except ConflictError:
        return _conflict(request, form, record)
    except InputError as error:
        form.show(error)
        return _page(request, form, record)
    unchanged = audit.version(saved) == opened_at
    said = ["Nothing was changed."] if unchanged else [f"Saved {saved}.", *declared.forecast(saved).notes]
    messages.success(request, " ".join(said))
    return redirect("core:detail", declared.name, pk)


def _conflict(request: Request, form: RecordForm, record: Any) -> HttpResponse:
    """The record as it is now with this user's changes on top, for them to check and save again."""
    table, user, opened, mine = form.table, request.user, form.cleaned_data["_opened"], form.changed()
    with snapshot():
        version, stored = audit.version(record), services.record_texts(table=table, actor=user, pk=record.pk)
        since = history.entries(user, audit.history(record).filter(pk__gt=form.cleaned_data["_version"])[:20])
    merged = RecordForm(table, user, None, texts=stored, version=version, typed=mine)
    merged.initial["_reason"] = form.cleaned_data["_reason"]
    clashes = [
        {"label": cells.heading(table.column(name)), "opened": opened.get(name), "theirs": stored[name], "mine": text}
        for name, text in mine.items()
        if stored[name] not in (opened.get(name), text)
    ]
    return _page(request, merged, record, status=409, conflict=True, entries=since, clashes=clashes)


def set_retired(request: Request, table: str, pk: int, *, retired: bool) -> HttpResponse:
    declared = visible_table(request, table, RecordTable)
    record = changeable_record(request, declared, pk)
    if record.retired == retired:
        messages.info(request, f"{record} is {'retired' if retired else 'in use'} already.")
        return redirect("core:detail", declared.name, pk)
    version, verb = audit.version(record), "Retire" if retired else "Restore"
    form = RetireForm(posted(request), initial={"version": version})
    if form.is_valid():
        try:
            services.set_retired(record=record, actor=request.user, retired=retired, **form.cleaned_data)
        except InputError as error:
            form = RetireForm({"reason": form.cleaned_data["reason"], "version": version})
            form.add_error(None, str(error))
        else:
            messages.success(request, f"{verb}d {record}.")
            return redirect("core:detail", declared.name, pk)
    context = {"title": f"{verb} {record}", "verb": verb, "table": declared, "record": record, "form": form}
    return render(request, "core/retire.html", context)
