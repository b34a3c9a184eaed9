"""Liveness, readiness and metrics."""

import hmac
import logging

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from riskregister.monitoring import readiness

logger = logging.getLogger(__name__)
TEXT = "text/plain; charset=utf-8"


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"status": "ok"})


@login_not_required
@never_cache
@require_safe
def readyz(request: HttpRequest) -> HttpResponse:
    parts = readiness.parts()
    ready = set(parts.values()) == {"ok"}
    return JsonResponse({"status": "ok" if ready else "unavailable", **parts}, status=200 if ready else 503)


def has_metrics_token(request: HttpRequest) -> bool:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    expected: str = settings.METRICS_TOKEN
    return bool(expected) and scheme.lower() == "bearer" and hmac.compare_digest(token.encode(), expected.encode())


@login_not_required
@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    if not has_metrics_token(request):
        refusal = "The metrics need the metrics token, or a site administrator.\n"
        if not request.user.is_authenticated:
            return HttpResponse(refusal, TEXT, status=401, headers={"WWW-Authenticate": "Bearer"})
        if not request.user.is_administrator:
            return HttpResponse(refusal, TEXT, status=403)
    from riskregister.monitoring.metrics import exposition

    try:
        return HttpResponse(exposition(), "text/plain; version=0.0.4; charset=utf-8")
    except (OperationalError, InterfaceError) as error:
        logger.warning("No metrics: %s", str(error).strip().partition("\n")[0])
        return HttpResponse("The database cannot be reached.\n", TEXT, status=503)
