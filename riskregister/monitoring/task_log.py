"""One log line for each task that a worker runs."""

import logging
import time
from typing import Any

from django.db import Error

from core.models import Job
from riskregister.monitoring.logs import context
from riskregister.monitoring.pulses import TASKS

logger = logging.getLogger("riskregister.task")
# These come every few seconds. A part or a background job that is done logs its own line.
ROUTINE = {*TASKS, "core.tasks.run_part", "core.tasks._run_background_job"}


def before_task(task: Any, task_id: str, args: list[Any], **_: Any) -> None:
    fields = {"task": task.name, "task_id": task_id, "started": time.monotonic()}
    if task.name == "core.tasks.run_job":
        fields |= dict(zip(("calculation", "subject"), args, strict=False))
    context.set(fields)


def after_task(task: Any, state: str, **_: Any) -> None:
    fields = context.get() or {}
    level = logging.DEBUG if task.name in ROUTINE and state == "SUCCESS" else logging.INFO
    if fields and state != "IGNORED" and logger.isEnabledFor(level):  # An expired message is ignored.
        duration_ms = round(1000 * (time.monotonic() - fields["started"]), 1)
        outcome = _outcome(fields) if state == "SUCCESS" else "error"
        logger.log(level, "%s %s", task.name, outcome, extra={"outcome": outcome, "duration_ms": duration_ms})
    context.set(None)


def _outcome(fields: dict[str, Any]) -> str:
    """A calculation that fails is no error of its task, so the job has to be asked."""
    if "subject" not in fields:
        return "done"
    try:
        job = Job.objects.filter(calculation=fields["calculation"], subject_id=fields["subject"]).first()
    except Error:
        return "error"
    if job and job.requested > job.handled:
        return "waiting"
    return "failed" if job and job.error else "done"
