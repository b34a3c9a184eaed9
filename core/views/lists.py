"""A table's list, its export, its reference and its blank template."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_http_methods, require_safe

from core import audit, calculations
from core._background import waiting
from core._jobs import Export, ExportArguments, export_title
from core.calculations import State
from core.errors import InputError
from core.intake import Column, Latitude, Text
from core.models import AuditEvent
from core.pages import panels as pages
from core.tables import ModelTable, Query, RecordTable, Row, Table, builtin, exports
from core.tables.columns import is_input, is_listed, lookup_of
from core.tables.query import MOST_READ
from core.tables.results import STATUS
from core.views import cells, filters, history, links, paging, panels
from core.views.cells import Cell
from core.views.lookup import Request, visible_table

PAGE_ROWS = 50
_LARGE_EXPORT_ROWS = 2000  # From here on, the page's buttons ask for a background job.
FORMAT_NAMES = {"csv": "CSV", "xlsx": "Excel workbook", "json": "JSON", "geojson": "GeoJSON"}


@require_safe
def table_list(request: Request, table: str) -> HttpResponse:
    declared = visible_table(request, table, Table)
    with nullcontext() if declared.reads_past else calculations.viewing():
        return _list_page(request, declared)


def _list_page(request: Request, declared: Table) -> HttpResponse:
    context: dict[str, Any] = {
        "title": declared.title,
        "table": declared,
        "is_records": isinstance(declared, RecordTable),
        "can_change": declared.can_change(request.user),
    }
    try:
        query = filters.query_of(declared, request.GET)
    except InputError as error:
        return render(request, "core/list.html", context | {"error": error}, status=400)
    builders = {
        name: partial(build, request, declared, query) for name, build in pages.list_panels(declared.name).items()
    }
    if panels.is_poll(request):
        return panels.answer_poll(request, builders)
    if any("" in texts for _, texts in request.GET.lists()):  # Keep the address short enough to share.
        kept = {key: [text for text in texts if text] for key, texts in request.GET.lists()}
        return redirect(reverse("core:list", args=[declared.name], query=kept))
    is_trail = isinstance(declared, builtin.Audit)
    if is_trail and not query.sort:
        query = replace(query, sort="-time")
    try:
        rows = declared.rows(request.user, replace(query, most_read=MOST_READ))
        page = paging.page_of(rows, request.GET.get("page"), PAGE_ROWS)
    except InputError as error:
        return render(request, "core/list.html", context | {"error": error}, status=400)
    context |= {
        "query": query,
        "page": page,
        "form": filters.filter_form(declared, request.user, request.GET),
        "formats": _formats(declared),
        "is_large": page.paginator.count >= _LARGE_EXPORT_ROWS,
        "notices": declared.notices(request.user, replace(query, shown=list(page))),
        "panels": panels.draw(request, builders),
    }
    if is_trail:
        return render(request, "core/audit.html", context | _trail(request, list(page)))
    return render(request, "core/list.html", context | _grid(request, declared, query, list(page)))


def _formats(table: Table) -> dict[str, str]:
    has_position = any(isinstance(column.kind, Latitude) for column in table.columns)
    return {name: FORMAT_NAMES.get(name, name) for name in exports.FORMATS if name != "geojson" or has_position}


def _handle(table: ModelTable) -> str:
    """The column that leads to a row's page: its own name or code. Without one, rows get a link of their own."""
    key = [table.column(name) for name in table.key]
    own = [each for each in key if isinstance(each.kind, Text) and is_listed(each) and "__" not in lookup_of(each)]
    return own[-1].name if own else ""


def _grid(request: Request, table: Table, query: Query, rows: list[Row]) -> dict[str, Any]:
    columns = [column for column in table.columns if is_listed(column)]
    targets: dict[tuple[int, str], str] = {}
    if isinstance(table, ModelTable):
        targets = links.references(table, request.user, [row["_pk"] for row in rows])
        handle = _handle(table)
        targets |= {(row["_pk"], handle): reverse("core:detail", args=[table.name, row["_pk"]]) for row in rows}

    def cell(row: Row, column: Column) -> Cell:
        text = cells.in_brief(column, row.get(column.name), entered=table.loadable or isinstance(table, ModelTable))
        style = f"badge {text}" if column is STATUS else "number" if cells.is_numeric(column) else ""
        link = targets.get((row.get("_pk", 0), column.name), "")
        return Cell(text or ("(empty)" if link else ""), link, style)

    direction = {query.sort.removeprefix("-"): "descending" if query.sort.startswith("-") else "ascending"}
    return {
        "headings": [
            {
                "text": cells.heading(column),
                "numeric": cells.is_numeric(column),
                "sorted": direction.get(column.name),
                "sort": f"-{column.name}" if query.sort == column.name else column.name,
            }
            for column in columns
        ],
        "rows": [
            {
                "cells": [cell(row, column) for column in columns],
                "link": targets.get((row.get("_pk", 0), "")),
                "retired": row.get("_retired"),
                "outdated": STATUS in table.columns and row["status"] != State.FRESH,
            }
            for row in rows
        ],
    }


def _trail(request: Request, rows: list[Row]) -> dict[str, Any]:
    events = AuditEvent.objects.in_bulk([row["_pk"] for row in rows])
    entries = history.entries(request.user, [events[row["_pk"]] for row in rows])
    return {"entries": list(zip(rows, entries, strict=True)), "head": audit.head()}


def _check_format(format: str) -> None:
    if format not in exports.FORMATS:
        raise InputError(f"The format must be one of: {', '.join(exports.FORMATS)}.")


def _download(table: Table, columns: Sequence[Column], rows: Iterable[Row], format: str, name: str) -> HttpResponseBase:
    _check_format(format)
    # A refusal comes now, while it can still become a message.
    chunks = exports._past_refusals(exports.iter_bytes(columns, rows, format, title=table.name), format)
    response = StreamingHttpResponse(chunks, content_type=exports.FORMATS[format])
    response["Content-Disposition"] = content_disposition_header(True, f"{name}.{format}") or ""
    return response


@require_http_methods(["GET", "HEAD", "POST"])
def export(request: Request, table: str) -> HttpResponseBase:
    """A GET streams the file, and a POST to the same address asks for it as a background job."""
    declared, format = visible_table(request, table, Table), request.GET.get("format", "csv")
    try:
        query = filters.query_of(declared, request.GET)
        if request.method == "POST":
            return _export_job(request, declared, query, format)
        declared.refresh(request.user, query)
        rows = declared.rows(request.user, query)
        return _download(declared, declared.export_columns(query), rows, format, declared.name)
    except InputError as error:
        messages.error(request, f"Nothing was exported. {error}")
        return redirect("core:list", declared.name)


def _export_job(request: Request, table: Table, query: Query, format: str) -> HttpResponse:
    _check_format(format)
    arguments = ExportArguments(
        table=table.name,
        format=format,
        where=filters.conditions(request.GET),
        search=request.GET.get("q", ""),
        sort=request.GET.get("sort", ""),
        retired=query.retired,
        only_fresh=False,
    )
    job = waiting.start(Export, arguments, title=export_title(arguments), user=request.user, wait=False)
    return redirect("core:job", job.pk)


@require_safe
def template(request: Request, table: str) -> HttpResponseBase:
    declared, format = visible_table(request, table, Table), request.GET.get("format", "csv")
    if not declared.loadable or format not in ("csv", "xlsx"):
        raise Http404
    return _download(declared, declared.input_columns, [], format, f"{declared.name}-template")


@require_safe
def reference(request: Request, table: str) -> HttpResponse:
    declared = visible_table(request, table, Table)
    columns = [
        {"column": column, "unit": cells.unit(column), "is_input": declared.loadable and is_input(column)}
        for column in declared.columns
    ]
    context = {"title": f"Columns of {declared.name}", "table": declared, "columns": columns}
    return render(request, "core/columns.html", context)
