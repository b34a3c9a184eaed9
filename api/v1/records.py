"""Reading and writing one row. An ETag keeps two editors from overwriting each other unawares."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from django.db import transaction
from django.http import HttpResponse, HttpResponseNotModified, JsonResponse
from django.urls import reverse
from django.utils.http import parse_etags
from pydantic import BaseModel

from api.models import Scope
from api.v1 import cells
from api.v1.catalogue import changeable_table, visible_table
from api.v1.guards import Request, operation
from api.v1.listing import router
from api.v1.problems import Refusal
from api.v1.schemas import Cells, Id, Reason, RequiredReason, Strict, TableName
from core import audit
from core.db import snapshot
from core.errors import ConflictError
from core.tables import ModelTable, RecordTable, Refused, services
from core.tables.columns import as_text
from core.views.lookup import changeable_record, visible_record

ROW = "/tables/{table}/rows/{id}"
_TEXT = {"type": "string"}
_ETAG = {"headers": {"ETag": {"description": "Send it in If-Match to change the row.", "schema": _TEXT}}}
_READ = {
    "parameters": [
        {"name": "If-None-Match", "in": "header", "required": False, "schema": _TEXT, "description": "A known ETag."}
    ],
    "responses": {200: _ETAG, 304: _ETAG},
}
_CHANGE = {
    "parameters": [
        {
            "name": "If-Match",
            "in": "header",
            "required": True,
            "schema": _TEXT,
            "description": "The ETag that you read.",
        }
    ],
    "responses": {200: _ETAG},
}


class OneRow(BaseModel):
    table: str
    row: Cells


class NewRow(Strict):
    row: Cells
    reason: Reason = ""


class RowChange(Strict):
    row: Cells
    reason: RequiredReason


class Why(Strict):
    reason: RequiredReason


@dataclass(frozen=True)
class Stored:
    """A row at one moment. Read it inside a snapshot, or under the row's lock."""

    record: Any
    version: int
    body: dict[str, Any]

    @classmethod
    def read(cls, request: Request, table: ModelTable, pk: int) -> "Stored":
        record = visible_record(request, table, pk)
        version = audit.version(record)
        row = table.row(request.user, pk) | {"_pk": pk, "_retired": getattr(record, "retired", False)}
        return cls(record, version, {"table": table.name, "row": cells.row_json(table, row)})

    @property
    def etag(self) -> str:
        # The version alone would miss a new name of something that the row refers to.
        return f'"{hashlib.sha256(json.dumps([self.version, self.body]).encode()).hexdigest()[:32]}"'

    def matches(self, header: str) -> bool:
        # A proxy that compresses marks the tag as weak.
        return any(each.removeprefix("W/") in (self.etag, "*") for each in parse_etags(header))

    def response(self, status: int = 200) -> JsonResponse:
        return JsonResponse(self.body, status=status, headers={"ETag": self.etag})


@contextmanager
def _changing(request: Request, table: RecordTable, pk: int) -> Iterator[Stored]:
    """One transaction for the change and for the answer, if the row is as the caller read it."""
    with snapshot():
        changeable_record(request, table, pk)
        stored = Stored.read(request, table, pk)
    if not (header := request.headers.get("If-Match")):
        raise Refusal("precondition_required", "Read the row first, and send its ETag in If-Match.")
    if not stored.matches(header):
        raise Refusal("changed", f"If-Match is not the present ETag of {stored.record}. Read it again, then decide.")
    try:
        with transaction.atomic():
            yield stored
    except ConflictError as error:
        raise Refusal("changed", str(error)) from error


def _texts(table: RecordTable, row: dict[str, Any]) -> dict[str, str]:
    """As a form would send them. ``as_text`` spells a number so that it reads back the same."""
    if problems := cells.problems_of(table, table.input_columns, row, None):
        raise Refused(problems)
    return {name: as_text(value) for name, value in row.items()}


@operation(
    router,
    "POST /tables/{table}/rows",
    Scope.WRITE,
    response={201: OneRow},
    extra={"responses": {201: {"headers": _ETAG["headers"] | {"Location": {"schema": _TEXT}}}}},
)
def create_row(request: Request, table: TableName, body: NewRow) -> HttpResponse:
    """Create a row.

    Other rows are referred to by name, as in a file. A key that exists already is refused.
    """
    declared = changeable_table(request, table, RecordTable)
    texts, reason = _texts(declared, body.row), body.reason.strip() or "Created through the API"
    with transaction.atomic():
        record = services.save_record(table=declared, actor=request.user, texts=texts, reason=reason)
        response = Stored.read(request, declared, record.pk).response(201)
    response["Location"] = reverse("api:v1:get_row", args=[declared.name, record.pk])
    return response


@operation(router, f"GET {ROW}", Scope.READ, response={200: OneRow, 304: None}, extra=_READ)
def get_row(request: Request, table: TableName, id: Id) -> HttpResponse:
    """Read one row, with its ETag."""
    declared = visible_table(request, table, ModelTable)
    with snapshot():
        stored = Stored.read(request, declared, id)
    if stored.matches(request.headers.get("If-None-Match", "")):
        return HttpResponseNotModified(headers={"ETag": stored.etag})
    return stored.response()


@operation(router, f"PATCH {ROW}", Scope.WRITE, response=OneRow, refusals=[412, 428], extra=_CHANGE)
def update_row(request: Request, table: TableName, id: Id, body: RowChange) -> HttpResponse:
    """Change some cells of a row.

    A column that is left out stays as it is, and null clears one.
    """
    declared = visible_table(request, table, RecordTable)
    with _changing(request, declared, id) as stored:
        texts, user = _texts(declared, body.row), request.user
        services.save_record(table=declared, actor=user, texts=texts, pk=id, version=stored.version, reason=body.reason)
        return Stored.read(request, declared, id).response()


def _set_retired(request: Request, table: str, pk: int, reason: str, *, retired: bool) -> HttpResponse:
    declared = visible_table(request, table, RecordTable)
    with _changing(request, declared, pk) as stored:
        services.set_retired(
            record=stored.record, actor=request.user, retired=retired, version=stored.version, reason=reason
        )
        return Stored.read(request, declared, pk).response()


@operation(router, f"POST {ROW}/retire", Scope.WRITE, response=OneRow, refusals=[412, 428], extra=_CHANGE)
def retire_row(request: Request, table: TableName, id: Id, body: Why) -> HttpResponse:
    """Retire a row, so that it no longer counts.

    Rows are never deleted.
    """
    return _set_retired(request, table, id, body.reason, retired=True)


@operation(router, f"POST {ROW}/restore", Scope.WRITE, response=OneRow, refusals=[412, 428], extra=_CHANGE)
def restore_row(request: Request, table: TableName, id: Id, body: Why) -> HttpResponse:
    """Bring a retired row back."""
    return _set_retired(request, table, id, body.reason, retired=False)
