"""A user's own account and second factor."""

import base64
from contextlib import suppress

from allauth.mfa.adapter import get_adapter
from allauth.mfa.totp.internal.auth import generate_totp_secret
from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods, require_safe

from core.accounts.sessions import is_recent
from core.models import User
from core.views.lookup import Request
from core.views.posting import refusals_shown
from signin import encryption, events, mfa, selectors, sessions
from signin.forms import CodeForm, FirstCodeForm, with_wait

_DRAFT = "signin.draft_secret"
form_page = require_http_methods(["GET", "HEAD", "POST"])


def facts(user: User) -> dict[str, object]:
    return {
        "account": user,
        "factor": selectors.factor_of(user),
        "factor_required": selectors.needs_factor(user),
        "codes_left": mfa.recovery_codes_left(user),
        "identity": selectors.identity_of(user),
        "has_oidc": bool(settings.OIDC),
        "uses_password": selectors.uses_password(user),
    }


@require_safe
def account(request: Request) -> HttpResponse:
    context = {"title": "Your account", "session_ends": request.session.get_expiry_date()}
    return render(request, "signin/account.html", context | facts(request.user))


@sensitive_post_parameters()
@form_page
def set_up(request: Request) -> HttpResponse:
    user = request.user
    if selectors.factor_of(user):
        return redirect("account")
    if not is_recent(request):  # Else a passer-by could lock the owner out with an app of their own.
        messages.info(request, "Sign in again to set up two-step sign-in.")
        return redirect_to_login(request.path)
    secret = _draft_secret(request)
    form = FirstCodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown(form):
            factor, codes = mfa.enable(user=user, secret=secret, code=form.cleaned_data["code"])
            del request.session[_DRAFT]
            request.session.cycle_key()
            sessions.pass_factor(request, factor.pk)
            sessions.end_others(request)
            events.log("mfa_enabled", request, user)
            return render(request, "signin/recovery_codes.html", {"title": "Two-step sign-in is on", "codes": codes})
    adapter = get_adapter()
    context = {
        "title": "Set up two-step sign-in",
        "form": form,
        "required": selectors.needs_factor(user),
        "secret": " ".join(secret[start : start + 4] for start in range(0, len(secret), 4)),
        "qr_code": base64.b64encode(adapter.build_totp_svg(adapter.build_totp_url(user, secret)).encode()).decode(),
    }
    return render(request, "signin/set_up.html", context)


@sensitive_post_parameters()
@form_page
def renew_codes(request: Request) -> HttpResponse:
    if not selectors.factor_of(request.user):
        return redirect("account")
    form = CodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown(form):
            mfa.verify(request=request, user=request.user, code=form.cleaned_data["code"])
            codes = mfa.renew_recovery_codes(user=request.user)
            events.log("recovery_codes_renewed", request, request.user)
            return render(request, "signin/recovery_codes.html", {"title": "Your new recovery codes", "codes": codes})
    return _ask_for_code(request, form, "Make new recovery codes", "Your present recovery codes will stop working.")


@sensitive_post_parameters()
@form_page
def remove(request: Request) -> HttpResponse:
    """Also the way to a new device. A user who must have a factor is led straight to setting one up."""
    user = request.user
    if not selectors.factor_of(user):
        return redirect("account")
    required = selectors.needs_factor(user)
    form = CodeForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with refusals_shown(form):
            mfa.verify(request=request, user=user, code=form.cleaned_data["code"])
            mfa.remove(user=user, actor=user, reason="Two-step sign-in switched off")
            sessions.pass_factor(request, None)
            events.log("mfa_removed", request, user)
            messages.success(request, "The app and its recovery codes were removed.")
            return redirect("mfa_setup" if required else "account")
    after = "You must then set up another." if required else "You will then sign in without a code."
    return _ask_for_code(
        request, form, "Remove the app", f"Its codes and your recovery codes will stop working. {after}"
    )


def _ask_for_code(request: Request, form: CodeForm, title: str, effect: str) -> HttpResponse:
    return with_wait(render(request, "signin/code.html", {"title": title, "form": form, "effect": effect}), form)


def _draft_secret(request: Request) -> str:
    """The same until it is confirmed, so that reloading the page does not void a scanned code."""
    with suppress(KeyError, encryption.Unreadable):
        return encryption.decrypt(request.session[_DRAFT])
    secret: str = generate_totp_secret()
    request.session[_DRAFT] = encryption.encrypt(secret)
    return secret
