from typing import Any

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from core._sending import OfInstallation
from core.calculations import CalculationName
from core.models import Record
from installations.models import Installation
from riskcalc.drift.response_plan import KINDS, PARAMETERS, Resource
from simulation.response._types import (
    EffectivenessInputs,
    EffectivenessOutput,
)

TIERS = (1, 2, 3)
EFFECTIVENESS = CalculationName[EffectivenessInputs, EffectivenessOutput]("response-effectiveness")


class Plan(Record):
    """An oil spill contingency plan. Studies use the one in force; the others are alternatives."""

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="response_plans")
    name = models.CharField(max_length=200)
    in_force = models.BooleanField(default=True, db_default=True)
    description = models.TextField(blank=True, default="", db_default="")

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="response-plans", order=40)

    class Meta:
        verbose_name = "response plan"
        constraints = (models.UniqueConstraint("installation", Lower("name"), name="response_plan_name_unique"),)

    def __str__(self) -> str:
        return self.name


class PlanResource(Record):
    """One resource in one tier of a plan. An empty parameter takes its kind's assumed default."""

    plan = models.ForeignKey(Plan, models.PROTECT, related_name="resources")
    tier = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=200)
    kind = models.CharField(max_length=30, choices=[(kind, kind) for kind in KINDS])
    arrival_h = models.FloatField()
    end_h = models.FloatField(null=True, blank=True)
    swath_m = models.FloatField(null=True, blank=True)
    speed_m_s = models.FloatField(null=True, blank=True)
    rate_m3_h = models.FloatField(null=True, blank=True)
    daily_limit_m3 = models.FloatField(null=True, blank=True)
    stock_m3 = models.FloatField(null=True, blank=True)
    load_m3 = models.FloatField(null=True, blank=True)
    turnaround_h = models.FloatField(null=True, blank=True)
    efficiency = models.FloatField(null=True, blank=True)
    oil_content = models.FloatField(null=True, blank=True)
    oil_per_dispersant = models.FloatField(null=True, blank=True)
    min_wind_m_s = models.FloatField(null=True, blank=True)
    max_wind_m_s = models.FloatField(null=True, blank=True)
    max_wave_m = models.FloatField(null=True, blank=True)
    daylight_only = models.BooleanField(null=True, blank=True)
    max_viscosity_cp = models.FloatField(null=True, blank=True)
    min_thickness_mm = models.FloatField(null=True, blank=True)
    max_water_fraction = models.FloatField(null=True, blank=True)
    basis = models.TextField(blank=True, default="", db_default="")

    owner = "plan__installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="response-resources", order=50)

    class Meta:
        verbose_name = "response resource"
        constraints = (
            models.UniqueConstraint("plan", "tier", Lower("name"), name="response_resource_name_unique"),
            models.CheckConstraint(condition=Q(tier__in=TIERS), name="response_resource_tier"),
            models.CheckConstraint(condition=Q(kind__in=KINDS), name="response_resource_kind"),
        )

    def __str__(self) -> str:
        return self.name

    @property
    def given(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("arrival_h", *PARAMETERS)}

    @property
    def resource(self) -> Resource:
        return Resource(self.name, self.kind, **self.given)
