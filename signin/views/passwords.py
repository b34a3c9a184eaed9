"""Changing a password, and replacing a forgotten one."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_http_methods

from core.accounts.services import change_own_password
from core.views import users
from core.views.posting import posted, refusals_shown
from signin import _browsers, events, resets, selectors, throttle
from signin.forms import ResetForm, with_wait


class ChangeForm(PasswordChangeForm):
    """Whoever finds an open session must not get to guess its password freely."""

    request: HttpRequest

    def clean_old_password(self) -> str:
        password: str = self.cleaned_data["old_password"]
        user: Any = self.user
        with refusals_shown(self):
            if not throttle.attempt(
                throttle.PASSWORD, self.request, user.username, lambda: user.check_password(password)
            ):
                events.log("password_refused", self.request, user, refused=True)
                self.add_error("old_password", "That is not your password.")
        return password

    def save(self, commit: bool = True) -> Any:
        user: Any = self.user
        change_own_password(user=user, password=self.cleaned_data["new_password1"])
        return user


class ChangePassword(users.ChangePassword):
    form_class = ChangeForm

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not selectors.uses_password(request.user):
            messages.info(request, "Your account uses no password here.")
            return redirect("account")
        return super().dispatch(request, *args, **kwargs)

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.request = self.request
        return form

    def form_valid(self, form: Any) -> HttpResponse:
        with refusals_shown(form):
            response: HttpResponse = super().form_valid(form)
            events.log("password_changed", self.request, form.user)
            return _browsers.remember(self.request, response, form.user)
        return self.form_invalid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        return with_wait(super().form_invalid(form), form)


@login_not_required
@require_http_methods(["GET", "HEAD", "POST"])
def reset(request: HttpRequest) -> HttpResponse:
    form = ResetForm(request.POST if request.method == "POST" and resets.is_offered() else None)
    if form.is_valid():
        with refusals_shown(form):
            resets.ask(request=request, name=form.cleaned_data["name"])
            messages.success(
                request,
                "If an account has that name or address, a link is on its way to the account's address. "
                "If none comes within a few minutes, ask a site administrator.",
            )
            return redirect("login")
    context = {"form": form, "offered": resets.is_offered(), "passwords_off": not settings.PASSWORD_SIGN_IN}
    return with_wait(render(request, "signin/reset.html", context | {"title": "Forgotten password"}), form)


@login_not_required
@sensitive_post_parameters()
@require_http_methods(["GET", "HEAD", "POST"])
def reset_confirm(request: HttpRequest) -> HttpResponse:
    """Opening the link does not use it up, because mail scanners open links too."""
    key = request.GET.get("key", "")
    if (user := resets.user_for(key)) is None:
        messages.error(request, resets.DEAD_LINK)
        return redirect("password_reset")
    form = SetPasswordForm(user, posted(request))
    form.fields["new_password1"].help_text = f"{users.PASSWORD_HELP} Setting it revokes your API tokens."
    if form.is_valid():
        with refusals_shown(form):
            resets.set_password(key=key, user=user, password=form.cleaned_data["new_password1"])
            events.log("password_reset", request, user)
            messages.success(request, "Your password was changed. Sign in with it.")
            return _browsers.remember(request, redirect("login"), user)
    return render(request, "registration/password.html", {"title": f"New password for {user}", "form": form})
