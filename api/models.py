from django.contrib.postgres.fields import ArrayField
from django.db import models

from core.access import NOTHING, Action, Actor
from core.models import Audited, User


class Scope(models.TextChoices):
    READ = "read", "Read tables, job status, reports and submissions"
    WRITE = "write", "Create, change, retire and load rows, and retry jobs"
    SUBMIT = "submit", "Prepare, approve, submit and withdraw submissions"
    REVIEW = "review", "Review submissions and decide on them"


class Token(Audited):
    """Lets a program act as its user. Scopes and tables only ever narrow what that user may do."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    # A secret is 256 random bits, so a slow password hash would add nothing.
    secret_sha256 = models.CharField(max_length=64, unique=True)
    scopes = ArrayField(models.CharField(max_length=20, choices=Scope))
    tables = ArrayField(models.CharField(max_length=100), default=list, blank=True)  # Empty is every table.
    created_at = models.DateTimeField()
    expires_at = models.DateTimeField()
    last_used_at = models.DateTimeField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    audit_digest = ("secret_sha256",)
    audit_omit = ("last_used_at",)
    frozen_except = ("last_used_at", "revoked_at")

    class Meta:
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> models.Q:
        return models.Q(user=actor) if isinstance(actor, User) else NOTHING

    def reaches(self, table: str) -> bool:
        return not self.tables or table in self.tables
