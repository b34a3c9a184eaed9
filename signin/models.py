"""How users prove who they are. The secrets themselves lie in allauth's table, which the audit trail does not copy."""

from django.db import models

from core.models import Audited, User


class SecondFactor(Audited):
    """Exists while a user must give a code, so that the trail shows every change of that."""

    user = models.OneToOneField(User, models.PROTECT, related_name="second_factor")
    enabled_at = models.DateTimeField()
    recovery_codes_made_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Second factor of {self.user}"


class Identity(Audited):
    """Who a user is at an OpenID Connect provider."""

    user = models.ForeignKey(User, models.PROTECT, related_name="identities")
    issuer = models.TextField()
    subject = models.CharField(max_length=255)

    class Meta:
        verbose_name_plural = "identities"
        constraints = (
            models.UniqueConstraint(fields=("issuer", "subject"), name="identity_has_one_user"),
            models.UniqueConstraint(fields=("user", "issuer"), name="user_has_one_identity"),
        )

    def __str__(self) -> str:
        return f"Identity of {self.user}"


class Failure(models.Model):
    """One attempt that counts against a limit."""

    limit = models.CharField(max_length=30)
    key = models.CharField(max_length=64)  # A checksum, because people type passwords into the name field.
    expires_at = models.DateTimeField(db_index=True)

    class Meta:
        indexes = (models.Index(fields=("key", "limit"), name="failure_key"),)


class CacheEntry(models.Model):
    """The table of Django's database cache. As a model, it is migrated and granted like any other."""

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)
