"""A load's report as JSON, whether it comes with the answer or from a background job."""

from dataclasses import asdict
from typing import Any

from api.v1.problems import MAX_ERRORS, fault
from core.tables import LoadReport
from core.tables.reporting import MAX_LINES
from installations.workbook.report import WorkbookReport


def report_json(report: LoadReport | WorkbookReport) -> dict[str, Any]:
    text = report.text(most=MAX_LINES)
    if isinstance(report, WorkbookReport):
        sheets = [report_json(each) for each in report.sheets]
        return {"installation": report.installation, "sheets": sheets, "notes": report.notes, "text": text}
    return vars(report) | {
        "set_aside_rows": report.set_aside_rows,
        "set_aside": [fault(each) for each in report.set_aside[:MAX_ERRORS]],
        "changes": [asdict(each) for each in report.changes[:MAX_ERRORS]],
        "text": text,
    }
