"""Shapes that several groups of operations share."""

from typing import Annotated, Any

from django.http import HttpRequest
from ninja import Path, Query
from pydantic import BaseModel, ConfigDict, Field

from core.audit.context import MAX_REASON_CHARACTERS

DEFAULT_PAGE_SIZE = 100
MAX_PAGE_SIZE = 1000

TableName = Annotated[str, Path(description="A table's name, as `GET /tables` lists it.")]
Id = Annotated[int, Path(ge=1)]
PageNumber = Annotated[int, Query(ge=1, le=10**9)]
PageSize = Annotated[int, Query(ge=1, le=MAX_PAGE_SIZE)]
Reason = Annotated[str, Field(max_length=MAX_REASON_CHARACTERS, description="Kept in the audit trail.")]
RequiredReason = Annotated[Reason, Field(pattern=r"\S")]
Cells = Annotated[dict[str, Any], Field(description="By column name.")]


class Strict(BaseModel):
    """A request's body: no unknown field, and no value turned into another type."""

    model_config = ConfigDict(extra="forbid", strict=True)


class Fault(BaseModel):
    sheet: str = Field("", description="Only of an installation's workbook.")
    row: int | None = Field(None, description="From 1 in JSON rows; in a file, as its user sees it.")
    field: str = Field(description="The column, parameter or field.")
    value: str = ""
    detail: str


class Problem(BaseModel):
    type: str
    title: str
    status: int
    detail: str = Field(description="For people. Its wording may change.")
    code: str = Field(description="For programs. It does not change.")
    errors: list[Fault] = Field([], description="The first 1,000.")


class Page(BaseModel):
    count: int | None = Field(description="On all pages. Null where counting would mean building a large table.")
    next: str | None = Field(description="The path and query of the next page.")


def paged(request: HttpRequest, rows: Any, count: int, page: int, page_size: int) -> tuple[list[Any], dict[str, Any]]:
    """One page of the rows, and the fields of ``Page``. A page past the end is empty."""
    start, following = (page - 1) * page_size, request.GET.copy()
    following["page"] = str(page + 1)
    link = f"{request.path}?{following.urlencode()}" if start + page_size < count else None
    return list(rows[start : start + page_size]) if start < count else [], {"count": count, "next": link}


def files(*media_types: str) -> dict[str, Any]:
    """OpenAPI's words for an operation that answers with a file."""
    return {"responses": {200: {"description": "The file", "content": {each: {} for each in media_types}}}}
