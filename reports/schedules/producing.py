"""Writing the report that a schedule names."""

from django.utils import timezone
from django.utils.text import slugify

from core import audit
from core.errors import InputError
from installations.models import Installation
from reports.annual.services import Report, annual_report
from reports.overview.report import authority_overview
from reports.schedules.models import ReportSchedule
from reports.services import summaries_pdf
from reports.workbook import register_sheets, workbook


def produce(schedule: ReportSchedule, year: int) -> Report:
    """Call it outside a transaction."""
    if schedule.report == ReportSchedule.Kind.OVERVIEW:
        return authority_overview(authority=schedule.organisation, year=year)
    if schedule.report == ReportSchedule.Kind.SUMMARY:
        return _summary(schedule)
    if schedule.installation:
        return annual_report(installations=[schedule.installation], year=year)
    return annual_report(operator=schedule.organisation, year=year)


def _summary(schedule: ReportSchedule) -> Report:
    """Of the register as it is now, so it carries today's date and not the period."""
    subject, today = schedule.installation or schedule.organisation, timezone.now().date()
    with audit.as_of(audit.head().position) as head:  # The PDF and the workbook show one state.
        active = Installation.objects.active().filter(operator=schedule.organisation)
        chosen = list(active.filter(pk=subject.pk) if schedule.installation else active.filter(design_option_of=""))
        if not chosen:
            raise InputError(f"There is nothing to report: {subject} is retired or has no installation.")
        pdf = summaries_pdf(installations=chosen)
        tables = workbook([sheet for installation in chosen for sheet in register_sheets(installation)])
    filename = f"{slugify(subject.name, allow_unicode=True)[:60] or 'risk'}-summary-{today}"
    return Report(pdf, tables, filename, f"Oil-spill risk summary of {today}: {subject}", head)
