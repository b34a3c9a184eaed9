from django.db import models
from django.db.models.functions import Lower

from core._sending import InUse
from core.models import Record


class Oil(Record):
    name = models.CharField(max_length=200)
    density_kg_m3 = models.FloatField(null=True, blank=True)
    viscosity_cp = models.FloatField(null=True, blank=True)
    viscosity_temperature_c = models.FloatField(null=True, blank=True)
    pour_point_c = models.FloatField(null=True, blank=True)
    kind = models.CharField(max_length=20, blank=True, default="", db_default="")
    cuts = models.TextField(blank=True, default="", db_default="")  # As typed; ``parse_cuts`` reads it.
    cuts_basis = models.CharField(max_length=20, blank=True, default="", db_default="")
    max_water_fraction = models.FloatField(null=True, blank=True)
    emulsion_onset = models.FloatField(null=True, blank=True)
    interfacial_tension_n_m = models.FloatField(null=True, blank=True)
    citation = models.TextField(blank=True, default="", db_default="")

    reference_data = True
    sent_to_authority = InUse(table="oils", order=10, column="name", named_by=("oil", "to_oil"))

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(Lower("name"), name="oil_name_unique"),)

    def __str__(self) -> str:
        return self.name
