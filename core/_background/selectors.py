"""Reading a user's own jobs."""

import json
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from django.core.files import File
from django.db.models import QuerySet
from django.db.models.functions import Now

from core._background import files, reuse, workers
from core._background.kinds import CodedError, kind_named
from core.db import leased
from core.errors import ConflictError, InputError
from core.models import BackgroundJob, User
from core.models._background import UNFINISHED

State = BackgroundJob.State
KEPT = timedelta(hours=24)
KEPT_PER_USER = 50


def own(user: User) -> QuerySet[BackgroundJob]:
    """Newest first. Nobody else sees them, a site administrator included."""
    asked = BackgroundJob.objects.filter(user_id=user.pk, role=user.role, organisation=user.organisation_id)
    return asked.exclude(finished_at__lt=Now() - KEPT).order_by("-pk")


@dataclass(frozen=True)
class Standing:
    """How a job stands now, which its row alone does not tell."""

    job: BackgroundJob
    state: str  # A job whose worker died is waiting again.
    lacks_worker: bool

    @property
    def is_interrupted(self) -> bool:
        return self.state != self.job.state

    @property
    def others(self) -> int:
        """The organisation's other jobs that run or were asked for earlier."""
        unfinished = BackgroundJob.objects.filter(organisation=self.job.organisation_id, state__in=UNFINISHED)
        ahead = unfinished.filter(pk__lt=self.job.pk) | unfinished.filter(state=State.RUNNING)
        return ahead.exclude(pk=self.job.pk).count()

    @property
    def is_outdated(self) -> bool:
        """Whether a finished report might come out differently now."""
        job = self.job
        if job.state != State.DONE or not kind_named(job.kind).reusable:
            return False
        return job.reuse_key != reuse.key_now(job)


def standings(jobs: QuerySet[BackgroundJob]) -> list[Standing]:
    # Asked before and after, so that a job that starts or ends meanwhile is not taken for interrupted.
    held = leased(workers.LEASE)
    listed = list(jobs)
    held |= leased(workers.LEASE)
    has_worker = workers.served_queue() is not None
    found = []
    for job in listed:
        state = State.WAITING if job.state == State.RUNNING and job.pk not in held else job.state
        found.append(Standing(job, state, lacks_worker=state == State.WAITING and not has_worker))
    return found


def output(job: BackgroundJob, user: User) -> "File[bytes]":
    """Raises InputError if the user has lost the right to it since."""
    kind_named(job.kind).check(user, job.arguments)
    return files.read(job.output_name)


def output_json(job: BackgroundJob, user: User) -> Any:
    with output(job, user) as file:
        return json.load(file)


def raise_unless_done(job: BackgroundJob) -> None:
    """The failure of a job that has ended, as its work raised it."""
    if job.state == State.DONE:
        return
    if job.code == "conflict":
        raise ConflictError(job.message)
    raise InputError(job.message) if job.code == "refused" else CodedError(job.code, job.message)
