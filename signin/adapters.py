"""Fitting allauth to this site. None of its views is mounted: ours call its sign-in stages, codes and OIDC client."""

from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.http import HttpRequest

from core.models import User
from signin import encryption


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def get_login_stages(self) -> list[str]:
        return ["allauth.mfa.stages.AuthenticateStage"]

    def add_message(self, *args: Any, **kwargs: Any) -> None:
        """Our pages say what happened in their own words."""


class MFAAdapter(DefaultMFAAdapter):
    def get_totp_label(self, user: User) -> str:
        host = urlsplit(settings.SITE_ORIGIN).hostname
        return f"{user.username} at {host}" if host and ":" not in host else user.username

    def get_totp_issuer(self) -> str:
        return "Risk register"

    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return encryption.decrypt(encrypted_text)
