from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower, Now

from core._sending import OfInstallation, OfOperator
from core.access import Action, Actor, Role
from core.models import Audited, Organisation, Record
from installations.models import Installation


class Rule(Record):
    """Set by an operator for itself, or by an authority for everyone. Only its own organisation changes it."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    example = models.BooleanField(default=False, db_default=False)

    owner = "organisation"

    class Meta:
        abstract = True

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> Q:
        own = super().scope(actor, action)
        return own | Q(organisation__kind=Organisation.Kind.AUTHORITY) if action == "view" else own

    @classmethod
    def writable_by(cls, actor: Actor) -> bool:
        return super().writable_by(actor) or actor.role == Role.REVIEWER


class Kind(models.TextChoices):
    CURVE = "curve"
    EXPECTED_MASS = "expected_mass"
    ESCALATION = "escalation"
    MATRIX = "matrix"


class Criterion(Rule):
    name = models.CharField(max_length=200)
    installation = models.ForeignKey(Installation, models.PROTECT, null=True, blank=True, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    compartment = models.CharField(max_length=20, blank=True, default="", db_default="")
    response = models.BooleanField(default=False, db_default=False)
    limit = models.FloatField()
    acceptable = models.FloatField(null=True, blank=True)
    from_mass_t = models.FloatField(null=True, blank=True)
    to_mass_t = models.FloatField(null=True, blank=True)
    slope = models.FloatField(null=True, blank=True)
    owner_name = models.CharField(max_length=150, blank=True, default="", db_default="")
    basis = models.TextField(blank=True, default="", db_default="")

    dated_by = ""
    copied_to_design_options = False
    sent_to_authority = OfInstallation(table="criteria", order=190, for_all_if_empty=True)

    class Meta:
        verbose_name_plural = "criteria"
        constraints = (
            models.UniqueConstraint("organisation", Lower("name"), name="criterion_name_unique"),
            models.CheckConstraint(condition=Q(kind__in=Kind.values), name="criterion_kind"),
            models.CheckConstraint(
                condition=Q(limit__range=(0, 1e12), acceptable__lte=F("limit")), name="criterion_levels"
            ),
        )

    def __str__(self) -> str:
        return f"{self.name} (example)" if self.example else self.name


class SeverityClass(Rule):
    severity_index = models.PositiveSmallIntegerField()
    name = models.CharField(max_length=200)
    from_mass_t = models.FloatField()

    sent_to_authority = OfOperator(table="severity-classes", order=10)

    class Meta:
        verbose_name_plural = "severity classes"
        constraints = (models.UniqueConstraint("organisation", "severity_index", name="severity_index_unique"),)

    def __str__(self) -> str:
        return f"{self.name} (example)" if self.example else self.name


class RiskOwner(Record):
    installation = models.OneToOneField(Installation, models.PROTECT, related_name="+")
    owner_name = models.CharField(max_length=150)

    owner = "installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = False

    def __str__(self) -> str:
        return f"Owner of {self.installation}"


class Breach(Audited):
    """From the verdict "breached" until the criterion is met or no longer applies."""

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="+")
    # Copied, because the criterion may be a former operator's, which today's may not read.
    criterion_name = models.CharField(max_length=220)
    criterion = models.ForeignKey(Criterion, models.PROTECT, related_name="+")
    began_at = models.DateTimeField(db_default=Now())
    finding = models.TextField()
    notified = models.TextField(blank=True)
    ended_at = models.DateTimeField(null=True)
    ending = models.TextField(blank=True)

    owner = "installation__operator"
    frozen_except = ("ended_at", "ending")
    sent_to_authority = OfInstallation(table="breaches", order=240)

    class Meta:
        verbose_name_plural = "breaches"
        constraints = (
            models.UniqueConstraint(
                fields=["installation", "criterion"], condition=Q(ended_at=None), name="breach_one_open"
            ),
        )

    def __str__(self) -> str:
        return f"Breach of {self.criterion_name}"
