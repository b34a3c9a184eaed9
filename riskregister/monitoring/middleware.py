"""Names and logs each request, and answers probes before the other middleware sees them."""

import logging
import re
import secrets
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.urls import resolve

from riskregister.monitoring import views
from riskregister.monitoring.logs import context, route_of, user_of

logger = logging.getLogger("riskregister.request")
REQUEST_ID = re.compile(r"[A-Za-z0-9-]{8,64}")
METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}


class MonitoringMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        started = time.monotonic()
        given = request.headers.get("X-Request-ID", "")
        request_id = given if REQUEST_ID.fullmatch(given) else secrets.token_hex(16)
        # Not reset afterwards: Django logs a failed response once all middleware has returned.
        context.set({"request_id": request_id})
        probe = _probe(request)
        if probe:
            request.resolver_match = resolve(request.path_info)  # names the route in the log
        response = (probe or self.get_response)(request)
        response["X-Request-ID"] = request_id
        is_routine = (probe or request.path.startswith("/static/")) and response.status_code < 400
        level = logging.DEBUG if is_routine else logging.INFO
        if logger.isEnabledFor(level):
            fields = {
                "method": request.method if request.method in METHODS else "other",
                "route": route_of(request),
                "status": response.status_code,
                "user": user_of(request),
                "duration_ms": round(1000 * (time.monotonic() - started), 1),
            }
            logger.log(level, "%(method)s %(route)s %(status)s", fields, extra=fields)
        return response


def _probe(request: HttpRequest) -> Callable[[HttpRequest], HttpResponse] | None:
    """Probes come over plain HTTP to a bare address, which the check of the host and the redirect would turn away."""
    if request.path_info == "/metrics":
        return views.metrics if views.has_metrics_token(request) else None
    return {"/healthz": views.healthz, "/readyz": views.readyz}.get(request.path_info)
