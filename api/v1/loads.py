"""Bulk loads. JSON rows are kept and loaded as a file, so they have a source like any other rows."""

import json
from typing import Any, Literal

from django.core.files import File as AnyFile
from django.core.files.base import ContentFile
from ninja import File, Form, Router, UploadedFile
from pydantic import BaseModel, Field

from api.models import Scope
from api.v1 import _background, cells
from api.v1._load_reports import report_json
from api.v1.catalogue import changeable_table
from api.v1.guards import Request, check_names, operation, take_heavy
from api.v1.problems import MAX_ERRORS, Refusal, invalid
from api.v1.schemas import Cells, Fault, Reason, Strict, TableName
from core._background.loads import LARGE_FILE_BYTES, LoadArguments, Loading, keywords_of, load_arguments, title_of
from core._jobs import TableLoad
from core.intake import Problem, ReadOptions
from core.intake.text import quote
from core.tables import Refused, Table
from installations._jobs import WorkbookLoad

router = Router(tags=["Loads"])
MAX_SHARED_BYTES = 32 * 2**20
READING = ("sheet", "encoding", "separator", "decimal", "date_order")


class Options(BaseModel):
    reason: Reason = ""
    dry_run: bool = Field(False, description="Give the report and store nothing.")
    replace: bool = Field(False, description="Also drop what the rows no longer hold, where the table allows it.")


class FileOptions(Options):
    set: list[str] = Field([], description="COLUMN=VALUE, for a column that the file lacks. Repeat it for several.")
    sheet: str = Field("", max_length=200, description="This and the next four answer what the file cannot decide.")
    encoding: str = Field("", max_length=40)
    separator: str = Field("", max_length=10)
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None


class RowLoad(Options, Strict):
    rows: list[Cells] = Field(min_length=1, description="All with the same columns.")
    set: Cells = Field({}, description="Values that all rows share, by column name.")


class Change(BaseModel):
    key: str
    column: str
    before: str
    after: str


class LoadReport(BaseModel):
    table: str
    file: str
    dry_run: bool
    created: int
    changed: int
    unchanged: int
    removed: int
    set_aside_rows: int = Field(description="Rows of a third party's file that cannot be used.")
    set_aside: list[Fault] = Field(description="The first 1,000 causes.")
    changes: list[Change] = Field(description="The first 1,000.")
    notes: list[str]
    text: str = Field(description="The report as `riskregister load` prints it.")


class WorkbookOptions(BaseModel):
    reason: Reason = ""
    dry_run: bool = Field(False, description="Give the report and store nothing.")
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None


class WorkbookReport(BaseModel):
    installation: str
    sheets: list[LoadReport]
    notes: list[str] = Field(description="Such as of a sheet that was not read.")
    text: str = Field(description="The report as `riskregister workbook load` prints it.")


def _load(request: Request, table: Table, file: "AnyFile[bytes]", given: Options, **how: Any) -> Any:
    keywords = {"reason": given.reason, "replace": given.replace, **how}
    arguments = load_arguments(table.name, file.name or "", keywords, dry_run=given.dry_run)
    return _run(request, TableLoad(), arguments, file)


def _run(request: Request, kind: Loading[Any], arguments: LoadArguments, file: "AnyFile[bytes]") -> Any:
    """A small file is loaded here, and a large one by a background job that this request waits for."""
    take_heavy(request)
    prefers_job = _background.prefers_job(request)
    if file.size <= LARGE_FILE_BYTES and not prefers_job:
        load = kind.loader(arguments)
        return report_json(load(file=file, actor=request.user, dry_run=arguments["dry_run"], **keywords_of(arguments)))
    job = _background.start(request, type(kind), arguments, title_of(arguments), file)
    return _background.accepted(request, job) if prefers_job else report_json(kind.report_of(job, request.user))


def _constants(assignments: list[str]) -> dict[str, str]:
    constants: dict[str, str] = {}
    for text in assignments:
        column, sign, value = text.partition("=")
        if not sign or not column.strip():
            raise invalid({"set": f"{quote(text)} is not COLUMN=VALUE"})
        if column.strip() in constants:
            raise invalid({"set": f"gives {quote(column)} twice"})
        constants[column.strip()] = value
    return constants


@operation(router, "POST /tables/{table}/load", Scope.WRITE, response=LoadReport, background=True)
def load_file(request: Request, table: TableName, options: Form[FileOptions], file: File[UploadedFile]) -> Any:
    """Load a file, as `riskregister load` does.

    It creates or updates rows by natural key, in one transaction. Loading a file twice changes nothing.
    """
    declared = changeable_table(request, table, Table)
    check_names(request.POST, FileOptions.model_fields, lists=["set"])
    check_names(request.FILES, ["file"])
    reading = ReadOptions(**{name: getattr(options, name) or None for name in READING})
    return _load(request, declared, file, options, constants=_constants(options.set), options=reading)


@operation(router, "POST /workbook/load", Scope.WRITE, response=WorkbookReport, background=True)
def load_workbook(request: Request, options: Form[WorkbookOptions], file: File[UploadedFile]) -> Any:
    """Load the workbook of a whole installation, as `riskregister workbook load` does.

    All sheets load in one transaction. A token that is limited to some tables needs that of each sheet with rows.
    """
    changeable_table(request, "installations", Table)
    check_names(request.POST, WorkbookOptions.model_fields)
    check_names(request.FILES, ["file"])
    keywords = {
        "options": ReadOptions(decimal=options.decimal, date_order=options.date_order),
        "reason": options.reason,
    }
    arguments = load_arguments("", file.name or "", keywords, dry_run=options.dry_run)
    arguments["allowed_tables"] = request.auth.tables
    return _run(request, WorkbookLoad(), arguments, file)


@operation(router, "POST /tables/{table}/load-rows", Scope.WRITE, response=LoadReport, background=True)
def load_rows(request: Request, table: TableName, body: RowLoad) -> Any:
    """Load JSON rows.

    They are treated as a file is, except that an unknown column or a value of the wrong JSON type is refused.
    """
    declared = changeable_table(request, table, Table)
    if twice := [name for name in body.set if any(name in row for row in body.rows)]:
        raise invalid({"set": f"gives {quote(twice[0])}, and so do the rows. Keep one of them"})
    if problems := cells.problems_of(declared, declared.input_columns, body.set, None) or _problems(
        declared, body.rows
    ):
        raise Refused(problems)
    if len(json.dumps(body.set)) * len(body.rows) > MAX_SHARED_BYTES:
        raise Refusal("too_large", f"Repeated for every row, `set` is more than {MAX_SHARED_BYTES // 2**20} MB.")
    data = json.dumps([body.set | row for row in body.rows]).encode()
    return _load(request, declared, ContentFile(data, name="rows.json"), body)


def _problems(table: Table, rows: list[dict[str, Any]]) -> list[Problem]:
    problems: list[Problem] = []
    columns = table.input_columns
    for number, row in enumerate(rows, 1):
        problems += cells.problems_of(table, columns, row, number)
        # In a file's terms a missing key is an empty cell, which would clear the stored value.
        if uneven := sorted(row.keys() ^ rows[0].keys()):
            problems.append(Problem(number, uneven[0], "", "must be in every row or in none; null clears a value"))
        elif all(value is None or not str(value).strip() for value in row.values()):
            problems.append(Problem(number, "", "", "the row is empty"))
        if len(problems) >= MAX_ERRORS:
            break
    return problems
