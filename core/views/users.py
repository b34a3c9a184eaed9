"""Signing in, one's own password, and the site administrators' pages for users."""

from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.contrib.auth.password_validation import validate_password
from django.contrib.messages.views import SuccessMessageMixin
from django.core.exceptions import PermissionDenied
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.views.decorators.http import require_safe

from core import audit
from core.accounts import services as accounts
from core.models import Organisation, User
from core.pages.forms import reason_field
from core.views import history, panels
from core.views.lists import PAGE_ROWS
from core.views.lookup import Request
from core.views.plain_lists import PlainList
from core.views.posting import posted, refusals_shown
from core.views.records import HISTORY_ROWS

_USERS = PlainList(
    "users",
    {
        "username": "username",
        "full_name": "full_name",
        "email": "email",
        "organisation": "organisation__name",
        "role": "role",
        "active": "is_active",
        "last_sign_in": "last_login",
    },
    searched=("username", "full_name", "organisation"),
    page_rows=PAGE_ROWS,
)
PASSWORD_HELP = "At least 10 characters; not a common password, a number or the user's name."


class SignIn(auth_views.LoginView):
    """The `signin` app extends this with the second factor. Its backend and middleware hold wherever this is used."""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        # A panel whose session has expired is redirected here, and must not take this page for its content.
        return panels.reload_page() if "HX-Request" in request.headers else super().get(request, *args, **kwargs)


class ChangePassword(SuccessMessageMixin, auth_views.PasswordChangeView):
    template_name = "registration/password.html"
    title = "Change your password"
    success_url = reverse_lazy("overview")
    success_message = "Your password was changed."

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        form.fields["new_password1"].help_text = PASSWORD_HELP
        return form


class UserForm(forms.ModelForm):
    new_password = forms.CharField(strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"}))
    reason = reason_field(required=False)
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)

    class Meta:
        model = User
        fields = ("username", "full_name", "email", "organisation", "role", "is_active")
        labels = {"username": "User name", "is_active": "May sign in"}
        help_texts = {
            "organisation": "Everyone but a site administrator needs one.",
            "role": "In an operator: viewer, editor or approver. In an authority: reviewer.",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        organisation: Any = self.fields["organisation"]
        organisation.queryset = Organisation.objects.filter(Q(retired=False) | Q(pk=self.instance.organisation_id))
        password = self.fields["new_password"]
        password.required = not self.instance.pk and not settings.OIDC
        password.help_text = PASSWORD_HELP
        if settings.OIDC:
            self.fields["email"].help_text = "The first single sign-on with this address links the account."
            password.help_text += "" if self.instance.pk else " Leave it empty for single sign-on alone."
        # The trail names users by this, so a new name would cut a person off from what they did.
        self.fields["username"].disabled = bool(self.instance.pk)

    def clean_new_password(self) -> str:
        if password := self.cleaned_data["new_password"]:
            validate_password(password, User(username=self.cleaned_data.get("username", "")))
        return password


def _require_administrator(request: Request) -> None:
    if not request.user.is_administrator:
        raise PermissionDenied


@require_safe
def user_list(request: Request) -> HttpResponse:
    _require_administrator(request)
    users = User.objects.restrict(request.user).select_related("organisation")
    return _USERS.answer(request, users, "core/users.html", {"title": "Users"})


def user_edit(request: Request, pk: int | None = None) -> HttpResponse:
    _require_administrator(request)
    account = User() if pk is None else get_object_or_404(User, pk=pk)
    title, initial = ("New user", {}) if pk is None else (f"User {account}", {"version": audit.version(account)})
    form = UserForm(posted(request), instance=account, initial=initial)
    if form.is_valid():
        password, version, reason = (form.cleaned_data[name] for name in ("new_password", "version", "reason"))
        with refusals_shown(form):
            accounts.save_user(user=account, actor=request.user, password=password, version=version, reason=reason)
            messages.success(request, f"Saved {account}.")
            if account != request.user:
                return redirect("core:users")
            update_session_auth_hash(request, account)
            return redirect("overview")
    entries = history.entries(request.user, audit.history(account)[:HISTORY_ROWS]) if pk else []
    return render(request, "core/user.html", {"title": title, "form": form, "entries": entries})
