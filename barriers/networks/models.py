"""Bayesian networks, their versions, and the evidence that stands on them."""

from django.db import models
from django.db.models.functions import Lower, Now

from core._sending import InUse
from core.models import Audited, Record

MAX_NAME_CHARACTERS = 200


class Network(Record):
    """Without an operator it is reference data, shared by all."""

    owner = "operator"
    reference_data = True
    sent_to_authority = InUse(table="networks", order=30, column="name", named_by=("network",))

    name = models.CharField(max_length=MAX_NAME_CHARACTERS)
    operator = models.ForeignKey("core.Organisation", models.PROTECT, null=True, blank=True, related_name="networks")
    description = models.TextField(blank=True, default="")
    # Empty until the network has its first node.
    current = models.ForeignKey("NetworkVersion", models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ("name",)
        constraints = (models.UniqueConstraint(Lower("name"), name="network_name_unique"),)

    def __str__(self) -> str:
        return self.name


class NetworkVersion(Audited):
    """The nodes, arcs and tables as somebody saved them. The database refuses any change to it."""

    owner = "network__operator"
    reference_data = True
    audit_digest = ("definition",)
    frozen_except = ()

    network = models.ForeignKey(Network, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    definition = models.JSONField()  # riskcalc.networks.Network.to_dict
    sha256 = models.CharField(max_length=64)
    nodes = models.PositiveIntegerField()
    arcs = models.PositiveIntegerField()
    author = models.CharField(max_length=150)
    reason = models.TextField(blank=True)
    saved_at = models.DateTimeField(db_default=Now())
    source = models.ForeignKey("core.SourceFile", models.PROTECT, null=True, blank=True, related_name="+")

    class Meta:
        constraints = (models.UniqueConstraint(fields=("network", "number"), name="network_version_unique"),)

    def __str__(self) -> str:
        return f"{self.network}, version {self.number}"


class Finding(Record):
    """One state's share of the evidence on a node. Nodes and states are named, so evidence outlives versions."""

    class Kind(models.TextChoices):
        HARD = "hard"
        LIKELIHOOD = "likelihood"
        SOFT = "soft"

    owner = "network__operator"
    reference_data = True
    sent_to_authority = InUse(table="evidence", order=40, column="network", named_by=("network",))

    network = models.ForeignKey(Network, models.PROTECT, related_name="findings")
    node = models.CharField(max_length=MAX_NAME_CHARACTERS)
    state = models.CharField(max_length=MAX_NAME_CHARACTERS)
    weight = models.FloatField(null=True, blank=True)
    kind = models.CharField(max_length=10, choices=Kind)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=("network", "node", "state"), name="finding_unique"),
            models.CheckConstraint(
                condition=models.Q(weight__gte=0) | models.Q(weight__isnull=True),
                name="finding_weight_range",
            ),
        )

    def __str__(self) -> str:
        return f"{self.network}: {self.node} = {self.state}"
