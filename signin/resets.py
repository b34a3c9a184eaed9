"""A new password by mail. The link passes neither the outbox nor the broker, and only its checksum is stored."""

import hashlib
import secrets

from django.conf import settings
from django.core.cache import cache
from django.core.mail import EmailMessage
from django.db.models import Q
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from core import audit
from core.db import lock_for_transaction
from core.errors import InputError
from core.models import User
from core.work.queue import send
from signin import events, selectors, throttle
from signin.models import CacheEntry

MAX_ACCOUNTS = 10  # Of those that share one address.
DEAD_LINK = "This link was used already or has expired."


def is_offered() -> bool:
    return bool(settings.EMAIL_HOST and settings.PASSWORD_SIGN_IN)


def ask(*, request: HttpRequest, name: str) -> None:
    """Does the same work whether or not an account has this name or address, and leaves the mail to a worker."""
    throttle.attempt(throttle.RESET, request, name, lambda: False)
    found = User.objects.filter(Q(username__iexact=name) | Q(email__iexact=name)).values_list("pk", flat=True)
    if not send(
        "signin.tasks.mail_reset_links", list(found[:MAX_ACCOUNTS]), lifetime_s=settings.PASSWORD_RESET_TIMEOUT
    ):
        raise InputError("No mail can be sent just now. Try again in a few minutes, or ask a site administrator.")
    events.log("reset_asked", request, None)


def mail_link(user: User) -> None:
    if not (user.email and user.may_sign_in and selectors.uses_password(user)):
        return
    key = secrets.token_urlsafe(32)
    CacheEntry.objects.filter(expires__lt=timezone.now()).delete()
    cache.set(_cache_key(key), (user.pk, _state(user)), settings.PASSWORD_RESET_TIMEOUT)
    body = (
        f"Someone asked for a new password for the account {user.username} at {settings.SITE_URL}.\n\n"
        f"Choose one here. The link works once, for {settings.PASSWORD_RESET_TIMEOUT // 60} minutes:\n\n"
        f"{settings.SITE_URL}{reverse('password_reset_confirm', query={'key': key})}\n\n"
        "If that was not you, do nothing: your password stays as it is.\n"
    )
    headers = {"Auto-Submitted": "auto-generated"}
    EmailMessage("A new password for the risk register", body, to=[user.email], headers=headers).send()
    events.log("reset_mailed", None, user)


def user_for(key: str) -> User | None:
    """Whose link this is, while it works."""
    pk, state = cache.get(_cache_key(key), (None, None))
    user = User.objects.filter(pk=pk).first()
    return user if user and user.may_sign_in and selectors.uses_password(user) and state == _state(user) else None


def set_password(*, key: str, user: User, password: str) -> None:
    """Ends the user's sessions, API tokens and other links. The second factor stays."""
    with audit.recording(user, "Password reset by mail"):
        lock_for_transaction("users")
        if user_for(key) != user:
            raise InputError(DEAD_LINK)
        user.set_password(password)
        user.save(update_fields=["password"])
        cache.delete(_cache_key(key))
    throttle.unlock_account(user.username, throttle.PASSWORD)


def _cache_key(key: str) -> str:
    return f"reset:{hashlib.sha256(key.encode()).hexdigest()}"


def _state(user: User) -> str:
    """A new password or address voids every link."""
    return hashlib.sha256(f"{user.password} {user.email}".encode()).hexdigest()
