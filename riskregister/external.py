"""What the program asks of an external database server."""

import logging
from typing import Any

from django.conf import settings
from django.db import connection as default_connection

from core.db import fetch
from riskregister.embedded import ServiceError

logger = logging.getLogger(__name__)
OLDEST_VERSION = 15

# A lease ends with its session. Left alone, the server would take two hours to notice a machine that vanished.
_NOTICE_DEAD_CLIENTS = "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
# PostgreSQL's own defaults, which a server, a database or a role may have changed. The audit chain must see the
# latest event when it seals the next, the driver parses only these styles, and fewer digits would round figures.
_SESSION_DEFAULTS = (
    "SET default_transaction_isolation = 'read committed'; "
    "SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 1"
)


def refusal(version: int, encoding: str | None) -> str | None:
    """Why a server cannot hold a register. The version is libpq's number, such as 150019."""
    if version < OLDEST_VERSION * 10000:
        return (
            f"The server at DATABASE_URL is PostgreSQL {version // 10000}. "
            f"riskregister needs version {OLDEST_VERSION} or later."
        )
    if encoding != "UTF8":
        return (
            f"The database at DATABASE_URL has the encoding {encoding}, which cannot hold every name. Create one with: "
            "createdb --template template0 --encoding UTF8 --locale C.UTF-8"
        )
    return None


def on_connection(connection: Any, **_: Any) -> None:
    session = connection.connection
    session.execute(_SESSION_DEFAULTS)
    if settings.EMBEDDED_DATABASE:
        return
    if message := refusal(session.info.server_version, session.info.parameter_status("server_encoding")):
        connection.close()  # or the next query would go through
        raise ServiceError(message)
    session.execute(_NOTICE_DEAD_CLIENTS)


def before_migrate(**_: Any) -> None:
    if settings.EMBEDDED_DATABASE:
        return
    user, may_create, folds_case = fetch(
        "SELECT current_user, has_schema_privilege(current_schema(), 'CREATE'), lower('ÅÖ') = 'åö'"
    )[0]
    if not may_create:
        raise ServiceError(
            f"The role {user} may not change the tables of {default_connection.settings_dict['NAME']}. "
            "Put the database's owner in DATABASE_URL for this command."
        )
    if not folds_case:  # No refusal: a register may already live here.
        logger.warning(
            "This database's locale knows no letter case beyond A to Z, so a search for åsgard misses Åsgard. "
            "Prefer one created with --locale C.UTF-8."
        )
