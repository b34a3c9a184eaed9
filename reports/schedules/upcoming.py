"""When many schedules run next. ``selectors.coming_periods`` says the same of one, with queries of its own."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Max, OuterRef, Subquery

from core.access import Actor
from core.errors import InputError
from core.models import AuditEvent
from reports.schedules.models import ReportSchedule


def next_runs(actor: Actor) -> Iterator[tuple[ReportSchedule, datetime | None]]:
    """In one query. The time is past if no scheduler has entered the run, and None if the schedule has no valid one."""
    restorings = AuditEvent.objects.filter(
        table_name=ReportSchedule._meta.db_table, row_id=OuterRef("pk"), before__retired=True, after__retired=False
    )
    restored = Subquery(restorings.order_by("-id").values("time")[:1])
    for each in ReportSchedule.objects.restrict(actor).active().annotate(last=Max("runs__year"), restored=restored):
        try:
            timing = each.timing
        except InputError:
            yield each, None
        else:
            yield each, timing.due(next(timing.periods(since=each.restored or each.created_at, after=each.last or 0)))
