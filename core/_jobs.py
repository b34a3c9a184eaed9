"""Exporting and loading a table as a background job."""

from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from tempfile import TemporaryFile
from typing import Any, TypedDict

from django.urls import reverse

from core import tables
from core._background.kinds import CodedError, Kind, Output, Work, forbidden, register
from core._background.loads import LoadArguments, Loading, load_report
from core.calculations import one_reading
from core.models import User
from core.tables import LoadReport, Query, ResultTable, exports
from core.work import progress


class ExportArguments(TypedDict):
    table: str
    format: str
    where: list[tuple[str, str]]
    search: str
    sort: str
    retired: bool
    only_fresh: bool


@register
class Export(Kind[ExportArguments]):
    name = "export"

    def check(self, user: User, arguments: ExportArguments) -> None:
        if not tables.table(arguments["table"]).can_view(user):
            raise forbidden(f"You may no longer see {arguments['table']}.")

    def run(self, work: Work, arguments: ExportArguments) -> None:
        table, format, user = tables.table(arguments["table"]), arguments["format"], work.user
        query = Query.parse(
            table, arguments["where"], search=arguments["search"], sort=arguments["sort"], retired=arguments["retired"]
        )
        table.refresh(user, query)
        with TemporaryFile() as file:
            # The notices vouch for the rows, so both come from one snapshot.
            with nullcontext() if table.reads_past else one_reading():
                rows = progress.counted(table.rows(user, query), f"Writing {table.name}", unit="rows")
                exports.write_rows(table.export_columns(query), rows, format, file, title=table.name)
                notices = table.notices(user, query)
                if arguments["only_fresh"] and isinstance(table, ResultTable) and not table.is_fresh(user, query):
                    raise CodedError("not_fresh", " ".join(["Not all results are fresh.", *notices]))
            work.finish(Output("", file, f"{table.name}.{format}", exports.FORMATS[format], notices=notices))


def export_title(arguments: ExportArguments) -> str:
    return f"Export of {arguments['table']} ({arguments['format'].upper()})"


@register
class TableLoad(Loading[LoadReport]):
    name = "load"

    def check(self, user: User, arguments: LoadArguments) -> None:
        if not tables.table(arguments["table"]).can_change(user):
            raise forbidden(f"Your role does not allow changing {arguments['table']}.")

    def loader(self, arguments: LoadArguments) -> Callable[..., LoadReport]:
        return partial(tables.load, table=tables.table(arguments["table"]))

    def upload_page(self, arguments: LoadArguments) -> str:
        return reverse("core:upload", args=[arguments["table"]])

    def page_after(self, report: LoadReport) -> str:
        return reverse("core:list", args=[report.table])

    def report_from(self, fields: dict[str, Any]) -> LoadReport:
        return load_report(fields)
