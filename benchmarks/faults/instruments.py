"""Imported by the workers under test. It shows what they do, and changes only the size of a study's parts."""

import os
from pathlib import Path
from typing import Any

from celery import signals


@signals.worker_process_init.connect
def prepare(**_: object) -> None:
    from simulation.studies import runs

    runs.PART_WORK = 1  # One run a part, so that a tiny study can be half done.
    os.environ["PGAPPNAME"] = str(os.getpid())  # pg_stat_activity then names the process that holds a lease.


@signals.task_postrun.connect
def note(task_id: str, task: Any, **_: object) -> None:
    with (Path(os.environ["RISKREGISTER_HOME"]).parent / "tasks.log").open("a") as log:
        log.write(f"{task.name} {task_id}\n")
