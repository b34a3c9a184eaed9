from typing import Any

from django.apps import AppConfig

from core.accounts.signals import credentials_reset


class ApiConfig(AppConfig):
    name = "api"

    def ready(self) -> None:
        from core._background.kinds import guards

        credentials_reset.connect(_revoke_tokens)
        guards.append(_check_token)


def _revoke_tokens(user: Any, **_: Any) -> None:
    from api import services  # Brings the tables, which most commands start without.

    services.revoke_all(user)


def _check_token(job: Any) -> None:
    """A background job that was asked for with a token runs only while that token works."""
    from api import selectors
    from core._background.kinds import forbidden

    if job.token_id and not selectors.tokens(job.user).filter(pk=job.token_id, state=selectors.ACTIVE).exists():
        raise forbidden("The token that asked for this no longer works. Nothing was done.")
