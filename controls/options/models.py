from typing import Any, ClassVar

from django.db import models
from django.db.models import Q
from django.db.models.functions import Lower

from core._sending import OfInstallation, OfSeaArea
from core.models import Record
from installations.models import Installation, SeaArea
from riskcalc import options
from simulation.response.models import Plan
from spills.oils.models import Oil

RANKING, AREA_RANKING = "control-ranking", "sea-area-ranking"  # The names of calculations.
OPTION_DRIFT, AREA_RUNS = "control-drift", "sea-area-measure-runs"
MAX_USD = 1e13
MAX_FACTOR = 100


def _number() -> Any:
    return models.FloatField(null=True, blank=True)


def _text() -> Any:
    return models.TextField(blank=True, default="", db_default="")


def _name() -> Any:
    return models.CharField(max_length=200, blank=True, default="", db_default="")


def _optional(model: type[Record]) -> Any:
    return models.ForeignKey(model, models.PROTECT, null=True, blank=True, related_name="+")


class Option(Record):
    """What the options of installations and of sea areas have in common. An empty effect changes nothing."""

    name = models.CharField(max_length=200)
    description = _text()
    annual_cost_usd = models.FloatField()
    investment_usd = _number()
    lifetime_years = _number()
    discount_rate = _number()
    fatalities_averted_per_year = _number()
    other_benefits_usd = _number()
    exclusive_group = _name()
    frequency_factor = _number()
    mass_factor = _number()
    assumptions = _text()

    class Meta:
        abstract = True
        # The upper limits also keep out NaN, which PostgreSQL sorts above every number. An empty value passes.
        constraints: ClassVar[Any] = (
            models.CheckConstraint(
                condition=Q(annual_cost_usd__range=(0, MAX_USD), investment_usd__range=(0, MAX_USD))
                & Q(frequency_factor__range=(0, MAX_FACTOR), mass_factor__range=(0, MAX_FACTOR)),
                name="%(class)s_ranges",
            ),
        )

    def __str__(self) -> str:
        return self.name

    @property
    def yearly_cost_usd(self) -> float:
        if not self.investment_usd:
            return self.annual_cost_usd
        payment = options.annualised(self.investment_usd, self.lifetime_years or 0, self.discount_rate or 0)
        return self.annual_cost_usd + payment


class ControlOption(Option):
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="control_options")
    scenarios = _text()
    barrier = _name()
    pfd = _number()
    response_plan = _optional(Plan)
    to_oil = _optional(Oil)
    oil_share = _number()
    to_area = _optional(SeaArea)
    area_share = _number()

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = False
    sent_to_authority = OfInstallation(table="control-options", order=210)

    class Meta(Option.Meta):
        constraints = (
            *Option.Meta.constraints,
            models.UniqueConstraint("installation", Lower("name"), name="control_option_name_unique"),
        )


class AreaOption(Option):
    sea_area = models.ForeignKey(SeaArea, models.PROTECT, related_name="control_options")
    measure = _name()
    measure_area = _optional(SeaArea)
    ship_type = _name()
    min_dwt = _number()
    share = _number()

    reference_data = True
    sent_to_authority = OfSeaArea(table="sea-area-options", order=60)

    class Meta(Option.Meta):
        verbose_name = "sea area option"
        constraints = (
            *Option.Meta.constraints,
            models.UniqueConstraint("sea_area", Lower("name"), name="area_option_name_unique"),
        )


class Thresholds(Record):
    """An installation's own, or with none the site's. An empty value takes the site's, then the published one."""

    installation = _optional(Installation)
    fatality_usd = _number()
    cats_usd_per_t = _number()
    citation = models.TextField()

    owner = "installation__operator"
    reference_data = True
    dated_by = ""
    copied_to_design_options = False
    sent_to_authority = OfInstallation(table="control-thresholds", order=200, for_all_if_empty=True)

    class Meta:
        verbose_name = "set of thresholds"
        verbose_name_plural = "sets of thresholds"
        constraints = (
            models.UniqueConstraint(fields=["installation"], nulls_distinct=False, name="thresholds_unique"),
        )

    def __str__(self) -> str:
        return f"Thresholds of {self.installation or 'the site'}"


class Decision(Record):
    """What was decided about an option, with its figures when the decision was recorded. Those never change."""

    class Choice(models.TextChoices):
        ADOPT = "adopt"
        REJECT = "reject"
        DEFER = "defer"

    option: Any
    decision = models.CharField(max_length=10, choices=Choice)
    decided_on = models.DateField()
    responsible = models.CharField(max_length=200)
    reason = models.TextField()
    due_date = models.DateField(null=True, blank=True)
    completed_on = models.DateField(null=True, blank=True)
    recorded_at = models.DateTimeField()
    cost_usd = models.FloatField()
    averted_cost_usd = models.FloatField()
    net_benefit_usd = models.FloatField()
    cats_usd_per_t = _number()
    cost_effective = models.BooleanField()
    rank = models.PositiveIntegerField()
    fingerprint = models.CharField(max_length=64)

    frozen_except = ("retired", "source_id", "responsible", "reason", "due_date", "completed_on")

    class Meta:
        abstract = True
        constraints: ClassVar[Any] = (
            models.UniqueConstraint(fields=["option", "decided_on", "decision"], name="%(class)s_unique"),
        )

    def __str__(self) -> str:
        return f"{self.decision.capitalize()} {self.option}"


class ControlDecision(Decision):
    option = models.ForeignKey(ControlOption, models.PROTECT, related_name="decisions")

    owner = "option__installation__operator"
    dated_by = "decided_on"
    copied_to_design_options = False
    sent_to_authority = OfInstallation(table="control-decisions", order=220)


class AreaDecision(Decision):
    option = models.ForeignKey(AreaOption, models.PROTECT, related_name="decisions")

    reference_data = True
    sent_to_authority = OfSeaArea(table="sea-area-decisions", order=90)

    class Meta(Decision.Meta):
        verbose_name = "sea area decision"
