"""When the database is away. That is neither the user's fault nor the work's, and it passes."""

import sys
from collections import deque
from contextlib import suppress
from typing import Any

from django.db import InterfaceError, OperationalError
from django.db.models import F, QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.cache import add_never_cache_headers
from django.views import defaults
from psycopg.errors import QueryCanceled

from core.limits.responses import is_api, problem

RETRY_AFTER_S = 5
# SQLSTATE classes: connection, deadlock, resources, shutdown, input and output.
_PASSING = ("08", "40", "53", "57", "58")
_CAUSE = "The database is not available at the moment."
_READING = "Try again shortly."
_NOT_BEGUN = "Nothing was stored. Send it again shortly."
_IN_DOUBT = "Your change was stored whole or not at all. Check whether it was stored before you send it again."

_excused: deque[QuerySet[Any]] = deque()


def _is_timeout(error: BaseException | None) -> bool:
    """The server stopped one statement, as its `statement_timeout` does, and goes on answering others."""
    return isinstance(error, OperationalError) and isinstance(error.__cause__, QueryCanceled)


def is_outage(error: BaseException | None) -> bool:
    """Not for what would fail again on a healthy server, such as a value past one of PostgreSQL's limits."""
    if not isinstance(error, OperationalError | InterfaceError) or _is_timeout(error):
        return False
    state = getattr(error.__cause__, "sqlstate", None)
    return state is None or state.startswith(_PASSING)


def excuse(attempted: QuerySet[Any]) -> None:
    """Note a job or part whose attempt an outage cut short. Only a worker's death may count against it."""
    _excused.append(attempted)


def return_attempts() -> None:
    """Take back the attempts that this process has excused, now that the database answers."""
    with suppress(IndexError):  # None is left.
        while True:
            _excused.popleft().filter(attempts__gt=0).update(attempts=F("attempts") - 1)


def unavailable(request: HttpRequest) -> HttpResponse:
    """It claims that nothing was stored only if no view has run: a commit can succeed and its answer be lost."""
    if request.method in ("GET", "HEAD", "OPTIONS"):
        advice = _READING
    else:
        advice = _IN_DOUBT if getattr(request, "may_have_written", False) else _NOT_BEGUN
    response: HttpResponse
    if is_api(request):
        response = problem(503, "database_unavailable", f"{_CAUSE} {advice}", retry_after_s=RETRY_AFTER_S)
    else:
        # Drawn without the request, whose user and menus would need the database.
        page = render_to_string("503.html", {"cause": _CAUSE, "advice": advice})
        response = HttpResponse(page, status=503, headers={"Retry-After": str(RETRY_AFTER_S)})
    add_never_cache_headers(response)
    return response


def server_error(request: HttpRequest) -> HttpResponse:
    """The site's ``handler500``. Django calls it for middleware and views alike, while it handles their exception."""
    return unavailable(request) if is_outage(sys.exception()) else defaults.server_error(request)
