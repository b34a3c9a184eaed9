from django.db import models

from core._sending import OfInstallation
from core.models import Record, UniquelyNamed
from installations.models import Installation


class Site(UniquelyNamed):
    """A public place where ships meet oil or an obstacle. Its name is its location in the results."""

    citation = models.TextField(blank=True, default="", db_default="")
    assumptions = models.TextField(blank=True, default="", db_default="")

    reference_data = True

    class Meta(UniquelyNamed.Meta):
        abstract = True


class TransferSite(Site):
    kind = models.CharField(max_length=20)
    latitude = models.FloatField()
    longitude = models.FloatField()
    operations_per_year = models.FloatField()
    substance = models.CharField(max_length=40, blank=True, default="", db_default="")
    collision_diameter_m = models.FloatField(null=True, blank=True)
    duration_h = models.FloatField(null=True, blank=True)
    presence = models.FloatField(null=True, blank=True)


class ImpactData(models.Model):
    """What decides how often ships hit a platform, and what it then spills. Empty takes the parameters' value."""

    collision_diameter_m = models.FloatField(null=True, blank=True)
    substance = models.CharField(max_length=40, blank=True, default="", db_default="")
    stored_oil_t = models.FloatField(null=True, blank=True)
    risers = models.IntegerField(null=True, blank=True)
    valve_pfd = models.FloatField(null=True, blank=True)
    spill_probability = models.FloatField(null=True, blank=True)
    dedicated_visits_per_year = models.FloatField(null=True, blank=True)
    collision_probability_per_visit = models.FloatField(null=True, blank=True)
    dedicated_spill_probability = models.FloatField(null=True, blank=True)

    class Meta:
        abstract = True


class Platform(Site, ImpactData):
    latitude = models.FloatField()
    longitude = models.FloatField()
    aggregated_spills_per_year = models.FloatField(null=True, blank=True)
    aggregated_spill_t = models.FloatField(null=True, blank=True)

    class Meta(Site.Meta):
        pass


class WindFarm(Site):
    boundary = models.TextField()  # WKT, in longitude and latitude.
    first_year = models.IntegerField(null=True, blank=True)
    last_year = models.IntegerField(null=True, blank=True)


class ShipExposure(Record, ImpactData):
    """An operator's own installation. It never enters the sea area's public results."""

    installation = models.OneToOneField(Installation, models.PROTECT, related_name="ship_exposure")
    assumptions = models.TextField(blank=True, default="", db_default="")

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="ship-exposure", order=60)

    class Meta:
        ordering = ("installation__name",)

    def __str__(self) -> str:
        return f"Ship exposure of {self.installation}"
