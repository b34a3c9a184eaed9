"""Reading tokens."""

import hashlib
from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, Value, When
from django.utils import timezone

from api.models import Scope, Token
from core.access import OPERATOR_WRITERS, Actor, Role
from core.models import AuditEvent, User

ACTIVE = "active"


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _with_state(found: QuerySet[Token]) -> QuerySet[Any]:
    # Asked of the trail, so that activating an account again does not bring its old tokens back.
    deactivations = AuditEvent.objects.filter(
        table_name=User._meta.db_table,
        row_id=OuterRef("user"),
        time__gte=OuterRef("created_at"),
        after__is_active=False,
    )
    state = Case(
        When(revoked_at__isnull=False, then=Value("revoked")),
        When(Q(user__is_active=False) | Q(Exists(deactivations)), then=Value("user deactivated")),
        When(expires_at__lte=timezone.now(), then=Value("expired")),
        default=Value(ACTIVE),
    )
    return found.select_related("user__organisation").annotate(state=state)


def tokens(actor: Actor) -> QuerySet[Any]:
    """Those that the actor may see and revoke, newest first, each with its ``state``."""
    return _with_state(Token.objects.restrict(actor)).order_by("-pk")


def token_with(secret: str) -> Any:
    """The token of this secret with its ``state``, or None."""
    return _with_state(Token.objects.filter(secret_sha256=digest(secret))).first()


def useful_scopes(user: User) -> list[Scope]:
    """The scopes that the user's present role has any use for."""
    useful = {
        Scope.READ: True,
        Scope.WRITE: user.role != Role.VIEWER,
        Scope.SUBMIT: user.role in OPERATOR_WRITERS,
        Scope.REVIEW: user.role == Role.REVIEWER,
    }
    return [scope for scope in Scope if useful[scope]]
