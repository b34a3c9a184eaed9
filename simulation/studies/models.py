from django.db import models
from django.db.models import F, Q

from core._sending import OfInstallation
from core.models import Record
from installations.models import Installation
from simulation.metocean.models import Coastline, DepthGrid, MetoceanDataset

MAX_STARTS = 5000
MAX_PARTICLES = 100_000
MAX_CELLS_ACROSS = 400


class Study(Record):
    """How an installation's scenarios are simulated. An empty property of the sea takes an assumed value."""

    installation = models.OneToOneField(Installation, models.PROTECT, related_name="study")
    wind = models.ForeignKey(MetoceanDataset, models.PROTECT, related_name="wind_studies")
    current = models.ForeignKey(MetoceanDataset, models.PROTECT, null=True, blank=True, related_name="current_studies")
    coastline = models.ForeignKey(Coastline, models.PROTECT, null=True, blank=True, related_name="studies")
    depth_grid = models.ForeignKey(DepthGrid, models.PROTECT, null=True, blank=True, related_name="studies")
    # The first and last day on which a spill may start. They are not derived from the data's coverage, because the
    # start dates would then move with the longest scenario, and editing that one would rerun all.
    period_start = models.DateField()
    period_end = models.DateField()
    starts = models.PositiveIntegerField(default=50)
    particles = models.PositiveIntegerField(default=1000)
    step_minutes = models.FloatField(default=15)
    seed = models.PositiveIntegerField(default=1)
    reference_days = models.FloatField(default=5)
    domain_km = models.FloatField(default=500)
    map_cell_km = models.FloatField(default=5)
    windage = models.FloatField(default=0.035)
    diffusivity_m2_s = models.FloatField(default=7)
    sea_temperature_c = models.FloatField(null=True, blank=True)
    suspended_solids_mg_l = models.FloatField(null=True, blank=True)
    outlet_diameter_m = models.FloatField(null=True, blank=True)
    description = models.TextField(blank=True, default="", db_default="")

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="studies", order=30)

    class Meta:
        verbose_name_plural = "studies"
        constraints = (
            models.CheckConstraint(condition=Q(period_end__gte=F("period_start")), name="study_period"),
            models.CheckConstraint(
                condition=Q(starts__range=(1, MAX_STARTS), particles__range=(1, MAX_PARTICLES), step_minutes__gte=1),
                name="study_size",
            ),
            models.CheckConstraint(
                condition=Q(map_cell_km__gt=0, domain_km__gt=0, domain_km__lte=F("map_cell_km") * MAX_CELLS_ACROSS / 2),
                name="study_grid",
            ),
        )

    def __str__(self) -> str:
        return f"Study of {self.installation}"
