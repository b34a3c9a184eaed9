from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from signin.views import account, administration, entry, passwords

urlpatterns = [
    path("sign-in/", entry.SignIn.as_view(), name="login"),
    path("sign-in/code/", entry.code, name="mfa_authenticate"),  # allauth's stage redirects to this name.
    path("sign-in/oidc/", entry.oidc_start, name="oidc_start"),
    path("sign-in/oidc/callback/", entry.oidc_callback, name="oidc_callback"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="logout"),
    path("password/", passwords.ChangePassword.as_view(), name="password_change"),
    path("password/reset/", passwords.reset, name="password_reset"),
    path("password/reset/confirm/", passwords.reset_confirm, name="password_reset_confirm"),
    path("account/", account.account, name="account"),
    path("account/two-step/", account.set_up, name="mfa_setup"),
    path("account/two-step/recovery-codes/", account.renew_codes, name="mfa_recovery_codes"),
    path("account/two-step/remove/", account.remove, name="mfa_remove"),
    path("users/<int:pk>/sign-in/", administration.user_sign_in, name="user_sign_in"),
]
