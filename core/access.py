"""Who may see and change what. Every page, form, export and file goes through ``restrict``."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, Protocol

from django.db import models

Action = Literal["view", "change"]
EVERYTHING = models.Q(pk__isnull=False)
NOTHING = models.Q(pk__in=[])


class Role(models.TextChoices):
    VIEWER = "viewer"
    EDITOR = "editor"
    APPROVER = "approver"
    REVIEWER = "reviewer"
    ADMINISTRATOR = "administrator", "Site administrator"


OPERATOR_WRITERS = (Role.EDITOR, Role.APPROVER)


class Actor(Protocol):
    """Whoever acts: a signed-in ``User``, or a ``System`` such as the command line."""

    @property
    def username(self) -> str: ...
    @property
    def role(self) -> str: ...
    @property
    def organisation_id(self) -> int | None: ...
    @property
    def channel(self) -> str: ...


@dataclass(frozen=True)
class System:
    """An actor that already holds the database's credentials, so nothing is hidden from it."""

    username: str
    channel: str = "command"
    role: str = Role.ADMINISTRATOR
    organisation_id: int | None = None


def is_administrator(actor: Actor) -> bool:
    return actor.role == Role.ADMINISTRATOR


def owned_scope(actor: Actor, action: Action, owner: str) -> models.Q:
    """Rows that belong to the actor's organisation, which the lookup ``owner`` leads to."""
    if actor.organisation_id is None or (action == "change" and actor.role == Role.VIEWER):
        return NOTHING
    return models.Q(**{owner: actor.organisation_id})


def reference_scope(actor: Actor, action: Action) -> models.Q:
    """Reference data: read by all, written by authorities."""
    return EVERYTHING if action == "view" or actor.role == Role.REVIEWER else NOTHING
