"""Stored files."""

from __future__ import annotations

from django.core.files import File
from django.core.files.storage import default_storage
from django.db import models
from django.db.models.functions import Now

from core.access import NOTHING, Action, Actor, owned_scope
from core.models.records import Audited


class FileChunk(models.Model):
    """A piece of a file in ``core.files.storage.DatabaseStorage``."""

    name = models.CharField(max_length=255)
    number = models.PositiveIntegerField()
    data = models.BinaryField()

    class Meta:
        constraints = (models.UniqueConstraint(fields=["name", "number"], name="file_chunk_unique"),)

    def __str__(self) -> str:
        return f"{self.name} #{self.number}"


class SourceFile(Audited):
    """A file that was loaded, kept as it came. The rows that it set point at it."""

    name = models.CharField(max_length=255)
    sha256 = models.CharField(max_length=64)
    size_bytes = models.BigIntegerField()
    table = models.CharField(max_length=100)
    loaded_by = models.CharField(max_length=200)
    loaded_at = models.DateTimeField(db_default=Now())
    report = models.TextField(blank=True)  # The load's report, with every row that was set aside.
    # Neither is set for a file that may hold several operators' data: only site administrators open it.
    organisation = models.ForeignKey("core.Organisation", models.PROTECT, null=True, blank=True, related_name="+")
    public = models.BooleanField(default=False)

    audit_digest = ("report",)
    frozen_except = ()

    def __str__(self) -> str:
        return self.name

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> models.Q:
        return owned_scope(actor, action, "organisation") | models.Q(public=True) if action == "view" else NOTHING

    @property
    def storage_name(self) -> str:
        return f"sources/{self.sha256}"

    def open(self) -> File[bytes]:
        return default_storage.open(self.storage_name)
