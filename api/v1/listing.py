"""Reading many rows: a page at a time, or as a file."""

import json
from collections.abc import Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Annotated, Any, Literal

import ninja
from django.http import HttpResponseBase, JsonResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header
from ninja import Router
from pydantic import Field

from api.models import Scope
from api.v1 import _background, cells
from api.v1.catalogue import visible_table
from api.v1.guards import Request, operation, take_heavy
from api.v1.problems import Refusal
from api.v1.schemas import DEFAULT_PAGE_SIZE, Cells, Page, PageNumber, PageSize, TableName, files, paged
from core import audit
from core._jobs import Export, ExportArguments, export_title
from core.calculations import one_reading, viewing
from core.errors import InputError
from core.tables import Query, ResultTable, Table, exports
from core.tables.query import MOST_READ

router = Router(tags=["Rows"])
MAX_HEADER_CHARACTERS = 2000
OWN = ("q", "sort", "retired", "fresh")

Search = Annotated[str, ninja.Query(max_length=200, description="Found in any text column.")]
Sort = Annotated[str, ninja.Query(description="A column's name. A minus before it reverses the order.")]
Retired = Annotated[bool, ninja.Query(description="Include retired records.")]
Fresh = Annotated[
    bool, ninja.Query(description="Compute what is stale and quick, and answer 409 unless all results are then fresh.")
]
FILTERS = {
    "name": "filters",
    "in": "query",
    "required": False,
    "style": "form",
    "explode": True,
    "schema": {"type": "object", "additionalProperties": {"type": "string"}},
    "description": "Any other parameter is a filter: `type=grounding`, `year__gte=2015` (also `__gt`, `__lte`, `__lt`, "
    "`__eq`). A repeated one matches any of its values, and an empty value matches an empty cell.",
}
HEADERS = {
    "Results-Fresh": {"description": "For a result table: true or false.", "schema": {"type": "string"}},
    "Notices": {"description": "The first notices, as a JSON list.", "schema": {"type": "string"}},
}
_EXPORT = files(*(each.partition(";")[0] for each in exports.FORMATS.values()))
_EXPORT["responses"][200]["headers"] = HEADERS


class RowPage(Page):
    table: str
    fresh: bool | None = Field(
        description="False if a result behind these rows is out of date or missing. Null for other tables."
    )
    notices: list[str] = Field(description="What a reader must know, such as what is stale, failed or assumed.")
    audit_position: int = Field(description="Pages with the same position show the same state of the register.")
    rows: list[Cells]


def _conditions(request: Request, own: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(name, text) for name, texts in request.GET.lists() if name not in own for text in texts]


def query_of(request: Request, table: Table, own: tuple[str, ...], **options: Any) -> Query:
    try:
        return Query.parse(table, _conditions(request, own), **options)
    except InputError as error:
        raise Refusal("invalid_request", str(error)) from None


def _reading(table: Table, *, as_page: bool = False) -> AbstractContextManager[None]:
    if table.reads_past:
        return nullcontext()
    return viewing() if as_page else one_reading()


def _standing(request: Request, table: Table, query: Query, *, insist: bool) -> tuple[bool | None, list[str]]:
    """Whether all is fresh, and the notices: a result that is still missing leaves no row to say so.

    Ask after the rows have been generated, in the same reading.
    """
    if not isinstance(table, ResultTable):
        return None, table.notices(request.user, query)
    fresh, notices = table.is_fresh(request.user, query), table.notices(request.user, query)
    if insist and not fresh:
        raise Refusal("not_fresh", " ".join(["Not all results are fresh.", *notices]))
    return fresh, notices


def page_of(request: Request, table: Table, query: Query, page: int, size: int, *, fresh: bool = False) -> JsonResponse:
    with _reading(table, as_page=not fresh):
        stop = page * size
        found = table.rows(request.user, replace(query, most_read=min(stop, MOST_READ) + MOST_READ))
        if preview := found.preview(stop - size, stop):
            rows, paging = preview.rows, paged(request, [], preview.counted, page, size)[1]
            paging["count"] = None if preview.more else preview.counted
        else:
            rows, paging = paged(request, found, found.count(), page, size)
        is_fresh, notices = _standing(request, table, replace(query, shown=rows), insist=fresh)
        about = {"table": table.name, "fresh": is_fresh, "notices": notices, "audit_position": audit.head().position}
    return JsonResponse(about | paging | {"rows": [cells.row_json(table, row) for row in rows]})


@operation(
    router,
    "GET /tables/{table}/rows",
    Scope.READ,
    response=RowPage,
    refusals=[409],
    filtered=True,
    extra={"parameters": [FILTERS]},
)
def list_rows(
    request: Request,
    table: TableName,
    q: Search = "",
    sort: Sort = "",
    retired: Retired = False,
    fresh: Fresh = False,
    page: PageNumber = 1,
    page_size: PageSize = DEFAULT_PAGE_SIZE,
) -> JsonResponse:
    """List a table's rows.

    The order is stable. A result table's rows each have a `status`, and only a fresh row reflects today's inputs.
    """
    declared = visible_table(request, table, Table)
    query = query_of(request, declared, (*OWN, "page", "page_size"), search=q, sort=sort, retired=retired)
    if fresh:
        declared.refresh(request.user, query)
    return page_of(request, declared, query, page, page_size, fresh=fresh)


@operation(
    router,
    "GET /tables/{table}/export",
    Scope.READ,
    refusals=[409],
    filtered=True,
    extra={"parameters": [FILTERS], **_EXPORT},
    background=True,
)
def export_rows(
    request: Request,
    table: TableName,
    format: Literal["csv", "xlsx", "json", "geojson"] = "csv",
    q: Search = "",
    sort: Sort = "",
    retired: Retired = False,
    fresh: Fresh = False,
) -> HttpResponseBase:
    """Download all matching rows as a file.

    It is the file that `riskregister export` writes, and is streamed. Stale results that are quick are computed first.
    """
    declared = visible_table(request, table, Table)
    query = query_of(request, declared, (*OWN, "format"), search=q, sort=sort, retired=retired)
    take_heavy(request)
    if _background.prefers_job(request):
        where = _conditions(request, (*OWN, "format"))
        arguments = ExportArguments(
            table=declared.name, format=format, where=where, search=q, sort=sort, retired=retired, only_fresh=fresh
        )
        return _background.accepted(request, _background.start(request, Export, arguments, export_title(arguments)))
    declared.refresh(request.user, query)

    def pieces() -> Iterator[bytes]:
        rows = declared.rows(request.user, query)
        return iter(exports.iter_bytes(declared.export_columns(query), rows, format, title=declared.name))

    with _reading(declared):
        # The headers vouch for the results, so both must come from one snapshot, which cannot outlast this view.
        held = exports._spooled(pieces()) if isinstance(declared, ResultTable) else None
        is_fresh, notices = _standing(request, declared, query, insist=fresh)
    stream = held or exports._past_refusals(pieces(), format)  # A refusal comes now, while it can still have a status.
    response = StreamingHttpResponse(stream, content_type=exports.FORMATS[format])
    response["Content-Disposition"] = str(content_disposition_header(True, f"{declared.name}.{format}"))
    response["Notices"] = _header(notices)
    if is_fresh is not None:
        response["Results-Fresh"] = json.dumps(is_fresh)
    return response


def _header(notices: list[str]) -> str:
    """Proxies refuse long headers."""
    for kept in range(len(notices), -1, -1):
        rest = [f"And {len(notices) - kept} more; the list of rows gives them."] if kept < len(notices) else []
        if len(text := json.dumps(notices[:kept] + rest)) <= MAX_HEADER_CHARACTERS:
            break
    return text
