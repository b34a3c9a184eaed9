from django.db import models
from django.db.models.functions import Lower

from core._sending import OfOperator
from core.models import Shareable
from installations.models import SeaArea
from spills.oils.models import Oil


class SpillCost(Shareable):
    """A cost function, and where it applies. Amounts are in its own currency and price year."""

    name = models.CharField(max_length=200)
    component = models.CharField(max_length=20, default="total")
    sea_area = models.ForeignKey(SeaArea, models.PROTECT, null=True, blank=True, related_name="+")
    oil = models.ForeignKey(Oil, models.PROTECT, null=True, blank=True, related_name="+")
    substance = models.CharField(max_length=20, blank=True, default="")
    compartment = models.CharField(max_length=20, default="released")
    form = models.CharField(max_length=20)
    coefficient = models.FloatField(null=True, blank=True)
    exponent = models.FloatField(null=True, blank=True)
    fixed_cost = models.FloatField(null=True, blank=True)
    points = models.TextField(blank=True, default="")  # As typed; ``parse_pairs`` reads it.
    currency = models.CharField(max_length=3)
    price_year = models.PositiveSmallIntegerField()
    citation = models.TextField(blank=True, default="")

    sent_to_authority = OfOperator(table="cost-functions", order=20)

    class Meta:
        verbose_name = "cost function"
        constraints = (
            models.UniqueConstraint("operator", Lower("name"), name="cost_function_unique", nulls_distinct=False),
        )

    def __str__(self) -> str:
        return self.name


class Conversion(Shareable):
    """Turns amounts of one currency and price year into USD, of that year or another."""

    currency = models.CharField(max_length=3)
    price_year = models.PositiveSmallIntegerField()
    usd_per_unit = models.FloatField()
    to_price_year = models.PositiveSmallIntegerField(null=True, blank=True)
    price_index_ratio = models.FloatField(null=True, blank=True)
    citation = models.TextField(blank=True, default="")

    sent_to_authority = OfOperator(table="cost-conversions", order=30)

    class Meta:
        verbose_name = "cost conversion"
        constraints = (
            models.UniqueConstraint(
                "operator", Lower("currency"), "price_year", name="cost_conversion_unique", nulls_distinct=False
            ),
        )

    def __str__(self) -> str:
        return f"{self.currency.upper()} of {self.price_year}"
