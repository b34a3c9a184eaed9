from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from core._sending import OfInstallation
from core.models import Record
from installations.models import Installation
from riskcalc.indexes import released_mass_t
from spills.oils.models import Oil

TOTAL = "all"  # Stands for an installation's total where result tables name a scenario.
MAX_RATE_T_PER_DAY = 1e9
MAX_DURATION_H = 87_600
MAX_FREQUENCY_PER_YEAR = 10_000


class Release(models.TextChoices):
    TOPSIDE = "topside"
    SUBSEA = "subsea"


class Scenario(Record):
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="scenarios")
    code = models.CharField(max_length=60)
    category = models.CharField(max_length=200)
    description = models.TextField(blank=True, default="", db_default="")
    oil = models.ForeignKey(Oil, models.PROTECT, related_name="scenarios")
    release = models.CharField(max_length=20, choices=Release)
    rate_t_per_day = models.FloatField()
    duration_h = models.FloatField()
    temperature_c = models.FloatField(null=True, blank=True)
    frequency_per_year = models.FloatField()  # As entered. ``spills.scenarios.frequencies`` gives the one in use.
    tier = models.PositiveSmallIntegerField(null=True, blank=True)
    frequency_source = models.CharField(max_length=60, blank=True, default="", db_default="")
    frequency_of = models.CharField(max_length=600, blank=True, default="", db_default="")
    frequency_factor = models.FloatField(null=True, blank=True)
    assumptions = models.TextField(blank=True, default="", db_default="")

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="scenarios", order=10)

    class Meta:
        constraints = (
            models.UniqueConstraint("installation", Lower("code"), name="scenario_code_unique"),
            models.CheckConstraint(condition=~Q(code__iexact=TOTAL) & ~Q(code=""), name="scenario_code_not_reserved"),
            models.CheckConstraint(condition=Q(release__in=Release.values), name="scenario_release"),
            # The upper limits also keep out NaN, which PostgreSQL sorts above every number.
            models.CheckConstraint(
                condition=Q(rate_t_per_day__gt=0, rate_t_per_day__lte=MAX_RATE_T_PER_DAY), name="scenario_rate"
            ),
            models.CheckConstraint(
                condition=Q(duration_h__gt=0, duration_h__lte=MAX_DURATION_H), name="scenario_duration"
            ),
            models.CheckConstraint(
                condition=Q(frequency_per_year__range=(0, MAX_FREQUENCY_PER_YEAR)), name="scenario_frequency"
            ),
            models.CheckConstraint(condition=Q(frequency_factor__range=(0, 1)), name="scenario_frequency_factor"),
        )

    def __str__(self) -> str:
        return self.code

    @property
    def released_t(self) -> float:
        return released_mass_t(self.rate_t_per_day, self.duration_h)
