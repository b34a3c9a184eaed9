"""An operator's log of incidents."""

from django.db import models
from django.db.models import Q

from core._sending import OfInstallation
from core.models import Record
from installations.models import Installation
from riskcalc.leaks import PHASES, SIZES

MAX_RATE_KG_S = 100_000
MAX_RELEASED_KG = 1e10


class Incident(Record):
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="incidents")
    reference = models.CharField(max_length=60)
    occurred_on = models.DateField()
    categories = models.CharField(max_length=200)  # Letters of ``categories.CATEGORIES``, as the user wrote them.
    description = models.TextField()
    process_leak = models.BooleanField(null=True, blank=True)  # Empty: it is one if a rate, size or phase is given.
    leak_rate_kg_s = models.FloatField(null=True, blank=True)
    leak_size = models.CharField(max_length=20, blank=True, default="", db_default="")
    leak_phase = models.CharField(max_length=20, blank=True, default="", db_default="")
    released_kg = models.FloatField(null=True, blank=True)
    cause = models.TextField(blank=True, default="", db_default="")
    action = models.TextField(blank=True, default="", db_default="")
    reported_on = models.DateField(null=True, blank=True)
    example = models.BooleanField(default=False, db_default=False)

    owner = "installation__operator"
    dated_by = "occurred_on"
    copied_to_design_options = False
    sent_to_authority = OfInstallation(table="incidents", order=70, before_registration=True)

    class Meta:
        db_table = "reports_incident"  # The audit trail knows the rows by this name.
        constraints = (
            models.UniqueConstraint(fields=["installation", "reference"], name="incident_unique"),
            models.CheckConstraint(
                condition=Q(leak_size__in=("", *SIZES), leak_phase__in=("", *PHASES)), name="incident_leak_classes"
            ),
            models.CheckConstraint(
                condition=Q(leak_rate_kg_s__gt=0, leak_rate_kg_s__lte=MAX_RATE_KG_S), name="incident_leak_rate"
            ),
        )

    def __str__(self) -> str:
        return f"Incident {self.reference}"
