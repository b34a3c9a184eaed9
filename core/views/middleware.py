"""What holds for every request."""

from collections.abc import Callable
from contextlib import nullcontext

from django.http import HttpRequest, HttpResponse
from django.utils.cache import add_never_cache_headers

from core import audit


class AuditMiddleware:
    """Records a request's writes under its user, also those that go through no service."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        user = request.user
        writes = request.method not in ("GET", "HEAD", "OPTIONS")
        with audit.attributed_to(user) if writes and user.is_authenticated else nullcontext():
            vars(request)["may_have_written"] = writes  # For core.db.outages.
            response = self.get_response(request)
        # Else the Back button would show old figures as fresh, even after signing out.
        if not response.has_header("Cache-Control"):
            add_never_cache_headers(response)
        return response
