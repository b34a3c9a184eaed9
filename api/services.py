"""Creating and revoking tokens."""

import secrets
from collections.abc import Collection
from datetime import timedelta

from django.utils import timezone

from api import selectors
from api.models import Scope, Token
from core import audit
from core.access import Actor, is_administrator
from core.db import lock_for_transaction
from core.errors import InputError
from core.models import User
from core.tables import table
from core.text import fold

PREFIX = "rrt_"  # Lets a scanner for leaked secrets recognise one.
DEFAULT_DAYS = 90
MAX_DAYS = 366
MAX_NAME_CHARACTERS = 100
MAX_ACTIVE_PER_USER = 20
USE_NOTED_EVERY = timedelta(minutes=1)


def create_token(
    *,
    user: User,
    actor: Actor,
    name: str,
    scopes: Collection[str],
    tables: Collection[str] = (),
    days: int = DEFAULT_DAYS,
) -> tuple[Token, str]:
    """The token and its secret, which is stored nowhere."""
    # An administrator who could make another's token in the browser could approve in that person's name.
    if actor != user and (isinstance(actor, User) or not is_administrator(actor)):
        raise InputError("You can create tokens only for yourself.")
    name, names = " ".join(name.split()), sorted({table(each).name for each in tables})
    _check(name, scopes, names, days)
    secret = PREFIX + secrets.token_urlsafe(32)
    with audit.recording(actor, "New API token"):
        lock_for_transaction("tokens", user.pk)
        stored = User.objects.get(pk=user.pk)
        if not stored.may_sign_in:
            raise InputError(f"{user} is deactivated, or of a retired organisation.")
        if isinstance(actor, User) and actor.password != stored.password:  # Else this one would outlive a reset.
            raise InputError("Your password has just changed. Sign in again.")
        active = [fold(each.name) for each in selectors.tokens(user).filter(user=user, state=selectors.ACTIVE)]
        if fold(name) in active:
            raise InputError(f'{user} has a token named "{name}" already. Revoke it, or choose another name.')
        if len(active) >= MAX_ACTIVE_PER_USER:
            raise InputError(f"{user} has {MAX_ACTIVE_PER_USER} active tokens, which is the limit. Revoke one first.")
        now = timezone.now()
        token = Token.objects.create(
            user=user,
            name=name,
            secret_sha256=selectors.digest(secret),
            scopes=[each for each in Scope.values if each in scopes],
            tables=names,
            created_at=now,
            expires_at=now + timedelta(days=days),
        )
    return token, secret


def _check(name: str, scopes: Collection[str], tables: Collection[str], days: int) -> None:
    if not (0 < len(name) <= MAX_NAME_CHARACTERS and name.isprintable()):
        raise InputError(f"A token needs a name of up to {MAX_NAME_CHARACTERS} printable characters.")
    if not scopes or set(scopes) - set(Scope.values):
        raise InputError(f"A token needs one or more of these scopes: {', '.join(Scope.values)}.")
    if tables and {Scope.SUBMIT, Scope.REVIEW} & set(scopes):
        raise InputError("A submission holds many tables, so a token for named tables cannot submit or review.")
    if not 1 <= days <= MAX_DAYS:
        raise InputError(f"A token lasts from 1 to {MAX_DAYS} days.")


def revoke_token(*, number: int, actor: Actor, reason: str = "") -> Token:
    """Revoking it again changes nothing."""
    with audit.recording(actor, reason or "API token revoked"):
        found = Token.objects.restrict(actor, "change").filter(pk=number)
        found.filter(revoked_at=None).update(revoked_at=timezone.now())
        token: Token | None = found.first()
    if token is None:
        raise InputError(f"There is no token {number} that you may revoke.")
    return token


def revoke_all(user: User) -> None:
    """Inside the caller's transaction, and under its actor and reason."""
    lock_for_transaction("tokens", user.pk)
    Token.objects.filter(user=user, revoked_at=None, expires_at__gt=timezone.now()).update(revoked_at=timezone.now())


def note_use(token: Token) -> None:
    """To the minute, so that reading does not cost a write each time."""
    now = timezone.now()
    if token.last_used_at is None or now - token.last_used_at >= USE_NOTED_EVERY:
        Token.objects.filter(pk=token.pk).update(last_used_at=now)
        token.last_used_at = now
