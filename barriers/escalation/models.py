"""Which network gives an installation's escalation, and which of its tables follow the barriers and the leaks."""

from django.db import models

from core._sending import OfInstallation
from core.models import Record


class EscalationModel(Record):
    """Nodes and states are named, so the choice outlives the network's versions."""

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="escalation-models", order=170)

    installation = models.OneToOneField("installations.Installation", models.PROTECT, related_name="escalation_model")
    network = models.ForeignKey("barriers.Network", models.PROTECT, related_name="escalation_models")
    outcome_node = models.CharField(max_length=200)
    outcome_state = models.CharField(max_length=200)

    def __str__(self) -> str:
        return f"Escalation model of {self.installation}"


class Binding(Record):
    """Sets a node's table, or some of its rows, from each year's data."""

    class To(models.TextChoices):
        BARRIER = "barrier"
        LEAK_SIZE = "leak_size"
        LEAK_PHASE = "leak_phase"

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="escalation-bindings", order=180)

    installation = models.ForeignKey("installations.Installation", models.PROTECT, related_name="bindings")
    node = models.CharField(max_length=200)
    given = models.CharField(max_length=1000, blank=True, default="")  # "parent=state; parent=state"
    to = models.CharField(max_length=20, choices=To, default=To.BARRIER.value)
    barrier = models.CharField(max_length=200, blank=True, default="")  # The name of an element or a system.
    state = models.CharField(max_length=200, blank=True, default="")  # The one whose probability is the PFD.
    fallback = models.BooleanField(default=False)  # Whether a year without data keeps the network's own table.

    class Meta:
        constraints = (models.UniqueConstraint(fields=("installation", "node", "given"), name="binding_unique"),)

    def __str__(self) -> str:
        return f"{self.installation}: {self.node}" + (f" given {self.given}" if self.given else "")
