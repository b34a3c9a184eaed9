from django.db import models
from django.db.models.functions import Lower

from core._sending import OfShipping
from core.models import Record
from installations.models import SeaArea


def _share(*fields: str, name: str) -> models.CheckConstraint:
    return models.CheckConstraint(condition=models.Q(**{f"{field}__range": (0, 1) for field in fields}), name=name)


class ParameterDeparture(Record):
    """A value used in place of the published one. Retiring it brings the published value back."""

    name = models.CharField(max_length=200)
    value = models.FloatField()
    reason = models.TextField()

    reference_data = True
    sent_to_authority = OfShipping(table="parameter-departures", order=30)

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(Lower("name"), name="parameter_departure_unique"),)

    def __str__(self) -> str:
        return self.name


class ShippingScenario(Record):
    """A traffic year with its measures. Every scenario starts from the baseline's measures."""

    name = models.CharField(max_length=200)
    traffic_year = models.PositiveSmallIntegerField()
    baseline = models.BooleanField(default=False, db_default=False)
    mileage_factor = models.FloatField(default=1.0, db_default=1.0)  # On the miles that no route leg carries.
    description = models.TextField(blank=True, db_default="", default="")

    reference_data = True
    sent_to_authority = OfShipping(table="shipping-scenarios", order=10)

    class Meta:
        ordering = ("-baseline", "name")
        constraints = (
            models.UniqueConstraint(Lower("name"), name="shipping_scenario_unique"),
            models.UniqueConstraint(
                fields=("baseline",), condition=models.Q(baseline=True, retired=False), name="one_baseline_scenario"
            ),
        )

    def __str__(self) -> str:
        return self.name


class ShippingMeasure(Record):
    """The share of ships that have a measure, in one scenario and sea area."""

    scenario = models.ForeignKey(ShippingScenario, models.PROTECT, related_name="measures")
    measure = models.CharField(max_length=40)
    sea_area = models.ForeignKey(SeaArea, models.PROTECT, null=True, blank=True, related_name="+")
    ship_type = models.CharField(max_length=40, blank=True, db_default="", default="")
    min_dwt = models.FloatField(null=True, blank=True)
    share = models.FloatField()
    pilotage_area = models.PositiveSmallIntegerField(null=True, blank=True)
    assumptions = models.TextField(blank=True, db_default="", default="")

    reference_data = True
    sent_to_authority = OfShipping(table="shipping-measures", order=20)

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=("scenario", "measure", "sea_area", "ship_type", "min_dwt"),
                nulls_distinct=False,
                name="shipping_measure_unique",
            ),
            _share("share", name="shipping_measure_share"),
        )

    def __str__(self) -> str:
        return f"{self.scenario}: {self.measure}, {self.sea_area or 'everywhere'}"


class GroundingArea(Record):
    """A sea area's observed grounding rate, which includes the effect of the baseline's measures."""

    sea_area = models.OneToOneField(SeaArea, models.PROTECT, related_name="grounding_area")
    groundings_per_mile = models.FloatField()
    miles_per_year = models.FloatField(null=True, blank=True)
    ice = models.BooleanField(default=False, db_default=False)
    rock_share = models.FloatField(null=True, blank=True)
    operational_spills_per_mile = models.FloatField(null=True, blank=True)
    assumptions = models.TextField(blank=True, db_default="", default="")

    reference_data = True

    class Meta:
        constraints = (_share("groundings_per_mile", "rock_share", name="grounding_area_shares"),)

    def __str__(self) -> str:
        return str(self.sea_area)


class GroundingPoint(Record):
    """Where a share of an area's groundings is taken to happen."""

    sea_area = models.ForeignKey(SeaArea, models.PROTECT, related_name="grounding_points")
    name = models.CharField(max_length=200)
    weight = models.FloatField()
    latitude = models.FloatField()
    longitude = models.FloatField()
    rock_share = models.FloatField(null=True, blank=True)
    assumptions = models.TextField(blank=True, db_default="", default="")

    reference_data = True

    class Meta:
        constraints = (
            # Unique across areas, because results name a location by this alone.
            models.UniqueConstraint(Lower("name"), name="grounding_point_unique"),
            _share("weight", "rock_share", name="grounding_point_shares"),
        )

    def __str__(self) -> str:
        return self.name


class CollisionSpillFractions(Record):
    """How much a struck ship spills: a probability for each class of BRISK II (2026), Table 3-5."""

    tank = models.CharField(max_length=10)
    hull = models.CharField(max_length=10)
    ship_type = models.CharField(max_length=40, blank=True, db_default="", default="")
    min_dwt = models.FloatField(null=True, blank=True)
    no_spill = models.FloatField()
    class_1 = models.FloatField()
    class_2 = models.FloatField()
    class_3 = models.FloatField()
    class_4 = models.FloatField()
    class_5 = models.FloatField()
    class_6 = models.FloatField(default=0.0, db_default=0.0)
    reference = models.TextField()

    reference_data = True

    class Meta:
        verbose_name_plural = "collision spill fractions"
        constraints = (
            models.UniqueConstraint(
                fields=("tank", "hull", "ship_type", "min_dwt"), nulls_distinct=False, name="spill_fractions_unique"
            ),
        )

    def __str__(self) -> str:
        return f"{self.tank}, {self.hull} hull, {self.ship_type or 'any ship'}"

    @property
    def probabilities(self) -> list[float]:
        return [self.no_spill, self.class_1, self.class_2, self.class_3, self.class_4, self.class_5, self.class_6]
