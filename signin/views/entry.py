"""The ways in. Each ends in `_admit`, which asks for the code of whoever has a second factor."""

from typing import Any

from allauth.account.stages import LoginStageController
from allauth.account.utils import perform_login
from allauth.mfa.stages import AuthenticateStage
from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_GET, require_http_methods

from core.accounts import first_accounts
from core.errors import InputError
from core.models import User
from core.views import users
from core.views.posting import refusals_shown
from signin import _browsers, events, identities, mfa, selectors, sessions
from signin.forms import CodeForm, with_wait

FEW_RECOVERY_CODES = 2


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {"invalid_login": "The user name or the password is wrong."}


class SignIn(users.SignIn):
    form_class = SignInForm

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(**kwargs) | {
            "oidc_label": settings.OIDC["label"] if settings.OIDC else "",
            "passwords_off": not settings.PASSWORD_SIGN_IN,
            "first_accounts": first_accounts.commands(),
        }

    def form_valid(self, form: Any) -> HttpResponse:
        user = form.get_user()
        return _browsers.remember(self.request, _admit(self.request, user, self.get_success_url()), user)

    def form_invalid(self, form: Any) -> HttpResponse:
        return with_wait(super().form_invalid(form), form)


@login_not_required
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def code(request: HttpRequest) -> HttpResponse:
    stage = LoginStageController.enter(request, AuthenticateStage.key)
    user = stage.login.user if stage else None
    factor = selectors.factor_of(user) if user and user.may_sign_in else None
    if user is None or factor is None:
        messages.warning(request, "Sign in first. The code must follow within ten minutes.")
        return redirect("login")
    form = CodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown(form):
            mfa.verify(request=request, user=user, code=form.cleaned_data["code"])
            response: HttpResponse = stage.exit()
            sessions.pass_factor(request, factor.pk)
            if (left := mfa.recovery_codes_left(user) or 0) <= FEW_RECOVERY_CODES:
                messages.warning(request, f"Recovery codes left: {left}. Make new ones under Your account.")
            return response
    return with_wait(render(request, "signin/code.html", {"title": "Enter your code", "form": form}), form)


@login_not_required
@require_GET
def oidc_start(request: HttpRequest) -> HttpResponse:
    from signin import oidc  # Brings `requests`, which most sites never need.

    if not settings.OIDC:
        raise Http404
    wanted = request.GET.get("next", "")
    is_ours = url_has_allowed_host_and_scheme(wanted, {request.get_host()}, request.is_secure())
    try:
        return oidc.start(request, wanted if is_ours else "")
    except InputError as error:
        return _refuse(request, error, status=502)


@login_not_required
@require_GET
def oidc_callback(request: HttpRequest) -> HttpResponse:
    from signin import oidc

    if not settings.OIDC:
        raise Http404
    claims: dict[str, Any] = {}
    try:
        claims, wanted = oidc.finish(request)
        user = identities.user_for(claims)
    except InputError as error:
        return _refuse(request, error, status=403, subject=claims.get("sub", ""))
    events.log("oidc_accepted", request, user)
    return _admit(request, user, wanted)


def _admit(request: HttpRequest, user: User, wanted: str) -> HttpResponse:
    if request.user.is_authenticated:
        auth.logout(request)  # Nothing that the earlier session proved may count for this one.
    request.session.cycle_key()  # A session that someone else planted must not reach the code page.
    response: HttpResponse = perform_login(request, user, redirect_url=wanted)
    return response


def _refuse(request: HttpRequest, error: InputError, *, status: int, subject: str = "") -> HttpResponse:
    cause = f"{type(error.__cause__).__name__}: {error.__cause__}" if error.__cause__ else str(error)
    events.log("oidc_refused", request, None, refused=True, cause=f"{cause} Subject: {subject}" if subject else cause)
    return render(request, "signin/refused.html", {"title": "Single sign-on failed", "cause": error}, status=status)
