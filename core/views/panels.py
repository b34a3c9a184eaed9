"""Drawing panels, and keeping those with statuses current.

A live panel asks its own page's address again, so a poll passes the same access checks as the page. A signed header
says which statuses the panel showed. While they are the same, the answer is empty and the panel is not built.
"""

import hashlib
from collections.abc import Callable, Iterable, Mapping

from django.core import signing
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.template.loader import render_to_string
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST

from core import calculations
from core.calculations import State, Status
from core.pages import Panel
from core.views.lookup import Request

HEADER = "Panel-Watch"
BUSY_INTERVAL_MS = 500
IDLE_INTERVAL_MS = 3000

Builders = Mapping[str, Callable[[], Panel | None]]


def _digest(statuses: Iterable[Status]) -> str:
    tokens = {f"{each.calculation.name} {each.subject.pk} {each.token} {each.error}" for each in statuses}
    return hashlib.sha256(repr(sorted(tokens)).encode()).hexdigest()[:32]


def _salt(request: Request) -> str:
    return f"panel {request.user.pk} {request.path}"


def _draw(request: Request, name: str, panel: Panel | None) -> str:
    if panel is None:
        return ""
    statuses = [status for status in panel.statuses if status]
    watched: dict[str, list[int]] = {}
    for status in statuses:
        watched.setdefault(status.calculation.name, []).append(status.subject.pk)
    busy = any(status.state in (State.STALE, State.RUNNING) for status in statuses)
    frame = {
        "name": name,
        "title": panel.title,
        "body": render_to_string(panel.template, dict(panel.context), request),
        "header": HEADER,
        "watch": watched and signing.dumps([name, watched, _digest(statuses)], salt=_salt(request), compress=True),
        "interval_ms": BUSY_INTERVAL_MS if busy else IDLE_INTERVAL_MS,
    }
    return render_to_string("core/_panel.html", frame, request)


def draw(request: Request, builders: Builders) -> list[str]:
    return [_draw(request, name, build()) for name, build in builders.items()]


def is_poll(request: Request) -> bool:
    return HEADER in request.headers


def reload_page() -> HttpResponse:
    """Tell a panel that it cannot go on, and that the browser should load the whole page again."""
    return HttpResponse(status=204, headers={"HX-Refresh": "true"})


def answer_poll(request: Request, builders: Builders) -> HttpResponse:
    try:
        name, watched, seen = signing.loads(request.headers[HEADER], salt=_salt(request))
        build = builders[name]
    except (signing.BadSignature, KeyError):  # Somebody else has signed in, or the site was upgraded.
        return reload_page()
    with calculations.viewing():
        now = [status for each, pks in watched.items() for status in calculations.statuses(each, pks).values()]
    return HttpResponse(status=204) if _digest(now) == seen else HttpResponse(_draw(request, name, build()))


@require_POST
def retry(request: Request, calculation: str, pk: int) -> HttpResponse:
    try:
        model = calculations.calculation(calculation).model
    except KeyError:
        raise Http404 from None
    get_object_or_404(model.objects.restrict(request.user), pk=pk)
    if not model.objects.restrict(request.user, "change").filter(pk=pk).exists():
        raise PermissionDenied
    status = calculations.status(calculation, pk)
    while status and status.state in (State.FAILED, State.CANCELLED):
        calculations.retry(status.calculation.name, status.subject.pk)
        status = status.waiting_for
    back = request.POST.get("next", "")
    return redirect(back if back.startswith("/") and url_has_allowed_host_and_scheme(back, None) else "overview")
