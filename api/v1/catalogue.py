"""What there is: the caller's own token, and the tables with their columns."""

from datetime import datetime
from typing import Any, TypeVar

from ninja import Router
from pydantic import BaseModel, Field

from api.models import Scope
from api.v1 import cells
from api.v1.guards import Request, operation, out_of_reach
from api.v1.problems import Refusal
from api.v1.schemas import TableName
from core import tables
from core.errors import InputError
from core.intake import Choice, Column
from core.intake.text import quote
from core.tables import ModelTable, RecordTable, Reference, Table
from core.tables.columns import is_input
from core.text import suggestion
from core.views.cells import unit

router = Router(tags=["Catalogue"])
T = TypeVar("T", bound=Table)


def visible_table(request: Request, name: str, kind: type[T]) -> T:
    try:
        table = tables.table(name)
    except InputError:
        hint = suggestion(name, [each.name for each in tables.tables()])
        raise Refusal("not_found", f"There is no table {quote(name)}.{hint}") from None
    if not table.can_view(request.user):
        raise Refusal("not_found")
    if not request.auth.reaches(table.name):
        raise out_of_reach(request.auth)
    if not isinstance(table, kind):
        raise Refusal(
            "not_found", f"Rows of {table.name} are not {'written' if kind is RecordTable else 'read'} singly."
        )
    return table


def changeable_table(request: Request, name: str, kind: type[T]) -> T:
    table = visible_table(request, name, kind)
    if not table.loadable:
        raise Refusal("forbidden", f"{table.name} is written by the register itself.")
    if not table.can_change(request.user):
        raise Refusal("forbidden", f"Your role does not allow changing {table.name}.")
    return table


class Me(BaseModel):
    user: str
    role: str
    organisation: str | None
    token: str = Field(description="Its name.")
    scopes: list[str]
    tables: list[str] = Field(description="Empty is every table.")
    expires_at: datetime


class ColumnInfo(BaseModel):
    name: str
    type: str = Field(description="In JSON.")
    unit: str
    values: str = Field(description="What it may hold, in words.")
    choices: list[str]
    references: str | None = Field(description="The table whose row it names.")
    required: bool
    read_only: bool
    help: str


class TableInfo(BaseModel):
    name: str
    title: str
    group: str
    help: str
    key: list[str] = Field(description="The columns that identify a row.")
    has_ids: bool = Field(description="Whether its rows can be read singly.")
    can_edit: bool = Field(description="Whether this token can create, change and retire single rows.")
    can_load: bool = Field(description="Whether this token can load it.")
    replaces: str = Field(description="What a load with `replace` drops. Empty if it has no such load.")
    file_help: str = Field(description="For a table with files of its own format: which ones.")
    file_options: list[ColumnInfo] = Field(description="What `set` may say about reading such a file.")
    columns: list[ColumnInfo]


def _column(table: Table, column: Column) -> dict[str, Any]:
    named = tables.table_of(column.model) if isinstance(column, Reference) else None
    return {
        "name": column.name,
        "type": cells.json_type(column),
        "unit": unit(column),
        "values": column.kind.describe(),
        "choices": list(column.kind.values) if isinstance(column.kind, Choice) else [],
        "references": named and named.name,
        "required": column.required,
        "read_only": not (table.loadable and is_input(column)),
        "help": column.help,
    }


def _described(request: Request, table: Table) -> dict[str, Any]:
    can_load = table.loadable and Scope.WRITE in request.auth.scopes and table.can_change(request.user)
    return {name: getattr(table, name) for name in ("name", "title", "group", "help", "replaces", "file_help")} | {
        "key": list(table.key),
        "has_ids": isinstance(table, ModelTable),
        "can_edit": can_load and isinstance(table, RecordTable),
        "can_load": can_load,
        "file_options": [_column(table, column) for column in table.file_options],
        "columns": [_column(table, column) for column in table.columns],
    }


@operation(router, "GET /me", None, response=Me)
def get_me(request: Request) -> dict[str, Any]:
    """Whose token this is, and what it may do."""
    user, token = request.user, request.auth
    owner = {"user": user.username, "role": user.role, "organisation": user.organisation and user.organisation.name}
    return owner | {"token": token.name, "scopes": token.scopes, "tables": token.tables, "expires_at": token.expires_at}


@operation(router, "GET /tables", None, response=list[TableInfo])
def list_tables(request: Request) -> list[dict[str, Any]]:
    """Every table that the token reaches, with its columns and units."""
    reached = (each for each in tables.tables() if each.can_view(request.user) and request.auth.reaches(each.name))
    return [_described(request, each) for each in sorted(reached, key=lambda each: each.name)]


@operation(router, "GET /tables/{table}", None, response=TableInfo)
def get_table(request: Request, table: TableName) -> dict[str, Any]:
    """One table's columns and units."""
    return _described(request, visible_table(request, table, Table))
