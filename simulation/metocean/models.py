"""Wind and current datasets, coastlines and depth grids. Without an operator, each is reference data."""

from django.db import models

from core._sending import InUse
from core.models import Record, Shareable, UniquelyNamed
from riskcalc.metocean import Climate
from riskcalc.metocean.coverage import REACH_KM

_ASSUMED = Climate()


class Named(UniquelyNamed, Shareable):
    description = models.TextField(blank=True, default="")

    class Meta(UniquelyNamed.Meta):
        abstract = True


class MetoceanDataset(Named):
    """Wind, current or both. Its kind says whether they come from its files, its climate or its constants."""

    class Kind(models.TextChoices):
        FILES = "files"
        GENERATED = "generated"
        CONSTANT = "constant"

    kind = models.CharField(max_length=10, choices=Kind.choices, default=Kind.FILES)
    reach_km = models.FloatField(default=REACH_KM)

    # riskcalc.metocean.Climate
    seed = models.PositiveIntegerField(default=_ASSUMED.seed)
    wind_mean_m_s = models.FloatField(default=_ASSUMED.wind_mean_m_s)
    wind_seasonal_share = models.FloatField(default=_ASSUMED.wind_seasonal_share)
    windiest_month = models.PositiveSmallIntegerField(default=_ASSUMED.windiest_month)
    wind_weibull_shape = models.FloatField(default=_ASSUMED.wind_weibull_shape)
    wind_prevailing_deg = models.FloatField(default=_ASSUMED.wind_prevailing_deg)
    wind_steadiness = models.FloatField(default=_ASSUMED.wind_steadiness)
    wind_persistence_h = models.FloatField(default=_ASSUMED.wind_persistence_h)
    tide_m_s = models.FloatField(default=_ASSUMED.tide_m_s)
    tide_axis_deg = models.FloatField(default=_ASSUMED.tide_axis_deg)
    tide_ellipticity = models.FloatField(default=_ASSUMED.tide_ellipticity)
    tide_spring_share = models.FloatField(default=_ASSUMED.tide_spring_share)
    residual_m_s = models.FloatField(default=_ASSUMED.residual_m_s)
    residual_towards_deg = models.FloatField(default=_ASSUMED.residual_towards_deg)
    eddy_m_s = models.FloatField(default=_ASSUMED.eddy_m_s)
    eddy_persistence_h = models.FloatField(default=_ASSUMED.eddy_persistence_h)

    wind_speed_m_s = models.FloatField(null=True, blank=True)
    wind_from_deg = models.FloatField(null=True, blank=True)
    current_speed_m_s = models.FloatField(null=True, blank=True)
    current_towards_deg = models.FloatField(null=True, blank=True)

    sent_to_authority = InUse(
        table="metocean",
        order=20,
        column="name",
        named_by=("wind", "current"),
        note="The datasets in use, without their fields.",
    )

    @property
    def generated(self) -> bool:
        return self.kind == self.Kind.GENERATED


class MetoceanFile(Record):
    """One file of a dataset. Retiring it takes it out."""

    owner = "dataset__operator"
    reference_data = True
    audit_digest = ("statistics",)

    dataset = models.ForeignKey(MetoceanDataset, models.PROTECT, related_name="files")
    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    start = models.DateTimeField()
    end = models.DateTimeField()
    west = models.FloatField(null=True, blank=True)
    south = models.FloatField(null=True, blank=True)
    east = models.FloatField(null=True, blank=True)
    north = models.FloatField(null=True, blank=True)
    # Summaries, as riskcalc.metocean.files describes them.
    wind = models.JSONField(null=True, blank=True)
    current = models.JSONField(null=True, blank=True)
    statistics = models.JSONField(default=dict)  # riskcalc.metocean.climatology.tally, by variable.

    class Meta:
        ordering = ("dataset", "start", "sha256")
        constraints = (models.UniqueConstraint(fields=["dataset", "sha256"], name="metocean_file_unique"),)

    def __str__(self) -> str:
        return self.name


class Layer(Named):
    """A map layer that one file sets."""

    checksum = models.CharField(max_length=64)
    west = models.FloatField()
    south = models.FloatField()
    east = models.FloatField()
    north = models.FloatField()

    class Meta(Named.Meta):
        abstract = True


class Coastline(Layer):
    """Land polygons, which replace GSHHG within their extent. `checksum` names them in `core.files.blobs`."""

    polygons = models.PositiveIntegerField()


class DepthGrid(Layer):
    """`checksum` names the NetCDF file."""

    options = models.JSONField(default=dict)
    deepest_m = models.FloatField()
