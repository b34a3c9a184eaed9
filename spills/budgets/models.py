from django.db import models
from django.db.models import Q
from django.db.models.functions import Now

from core._sending import OfInstallation
from core.models import Record
from installations.models import Installation
from spills.oils.models import Oil
from spills.scenarios.models import Release, Scenario


class BudgetSet(Record):
    """The oil budgets of all runs of one scenario, with or without response. A set never changes.

    It is retired when a newer set supersedes it or a user withdraws it, and stays for the results that used it.
    A simulated set counts only while its simulation is fresh, and a scenario with a file's budgets is not simulated.
    """

    class Origin(models.TextChoices):
        FILE = "file"
        SIMULATION = "simulation"

    # The scenario's fields that the runs were made for. While one differs from the scenario's, the set is outdated.
    BASIS = ("installation_id", "oil_id", "release", "rate_t_per_day", "duration_h")

    scenario = models.ForeignKey(Scenario, models.PROTECT, related_name="budget_sets")
    response = models.BooleanField()
    origin = models.CharField(max_length=20, choices=Origin)
    created_at = models.DateTimeField(db_default=Now())
    supersedes = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="successors")
    runs = models.PositiveIntegerField()
    inherited_runs = models.PositiveIntegerField(default=0)  # Kept from the superseded set, and not in ``source``.
    generated_weather = models.BooleanField(default=False, db_default=False)
    sha256 = models.CharField(max_length=64, db_index=True)
    data = models.BinaryField()  # See ``spills.budgets.runs``.

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="+")
    oil = models.ForeignKey(Oil, models.PROTECT, related_name="+")
    release = models.CharField(max_length=20, choices=Release)
    rate_t_per_day = models.FloatField()
    duration_h = models.FloatField()

    owner = "scenario__installation__operator"
    audit_digest = ("data",)
    frozen_except = ("retired",)
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(
        table="budget-sets",
        order=20,
        note="Each set's size and checksum. Its single runs are left out; export oil-budgets for those.",
    )

    class Meta:
        constraints = (
            models.UniqueConstraint(
                fields=["scenario", "response", "origin"], condition=Q(retired=False), name="budget_set_one_in_force"
            ),
            models.CheckConstraint(condition=Q(runs__gt=0), name="budget_set_has_runs"),
        )

    def __str__(self) -> str:
        return f"Budgets of {self.scenario} {'with' if self.response else 'without'} response"

    @property
    def outdated(self) -> bool:
        return any(getattr(self, name) != getattr(self.scenario, name) for name in self.BASIS)
