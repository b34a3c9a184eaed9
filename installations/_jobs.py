"""Loading an installation's workbook as a background job."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.urls import reverse

from core._background.kinds import CodedError, forbidden, register
from core._background.loads import LoadArguments, Loading, load_report
from core.models import User
from core.tables import RecordTable, Refused
from installations.models import Installation
from installations.workbook.loading import load_workbook
from installations.workbook.report import SheetProblem, WorkbookRefused, WorkbookReport


@register
class WorkbookLoad(Loading[WorkbookReport]):
    name = "workbook-load"

    def check(self, user: User, arguments: LoadArguments) -> None:
        if not Installation.writable_by(user):
            raise forbidden("Your role does not allow changing installations.")

    def loader(self, arguments: LoadArguments) -> Callable[..., WorkbookReport]:
        allowed = arguments.get("allowed_tables")

        def admit(table: RecordTable) -> None:
            if allowed and table.name not in allowed:
                raise CodedError("insufficient_scope", f"This token is limited to these tables: {', '.join(allowed)}.")

        return partial(load_workbook, admit=admit)

    def upload_page(self, arguments: LoadArguments) -> str:
        return reverse("installations:workbook")

    def page_after(self, report: WorkbookReport) -> str:
        return reverse("core:detail", args=["installations", report.installation_id])

    def report_from(self, fields: dict[str, Any]) -> WorkbookReport:
        report = WorkbookReport(**fields)
        report.sheets = [load_report(each) for each in fields["sheets"]]
        return report

    def refusal_from(self, problems: list[dict[str, Any]]) -> Refused:
        return WorkbookRefused(SheetProblem(**each) for each in problems)
