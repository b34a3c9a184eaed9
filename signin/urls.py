from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import LogoutView
from django.urls import path

from core.views import users

urlpatterns = [
    path("sign-in/", users.SignIn.as_view(), name="login"),
    path("sign-out/", login_not_required(LogoutView.as_view()), name="logout"),
    path("password/", users.ChangePassword.as_view(), name="password_change"),
]
