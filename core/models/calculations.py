"""Results, and the state of the work that produces them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import ClassVar

from django.db import models
from django.db.models.functions import Now

from core.access import NOTHING, Action, Actor
from core.models._contents import Contents, Inputs, Output
from core.models.records import Audited


class _Subjects:
    """What each calculation's results are about. The registry of calculations, which lies above the models, sets it."""

    models: ClassVar[Callable[[], Mapping[str, type[Audited]]]]


class Result(Audited, Contents[Inputs, Output]):
    """One outcome of a calculation for one subject. Results are appended, never changed."""

    calculation = models.CharField(max_length=100)
    subject_id = models.BigIntegerField()
    fingerprint = models.CharField(max_length=64)
    method_version = models.CharField(max_length=40)
    seed = models.BigIntegerField(null=True)
    audit_position = models.BigIntegerField()  # The head of the audit chain when the inputs were read.
    computed_at = models.DateTimeField(db_default=Now())
    # Text, because jsonb would respell numbers and so change the fingerprint.
    inputs_json = models.TextField()
    output_json = models.TextField()

    audit_digest = ("inputs_json", "output_json")
    frozen_except = ()

    class Meta:
        indexes = (models.Index(fields=["calculation", "subject_id", "-id"], name="result_latest"),)

    def __str__(self) -> str:
        return f"{self.calculation} {self.fingerprint[:12]}"

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> models.Q:
        """A result is open to whoever sees its subject."""
        scope = NOTHING
        if action == "view":
            for calculation, model in _Subjects.models().items():
                subjects = model.objects.restrict(actor).values("pk")
                scope |= models.Q(calculation=calculation, subject_id__in=subjects)
        return scope


class Job(models.Model):
    """The work on one calculation for one subject. It is pending while ``requested`` is above ``handled``."""

    calculation = models.CharField(max_length=100)
    subject_id = models.BigIntegerField()
    requested = models.BigIntegerField(default=0)
    handled = models.BigIntegerField(default=0)
    pending_since = models.DateTimeField(db_default=Now())  # Means nothing while the job is not pending.
    enqueued_at = models.DateTimeField(null=True)
    cancelled = models.BooleanField(default=False, db_default=False)
    # The rest describes the latest attempt, and applies only while the inputs have this fingerprint.
    fingerprint = models.CharField(max_length=64, blank=True)
    attempts = models.PositiveIntegerField(default=0)
    error = models.TextField(blank=True)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["calculation", "subject_id"], name="job_unique"),)

    def __str__(self) -> str:
        return f"{self.calculation} #{self.subject_id}"


class Part(models.Model):
    """A short piece of a long job. It is kept until the job's result is stored or its inputs change."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="parts")
    fingerprint = models.CharField(max_length=64)
    method_version = models.CharField(max_length=40)
    spec_json = models.TextField()
    weight = models.FloatField()  # Its share of the work, in any unit.
    attempts = models.PositiveIntegerField(default=0)
    seconds = models.FloatField(null=True)  # Set once it is done.
    output = models.BinaryField(null=True)

    def __str__(self) -> str:
        return f"part {self.pk} of {self.job}"


class DispatchCursor(models.Model):
    """One row: how far along the audit chain changes have been turned into jobs."""

    position = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.position)
