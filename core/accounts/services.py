"""Creating and changing users."""

import secrets

from django.conf import settings
from django.contrib.auth.hashers import make_password
from django.core.exceptions import ValidationError

from core import audit
from core.access import Actor, Role, is_administrator
from core.db import lock_for_transaction
from core.errors import ConflictError, InputError
from core.models import User

_PASSWORD_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # Without those that are mistaken for each other.


def generate_password() -> str:
    return "-".join("".join(secrets.choice(_PASSWORD_LETTERS) for _ in range(5)) for _ in range(4))


def save_user(*, user: User, actor: Actor, password: str = "", version: int | None = None, reason: str = "") -> None:
    """Store a new or changed user, and its password if one is given. `version` is `audit.version` as it was read."""
    if not is_administrator(actor):
        raise InputError("Only a site administrator manages users.")
    if password:
        user.set_password(password)
    elif not user.password and settings.OIDC:
        user.set_unusable_password()
    with audit.recording(actor, reason):
        # Two administrators who demote each other at once would otherwise each see the other remain.
        lock_for_transaction("users")
        if version is not None and audit.version(user) != version:
            raise ConflictError(f"{user} was changed after you opened this page. Nothing was stored: open it again.")
        try:
            user.full_clean()
        except ValidationError as error:
            raise InputError(" ".join(dict.fromkeys(error.messages))) from None
        administrators = User.objects.filter(role=Role.ADMINISTRATOR, is_active=True)
        had_one = administrators.exists()
        user.save()
        if had_one and not administrators.exists():
            raise InputError(f"{user} is the last site administrator. Make another one first.")


def change_own_password(*, user: User, password: str) -> None:
    """For a user who has just given the old one, so their API tokens stay.

    Hashing is slow, and saving the whole row would undo a deactivation, a new role or a reset that came meanwhile.
    """
    hashed = make_password(password)
    with audit.recording(user):
        lock_for_transaction("users")
        if not User.objects.filter(pk=user.pk, password=user.password).update(password=hashed):
            raise ConflictError("Your password was changed elsewhere just now, so this one was not stored.")
    user.password = hashed
