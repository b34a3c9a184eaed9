"""Holds every session to its user's second factor, whichever view started it."""

from collections.abc import Callable

from django.contrib import auth
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from core.limits.responses import is_api, problem
from core.models import User
from core.views.panels import reload_page
from signin import selectors, sessions

_OPEN_WITHOUT_FACTOR = ("mfa_setup", "mfa_authenticate", "login", "logout", "oidc_start", "oidc_callback")


class SecondFactorMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        user = request.user
        if isinstance(user, User):
            factor = selectors.factor_of(user)
            if sessions.passed_factor(request) != (factor.pk if factor else None):
                auth.logout(request)  # It began before the factor was set up or reset.
            elif not factor and selectors.needs_factor(user) and request.path not in map(reverse, _OPEN_WITHOUT_FACTOR):
                return _set_up_first(request)
        return self.get_response(request)


def _set_up_first(request: HttpRequest) -> HttpResponse:
    if is_api(request):
        return problem(403, "second_factor_required", f"Set up two-step sign-in first, at {reverse('mfa_setup')}.")
    return reload_page() if "HX-Request" in request.headers else redirect("mfa_setup")
