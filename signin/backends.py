"""The only authentication backend, so that no view can check a password past the throttle."""

from typing import Any

from django.conf import settings
from django.contrib.auth.backends import ModelBackend
from django.http import HttpRequest

from core.models import User
from signin import events, selectors, throttle


class Backend(ModelBackend):
    def authenticate(
        self, request: HttpRequest | None, username: str | None = None, password: str | None = None, **_: Any
    ) -> User | None:
        """Raises `throttle.Throttled` while the account or the address has to wait."""
        if not settings.PASSWORD_SIGN_IN or username is None or password is None:
            return None
        verify, user = super().authenticate, None

        def check() -> bool:
            nonlocal user
            user = verify(request, username, password)
            return user is not None

        if not throttle.attempt(throttle.PASSWORD, request, username, check):
            events.log("password_refused", request, selectors.named(username), refused=True)
        return user

    def user_can_authenticate(self, user: Any) -> bool:
        return bool(user.may_sign_in)

    def get_user(self, user_id: int) -> User | None:
        """Runs on every request, and fetches in one query all that decides whether the session still holds."""
        user = User.objects.select_related("organisation", "second_factor").filter(pk=user_id).first()
        return user if user and user.may_sign_in else None
