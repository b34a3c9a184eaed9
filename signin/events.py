"""Sign-in events, for the log. They name an account only if it exists, and never hold what was typed."""

import logging

from django.http import HttpRequest

from core.limits.rates import client_address
from core.models import User

logger = logging.getLogger("signin")


def log(event: str, request: HttpRequest | None, user: User | None, *, refused: bool = False, cause: str = "") -> None:
    account, address = user.username if user else "-", client_address(request) if request else "-"
    logger.log(
        logging.WARNING if refused else logging.INFO,
        "%s account=%s address=%s%s",
        event,
        account,
        address,
        f" cause={cause[:300]!r}" if cause else "",  # Quoted, so that a provider's text cannot start a line.
        extra={"event": event, "account": account, "address": address},
    )
