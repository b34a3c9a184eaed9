"""Browsers that have proved an account's password before. Strangers' wrong guesses do not count against them."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare, salted_hmac

from core.models import User

MAX_ACCOUNTS = 5  # That share one browser.
KEPT_S = 365 * 24 * 3600


def remember(request: HttpRequest, response: HttpResponse, user: User) -> HttpResponse:
    own = _mark(user)
    marks = [own, *(mark for mark in _marks(request) if mark != own)]
    response.set_cookie(
        _cookie_name(),
        ".".join(marks[:MAX_ACCOUNTS]),
        max_age=KEPT_S,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def is_known(request: HttpRequest, user: User | None) -> bool:
    if user is None:
        return False
    own = _mark(user)
    return getattr(request, "user", None) == user or any(constant_time_compare(own, mark) for mark in _marks(request))


def _mark(user: User) -> str:
    """It signs nobody in, and a new password voids it."""
    return salted_hmac("signin.known-browser", f"{user.pk} {user.password}", algorithm="sha256").hexdigest()


def _marks(request: HttpRequest) -> list[str]:
    return [mark for mark in request.COOKIES.get(_cookie_name(), "").split(".") if len(mark) == 64]


def _cookie_name() -> str:
    return f"{settings.SESSION_COOKIE_NAME}_known"
