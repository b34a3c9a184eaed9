from typing import Any

from django.apps import AppConfig

from core.accounts.signals import credentials_reset


class ApiConfig(AppConfig):
    name = "api"

    def ready(self) -> None:
        credentials_reset.connect(_revoke_tokens)


def _revoke_tokens(user: Any, **_: Any) -> None:
    from api import services  # Brings the tables, which most commands start without.

    services.revoke_all(user)
