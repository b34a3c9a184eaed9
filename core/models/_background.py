"""Long work that a user asked for. See ``core._background``."""

import json
from typing import Any

from django.db import models
from django.db.models.functions import Now


class BackgroundJob(models.Model):
    """A report, export, load or submission. It is the state of work: what it stores is in the audit trail."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"  # Or interrupted, if nobody holds its lease.
        DONE = "done"
        FAILED = "failed"
        CANCELLED = "cancelled"

    user = models.ForeignKey("core.User", models.CASCADE, related_name="+")
    # As they were when the user asked. With another role or organisation, the user has neither the job nor its file.
    role = models.CharField(max_length=20)
    organisation = models.ForeignKey("core.Organisation", models.CASCADE, null=True, related_name="+")
    token_id = models.BigIntegerField(null=True)  # The API token that it was asked for with.

    kind = models.CharField(max_length=50)
    title = models.TextField()
    arguments_json = models.TextField()
    input_name = models.CharField(max_length=255, blank=True)  # In the storage: a file that came with the request.

    state = models.CharField(max_length=20, choices=State, default=State.WAITING)
    attempts = models.PositiveIntegerField(default=0)
    created_at = models.DateTimeField(db_default=Now())
    called_at = models.DateTimeField(null=True)  # When a worker was last woken for it.
    started_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    step = models.TextField(blank=True)  # What it is doing now.
    progress = models.FloatField(null=True)  # Of that step, from 0 to 1.

    code = models.CharField(max_length=30, blank=True)  # Of a failure, as the API names it.
    message = models.TextField(blank=True)  # The cause of a failure, or what was done.
    link = models.TextField(blank=True)  # The page that shows what was stored.
    notices = models.JSONField(default=list)  # What a reader of the file must know.
    output_name = models.CharField(max_length=255, blank=True)  # In the storage. Two jobs may share one report.
    filename = models.TextField(blank=True)  # Set if the output is a file for the user, and not a load's report.
    content_type = models.CharField(max_length=100, blank=True)
    reuse_key = models.CharField(max_length=64, blank=True)  # See ``core._background.reuse``.

    def __str__(self) -> str:
        return self.title

    @property
    def arguments(self) -> Any:
        return json.loads(self.arguments_json)

    @property
    def is_finished(self) -> bool:
        return self.state not in UNFINISHED


UNFINISHED = (BackgroundJob.State.WAITING, BackgroundJob.State.RUNNING)
