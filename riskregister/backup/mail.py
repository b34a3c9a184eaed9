"""Mail that may have gone out between a backup and its restore. The schema is today's when this runs."""

from contextlib import suppress

from django.utils import timezone

from core.errors import InputError
from core.models import Message
from reports.schedules.models import ReportSchedule
from reports.schedules.selectors import coming_periods

HELD = "It was waiting when the restored backup was made, and may have been sent since."


def hold_back() -> list[str]:
    """Returns what to tell the user."""
    notices = []
    if held := Message.objects.filter(state=Message.State.PENDING).update(state=Message.State.LOCAL, cause=HELD):
        notices.append(f"Messages that were waiting to be mailed are held back: {held:,}. The Outbox can send them.")
    # Their reports were lost with all else since the backup, so they must run again.
    if due := sum(map(_is_due, ReportSchedule.objects.active())):
        notices.append(
            f"Report schedules that are due: {due:,}. If their reports were mailed after the backup, start the "
            "register once without EMAIL_URL, and they are produced anew but not mailed."
        )
    return notices


def _is_due(schedule: ReportSchedule) -> bool:
    with suppress(InputError):  # Such as a time zone that this machine lacks.
        if schedule.timing.due(next(coming_periods(schedule))) <= timezone.now():
            return True
    return bool(schedule.runs.exclude(next_attempt_at=None).exists())
