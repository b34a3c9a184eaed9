"""Which account a provider's identity signs in to. No account is ever made here."""

from collections.abc import Mapping
from typing import Any

from django.conf import settings

from core import audit
from core.access import Actor
from core.db import lock_for_transaction
from core.errors import InputError
from core.models import User
from signin.models import Identity

_ASK = "Ask a site administrator."


def user_for(claims: Mapping[str, Any]) -> User:
    """By subject; the first time, by verified address. The claims have been checked to come from the provider."""
    known = Identity.objects.filter(issuer=settings.OIDC["issuer"], subject=claims["sub"]).first()
    user = known.user if known else _by_address(claims)
    if not user.may_sign_in:
        raise InputError(f"Your account here is switched off. {_ASK}")
    if not known:
        try:
            link(user=user, subject=claims["sub"], actor=user, reason="Linked by verified address")
        except InputError:
            raise InputError(f"The account with your address is linked to another identity. {_ASK}") from None
    return user


def link(*, user: User, subject: str, actor: Actor, reason: str) -> None:
    if not settings.OIDC:
        raise InputError("Single sign-on is not set up: RISKREGISTER_OIDC_ISSUER is missing.")
    if not is_subject(subject):
        raise InputError("A subject has 1 to 255 printable characters.")
    issuer = settings.OIDC["issuer"]
    with audit.recording(actor, reason):
        lock_for_transaction("identities")
        if other := Identity.objects.filter(issuer=issuer, subject=subject).exclude(user=user).first():
            raise InputError(f"That subject is linked to {other.user}.")
        if Identity.objects.filter(issuer=issuer, user=user).exclude(subject=subject).exists():
            raise InputError(f"{user} is linked to another subject. Unlink it first.")
        Identity.objects.get_or_create(user=user, issuer=issuer, subject=subject)


def unlink(*, user: User, actor: Actor, reason: str) -> bool:
    with audit.recording(actor, reason):
        return bool(Identity.objects.filter(user=user).delete()[0])


def is_subject(value: object) -> bool:
    return isinstance(value, str) and 0 < len(value) <= 255 and value.isprintable()


def _by_address(claims: Mapping[str, Any]) -> User:
    address, verified = claims.get("email"), claims.get("email_verified")
    if not (
        isinstance(address, str) and address and address.isprintable() and (verified is True or verified == "true")
    ):
        raise InputError(f"The provider gave no verified e-mail address for you. {_ASK}")
    # Only ASCII letters match in either case: the database would take the dotless ı for an i.
    alike = User.objects.filter(email__iexact=address)
    users = [user for user in alike if user.email.encode().lower() == address.encode().lower()]
    if len(users) != 1:
        raise InputError(f"{'Several accounts here have' if users else 'No account here has'} your address. {_ASK}")
    return users[0]
