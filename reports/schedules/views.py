import io

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from core.errors import InputError
from core.files import blobs
from core.pages import Panel, panel
from core.tables import RecordTable
from core.views.lookup import Request, changeable_record, may_change, visible_table
from reports.schedules import selectors, services
from reports.schedules.models import ReportSchedule, ScheduledReport

TABLE = "report-schedules"


@panel(ReportSchedule, order=10)
def schedule_runs(request: Request, schedule: ReportSchedule) -> Panel:
    runs = list(ScheduledReport.objects.restrict(request.user).filter(schedule=schedule).order_by("-year"))
    context = {"schedule": schedule, "runs": runs, "obstacles": list(selectors.obstacles(schedule))}
    try:
        timing, coming = schedule.timing, next(selectors.coming_periods(schedule))
    except InputError as error:
        context["obstacles"] = [("time or its zone", str(error))]
    else:
        year, states = timing.period_at(timezone.now()), {run.year: run.state for run in runs}
        context |= {
            "coming": coming,
            "coming_at": f"{timing.due(coming).astimezone(timing.zone):%Y-%m-%d %H:%M} ({timing.zone.key})",
            "new_year": None if year in states else year,
            "troubled": bool({"retrying", "failed"} & set(states.values())),
            "can_run": may_change(request, visible_table(request, TABLE, RecordTable), schedule.pk),
        }
    return Panel("Runs", "reports/schedules/_runs.html", context)


@panel(ScheduledReport, order=10)
def scheduled_files(request: Request, run: ScheduledReport) -> Panel | None:
    return Panel("Files", "reports/schedules/_files.html", {"run": run}) if run.pdf_sha256 else None


@require_POST
def run_now(request: Request, pk: int) -> HttpResponse:
    schedule = changeable_record(request, visible_table(request, TABLE, RecordTable), pk)
    try:
        years = ", ".join(str(run.year) for run in services.run_now(schedule=schedule, actor=request.user))
    except InputError as error:
        messages.error(request, str(error))
    else:
        messages.success(request, f"The report for {years} is queued. Reload this page to follow it.")
    return redirect("core:detail", TABLE, pk)


@require_safe
def download(request: Request, pk: int, ending: str) -> FileResponse:
    run = get_object_or_404(ScheduledReport.objects.restrict(request.user), pk=pk, state=ScheduledReport.State.DONE)
    try:
        content = blobs.read(run.pdf_sha256 if ending == "pdf" else run.workbook_sha256)
    except InputError as error:
        raise Http404(str(error)) from None
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=f"{run.filename}.{ending}")
