"""What a session remembers of its sign-in."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.contrib.sessions.models import Session
from django.http import HttpRequest
from django.utils import timezone

from core.accounts.sessions import note_start
from core.models import User
from signin import events

_FACTOR = "signin.factor"


def started(request: HttpRequest, user: User, **_: Any) -> None:
    note_start(request)
    # A fixed end. With a number of seconds, each write to the session would move it.
    request.session.set_expiry(timezone.now() + timedelta(seconds=settings.SESSION_COOKIE_AGE))
    SessionStore.clear_expired()
    events.log("signed_in", request, user)


def ended(request: HttpRequest, user: User | None, **_: Any) -> None:
    if user:
        events.log("signed_out", request, user)


def end_others(request: HttpRequest) -> None:
    """The middleware ends only those that come back while the factor exists. An idle one would outlast it."""
    others = Session.objects.filter(expire_date__gt=timezone.now()).exclude(pk=request.session.session_key)
    own = [each.pk for each in others.iterator() if each.get_decoded().get(SESSION_KEY) == request.session[SESSION_KEY]]
    Session.objects.filter(pk__in=own).delete()


def passed_factor(request: HttpRequest) -> int | None:
    """The number of the SecondFactor whose code this session gave."""
    passed: int | None = request.session.get(_FACTOR)
    return passed


def pass_factor(request: HttpRequest, pk: int | None) -> None:
    request.session[_FACTOR] = pk
