"""Noting that periodic work happens, and what the sweep found."""

from typing import Any

from django.db.models.functions import Now

from riskregister.models import Pulse

TASKS = {
    "core.tasks.dispatch": "dispatch",
    "core.tasks.deliver_mail": "mail",
    "reports.tasks.tick_schedules": "schedules",
}
SWEEP = "sweep"


def after_task(sender: Any, **_: Any) -> None:
    if sender.name in TASKS:
        _note(TASKS[sender.name], {})


def after_sweep(counts: dict[str, dict[str, int]], **_: Any) -> None:
    _note(SWEEP, counts)


def _note(task: str, found: dict[str, Any]) -> None:
    Pulse.objects.bulk_create(
        [Pulse(task=task, finished_at=Now(), found=found)],
        update_conflicts=True,
        unique_fields=["task"],
        update_fields=["finished_at", "found"],
    )
