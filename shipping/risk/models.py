from django.db import models

from core._sending import OfShipping
from core.models import Record
from installations.models import SeaArea


class Calibration(Record):
    """The switch that scales one accident type, everywhere and in every scenario, to a sea area's history."""

    accident_type = models.CharField(max_length=40, unique=True)
    sea_area = models.ForeignKey(SeaArea, models.PROTECT, related_name="+")
    apply = models.BooleanField()
    reason = models.TextField(blank=True, default="", db_default="")

    reference_data = True
    sent_to_authority = OfShipping(table="calibrations", order=40)

    class Meta:
        ordering = ("accident_type",)

    def __str__(self) -> str:
        return f"Calibration of {self.accident_type}"
