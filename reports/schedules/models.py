"""Yearly report schedules, and their runs."""

from django.db import models
from django.db.models.functions import Lower, Now

from core.access import Actor, Role
from core.models import Audited, Organisation, Record
from installations.models import Installation
from reports.schedules.timing import Timing, time_of_day, zone_named


class ReportSchedule(Record):
    class Kind(models.TextChoices):
        ANNUAL = "annual"
        SUMMARY = "summary"
        OVERVIEW = "overview"

    class Year(models.TextChoices):
        ENDED = "ended"
        CURRENT = "current"

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    name = models.CharField(max_length=200)
    report = models.CharField(max_length=20, choices=Kind)
    installation = models.ForeignKey(Installation, models.PROTECT, null=True, blank=True, related_name="+")
    month = models.PositiveSmallIntegerField()
    day = models.PositiveSmallIntegerField()
    time = models.CharField(max_length=20, default="06:00")
    time_zone = models.CharField(max_length=60, default="UTC")
    reported_year = models.CharField(max_length=20, choices=Year, default=Year.ENDED)
    owner_name = models.CharField(max_length=150)
    recipients = models.TextField(blank=True)
    created_at = models.DateTimeField(db_default=Now())

    owner = "organisation"
    dated_by = ""
    copied_to_design_options = False
    describes_installation = False
    sent_to_authority = False

    class Meta:
        constraints = (models.UniqueConstraint("organisation", Lower("name"), name="report_schedule_name_unique"),)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def writable_by(cls, actor: Actor) -> bool:
        return super().writable_by(actor) or actor.role == Role.REVIEWER

    @property
    def timing(self) -> Timing:
        years_back = int(self.reported_year == self.Year.ENDED)
        return Timing(self.month, self.day, time_of_day(self.time), zone_named(self.time_zone), years_back)


class ScheduledReport(Audited):
    """The one report of a schedule and period, from the moment that it is due."""

    class State(models.TextChoices):
        WAITING = "waiting"
        RUNNING = "running"
        RETRYING = "retrying"
        FAILED = "failed"
        DONE = "done"

    schedule = models.ForeignKey(ReportSchedule, models.PROTECT, related_name="runs")
    # The schedule's at the time: a schedule that moves to another organisation leaves its reports behind.
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    year = models.PositiveSmallIntegerField()
    due_at = models.DateTimeField()
    state = models.CharField(max_length=20, choices=State, default=State.WAITING)
    attempts = models.PositiveSmallIntegerField(default=0)
    next_attempt_at = models.DateTimeField(null=True)  # Empty once it is done or given up.
    cause = models.TextField(blank=True)
    produced_at = models.DateTimeField(null=True)
    title = models.TextField(blank=True)
    filename = models.TextField(blank=True)
    audit_position = models.BigIntegerField(null=True)
    pdf_sha256 = models.CharField(max_length=64, blank=True)
    workbook_sha256 = models.CharField(max_length=64, blank=True)
    sent_to = models.TextField(blank=True)
    left_out = models.TextField(blank=True)

    owner = "organisation"

    class Meta:
        constraints = (models.UniqueConstraint(fields=["schedule", "year"], name="scheduled_report_once"),)

    def __str__(self) -> str:
        return f"{self.schedule}, {self.year}"
