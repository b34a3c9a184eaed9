"""Refuses requests that are too large or too many, before their bodies are read."""

import re
from collections.abc import Callable
from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.urls import Resolver404, ResolverMatch, resolve
from django.utils.deprecation import MiddlewareMixin

from core.limits import bodies, rates
from core.limits.responses import is_api, refusal

# Routes that keep a core busy. Downloads of stored files are not among them.
HEAVY = frozenset(
    {
        "core:export",
        "core:search",
        "installations:workbook-template",
        "installations:workbook-export",
        "reports:summary",
        "reports:annual",
        "reports:operator-annual",
        "reports:coastal",
        "reports:comparison",
        "reports:sea-area",
        "reports:overview",
        "reports:review-verification",
        "barriers:what-if",
        "simulation:study_grids",
    }
)
HEAVY_WHEN_SENT = frozenset(
    {
        "core:upload",
        "installations:workbook",
        "reports:schedule-run",
        "reports:submission-new",
        "reports:submission-revise",
        "reports:submission-approve",
        "barriers:network_try",
        "controls:copy-design",
    }
)
_JOB_PAGES = ("core:job", "core:jobs")
_UNCOUNTED = "riskregister.monitoring"  # Probes must answer while the database is down.


class SizeMiddleware(MiddlewareMixin):
    """Stands above the CSRF check, which reads a form's whole body."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        declared = str(request.META.get("CONTENT_LENGTH") or "0")
        # Django would read either as an empty body.
        if "Transfer-Encoding" in request.headers or not re.fullmatch("[0-9]{1,30}", declared):
            detail = "The request must state its size in Content-Length, and may not be sent in chunks."
            return refusal(request, 411, "length_required", title="The request has no length", detail=detail)
        if int(declared):
            bodies.insist_on_length(request, int(declared))
        return None

    def process_view(self, request: HttpRequest, *_: object) -> HttpResponse | None:
        length = int(request.META.get("CONTENT_LENGTH") or 0)
        if length <= bodies.form_bytes():
            return None
        files = bodies.file_bytes(request)
        if length <= files + bodies.form_bytes():
            return None
        limit = files or bodies.form_bytes()
        if files:
            advice = "for files. Split the data, or pack a table as a zip file."
        elif is_api(request):
            advice = "here. Only a load with a token may be larger."
        elif request.user.is_authenticated:
            advice = "for a form. Load large data as a file."
        else:
            advice = "without signing in. Sign in, then send it again."
        detail = f"The request holds {length / 2**20:,.1f} MB, and the limit is {limit / 2**20:g} MB {advice}"
        return refusal(request, 413, "too_large", title="That is too large", detail=detail, limit_bytes=limit)


class RateMiddleware(MiddlewareMixin):
    """Counts each page in one bucket. The API counts for itself, once it knows whose token it has."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        rates.per_minute()  # A mistyped setting stops the server from starting, and not each page from opening.
        super().__init__(get_response)

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if is_api(request) or not rates.per_minute():
            return None
        route = None
        with suppress(Resolver404):
            route = resolve(request.path_info)
        if route and route.func.__module__.startswith(_UNCOUNTED):
            return None
        try:
            if request.user.is_authenticated:
                rates.take(_bucket(request, route), f"user:{request.user.pk}")
            else:
                rates.take("anonymous", rates.client_address(request))
        except rates.TooManyRequests as error:
            return _too_many(request, error)
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """A view raises it where too many background jobs wait."""
        return _too_many(request, error) if isinstance(error, rates.TooManyRequests) else None


def _too_many(request: HttpRequest, error: rates.TooManyRequests) -> HttpResponse:
    title, wait_s = "Too many requests", error.retry_after_s
    return refusal(request, 429, "too_many_requests", title=title, detail=str(error), retry_after_s=wait_s)


def _bucket(request: HttpRequest, route: ResolverMatch | None) -> str:
    name = route.view_name if route else ""
    if name in HEAVY or (name in HEAVY_WHEN_SENT and request.method == "POST"):
        return "heavy"
    # Panels have their own, so that open tabs never lock their reader out.
    is_poll = "Panel-Watch" in request.headers or (name in _JOB_PAGES and "HX-Request" in request.headers)
    return "poll" if request.method == "GET" and is_poll else "request"
