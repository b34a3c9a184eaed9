import re
from collections.abc import Iterable

from django.db import models
from django.db.models.functions import Lower

from core._sending import OfInstallation
from core.models import Organisation, Record


class ThirdPartyRecord(Record):
    """A record that may come from somebody else's file, whose row is kept as it was written."""

    quality_flags = models.TextField(blank=True, db_default="", default="")
    # A line for each filled cell: heading, tab, text. A line that starts with a tab continues the cell before it.
    # JSON would read the same, but escaping its quotes doubles the time that a load takes to store.
    raw_row = models.TextField(blank=True, db_default="", default="")

    audit_digest = ("raw_row",)  # The file itself is kept, so the trail need not repeat it.

    class Meta:
        abstract = True

    @staticmethod
    def pack(cells: Iterable[tuple[str, str]]) -> str:
        """The value of ``raw_row``. A heading must be one line, and not empty."""
        return "\n".join([heading + "\t" + text.replace("\n", "\n\t") for heading, text in cells])

    @property
    def raw_cells(self) -> list[tuple[str, str]]:
        cells = (line.partition("\t") for line in re.split(r"\n(?!\t)", self.raw_row) if line)
        return [(heading, text.replace("\n\t", "\n")) for heading, _, text in cells]


class Installation(ThirdPartyRecord):
    name = models.CharField(max_length=200)
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="installations")
    kind = models.CharField(max_length=200)
    latitude = models.FloatField()
    longitude = models.FloatField()
    water_depth_m = models.FloatField(null=True, blank=True)
    # Which of the values are assumed and not known. Shown wherever the installation is.
    assumptions = models.TextField(blank=True, db_default="", default="")
    status = models.CharField(max_length=200, blank=True, db_default="", default="")
    # Such as "sodir:271329". Empty for an operator's own record, which no list may overwrite.
    list_id = models.CharField(max_length=200, blank=True, db_default="", default="")
    # The name of what this is a variant of. A design option does not exist, so no total over installations holds it.
    design_option_of = models.CharField(max_length=200, blank=True, db_default="", default="")

    owner = "operator"
    sent_to_authority = OfInstallation(table="installations", order=0, column="name")

    class Meta:
        ordering = ("name",)
        constraints = (
            # Unique across operators, because every other table names an installation by this alone.
            models.UniqueConstraint(Lower("name"), name="installation_name_unique"),
            models.CheckConstraint(
                condition=models.Q(latitude__range=(-90, 90), longitude__range=(-180, 180)),
                name="installation_position",
            ),
        )

    def __str__(self) -> str:
        return self.name


class SeaArea(Record):
    """A named part of the sea. Areas may overlap: the Baltic Sea holds the Sound."""

    name = models.CharField(max_length=200)
    outline = models.TextField(blank=True, db_default="", default="")  # WKT, longitude then latitude, in WGS84.
    # What is assumed and not known, such as the outline. Shown wherever a figure rests on it.
    assumptions = models.TextField(blank=True, db_default="", default="")

    reference_data = True

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(Lower("name"), name="sea_area_name_unique"),)

    def __str__(self) -> str:
        return self.name
