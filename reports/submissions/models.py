from typing import Any

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Now

from core.access import NOTHING, Action, Actor, Role
from core.models import Audited, Organisation, User
from installations.models import Installation


class State(models.TextChoices):
    DRAFT = "draft", "Draft"
    APPROVED = "approved", "Approved"
    SUBMITTED = "submitted", "Submitted"
    UNDER_REVIEW = "under_review", "Under review"
    CHANGES_REQUESTED = "changes_requested", "Changes requested"
    ACCEPTED = "accepted", "Accepted"
    REJECTED = "rejected", "Rejected"
    WITHDRAWN = "withdrawn", "Withdrawn"
    SUPERSEDED = "superseded", "Superseded"


IN_PREPARATION = (State.DRAFT, State.APPROVED)
OPEN = (State.SUBMITTED, State.UNDER_REVIEW, State.CHANGES_REQUESTED)
SERIES = ("installation", "operator", "authority")  # Submissions that share these follow one another.


def _received(actor: Actor, action: Action, **lookups: Any) -> Q:
    return Q(**lookups) if action == "view" and actor.role == Role.REVIEWER else NOTHING


class Submission(Audited):
    """One revision of an installation's report to one authority. Only ``services`` changes it."""

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="submissions")
    # Who sent it keeps it, also when the installation changes hands.
    operator = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    authority = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    # As they were when it was submitted: the authority may not read the live register.
    installation_name = models.CharField(max_length=200)
    operator_name = models.CharField(max_length=200)
    year = models.PositiveSmallIntegerField()
    revision = models.PositiveIntegerField(default=1)
    answers = models.ForeignKey("self", models.PROTECT, null=True, blank=True, related_name="+")
    note = models.TextField(blank=True, default="")  # To the authority.
    state = models.CharField(max_length=20, choices=State, default=State.DRAFT)
    prepared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    approved_inputs = models.CharField(max_length=64, blank=True, default="")  # See ``standing.inputs_digest``.
    submitted_at = models.DateTimeField(null=True, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    conditions = models.TextField(blank=True, default="")
    next_review = models.DateField(null=True, blank=True)

    owner = "operator"
    private_history = True
    frozen_except = (
        *("installation_name", "operator_name", "state", "approved_by_id", "approved_inputs", "submitted_at"),
        *("decided_at", "conditions", "next_review"),
    )
    sent_to_authority = False

    class Meta:
        constraints = (
            models.CheckConstraint(condition=Q(state__in=State.values), name="submission_state"),
            models.CheckConstraint(condition=~Q(approved_by=F("prepared_by")), name="submission_second_person"),
            *(
                models.UniqueConstraint(fields=SERIES, condition=Q(state__in=states), name=f"submission_one_{name}")
                for name, states in {"draft": IN_PREPARATION, "open": OPEN, "accepted": (State.ACCEPTED,)}.items()
            ),
        )

    def __str__(self) -> str:
        return f"{self.installation_name} {self.year}, revision {self.revision}"

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> Q:
        received = _received(actor, action, authority=actor.organisation_id, submitted_at__isnull=False)
        return super().scope(actor, action) | received

    @property
    def position(self) -> int | None:
        return self.frozen.position if self.submitted_at else None

    @property
    def figures(self) -> Any:
        return self.frozen.figures if self.submitted_at else None


class FrozenSubmission(Audited):
    """What was sent. The database refuses every change to it; the files are in ``core.files.blobs``."""

    submission = models.OneToOneField(Submission, models.PROTECT, related_name="frozen")
    position = models.BigIntegerField()
    head_hash = models.CharField(max_length=64)
    figures = models.JSONField(default=dict)  # The bundle's headline figures.
    risk = models.JSONField(default=list)  # What today's risk is held against: pairs of label and value.
    checks = models.JSONField(default=list)  # The quality checks' findings: name, title, level and message.
    filename = models.CharField(max_length=255)  # Without an ending.
    bundle_sha256 = models.CharField(max_length=64)
    pdf_sha256 = models.CharField(max_length=64)
    signer_fingerprint = models.CharField(max_length=200)

    owner = "submission__operator"
    frozen_except = ()

    def __str__(self) -> str:
        return f"{self.submission}, frozen"

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> Q:
        return super().scope(actor, action) | _received(actor, action, submission__authority=actor.organisation_id)


class Transition(Audited):
    """One step in a submission's life. Steps are appended, never changed."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="transitions")
    action = models.CharField(max_length=20)
    from_state = models.CharField(max_length=20, choices=State, blank=True)
    to_state = models.CharField(max_length=20, choices=State)
    at = models.DateTimeField(db_default=Now())
    username = models.CharField(max_length=150)
    reason = models.TextField(blank=True, default="")
    conditions = models.TextField(blank=True, default="")
    next_review = models.DateField(null=True, blank=True)
    shared = models.BooleanField(default=False)  # With the authority: every step from submitting on.

    owner = "submission__operator"
    frozen_except = ()

    class Meta:
        ordering = ("pk",)

    def __str__(self) -> str:
        return f"{self.submission}: {self.get_to_state_display().lower()}"

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> Q:
        received = _received(actor, action, submission__authority=actor.organisation_id, shared=True)
        return super().scope(actor, action) | received
