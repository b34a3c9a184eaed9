"""The bases of all register data."""

from __future__ import annotations

from typing import Any, ClassVar, Self, TypeVar

from django.db import models
from django.db.models.functions import Lower

from core._sending import Sending
from core.access import (
    NOTHING,
    OPERATOR_WRITERS,
    Action,
    Actor,
    Role,
    is_administrator,
    owned_scope,
    reference_scope,
)

M = TypeVar("M", bound="Audited")


class RestrictedQuerySet(models.QuerySet[M]):
    def restrict(self, actor: Actor, action: Action = "view") -> Self:
        """Only the rows that the actor may view or change."""
        if not getattr(actor, "role", None):  # Signed out.
            return self.none()
        if is_administrator(actor):
            return self.all()
        return self.filter(self.model.scope(actor, action))

    def active(self) -> Self:
        """Without retired records."""
        return self.filter(retired=False)


class Audited(models.Model):
    """A table whose every change is recorded by a database trigger, and whose rows are scoped to who may see them.

    A model that declares neither ``owner`` nor ``reference_data`` is for site administrators only. With both, rows
    that have an owner are private to it and the others are reference data.
    """

    owner: ClassVar[str] = ""  # Lookup from a row to its Organisation, such as "installation__operator".
    reference_data: ClassVar[bool] = False  # Read by all, written by authorities.
    audit_digest: ClassVar[tuple[str, ...]] = ()  # Bulky or secret columns: the trail holds only their SHA-256.
    audit_omit: ClassVar[tuple[str, ...]] = ()
    private_history: ClassVar[bool] = False  # Others may be shown a row, but only its owner sees its audit events.
    frozen_except: ClassVar[tuple[str, ...] | None] = None  # If set, no row is deleted and only these columns change.
    sent_to_authority: ClassVar[Sending] = None  # Which rows stand in reports and submissions. Never inherited.

    objects: ClassVar[Any] = RestrictedQuerySet.as_manager()

    class Meta:
        abstract = True

    @classmethod
    def scope(cls, actor: Actor, action: Action) -> models.Q:
        """The rows open to an actor who is not a site administrator."""
        scope = owned_scope(actor, action, cls.owner) if cls.owner else NOTHING
        if cls.reference_data:
            unowned = models.Q(**{f"{cls.owner}__isnull": True}) if cls.owner else models.Q()
            scope |= reference_scope(actor, action) & unowned
        return scope

    @classmethod
    def writable_by(cls, actor: Actor) -> bool:
        """Whether the actor's role writes to this table at all."""
        return (
            is_administrator(actor)
            or (bool(cls.owner) and actor.role in OPERATOR_WRITERS)
            or (cls.reference_data and actor.role == Role.REVIEWER)
        )

    def changeable_by(self, actor: Actor) -> bool:
        """Whether the actor may change this row, as it is stored."""
        return bool(type(self).objects.restrict(actor, "change").filter(pk=self.pk).exists())


class Record(Audited):
    """A row that users load, edit and retire. Records are never deleted, so old results keep their inputs."""

    retired = models.BooleanField(default=False, db_default=False)
    # The file that last set this row; empty after an edit in the browser.
    source = models.ForeignKey("core.SourceFile", models.PROTECT, null=True, blank=True, related_name="+")

    # `riskregister check` asks a model that belongs to an installation for the first two.
    dated_by: ClassVar[str | None] = None  # Its year or date field, or "". A year's report leaves later rows out.
    copied_to_design_options: ClassVar[bool | None] = None
    describes_installation: ClassVar[bool] = True  # So an edit counts as a change since the last submission.

    class Meta:
        abstract = True


class UniquelyNamed(Record):
    """Files name such a record by its name alone, in any letter case."""

    name = models.CharField(max_length=200)

    class Meta:
        abstract = True
        ordering = ("name",)
        constraints = (models.UniqueConstraint(Lower("name"), name="%(class)s_name_unique"),)

    def __str__(self) -> str:
        return self.name


class Shareable(Record):
    """An operator's own, or without an operator reference data."""

    operator = models.ForeignKey("core.Organisation", models.PROTECT, null=True, blank=True, related_name="+")

    owner = "operator"
    reference_data = True

    class Meta:
        abstract = True
