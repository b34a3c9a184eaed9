"""The variables that point at external servers. Messages never repeat a URL, which may hold a password."""

import hashlib
import os
import re
import ssl
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qs, unquote, urlsplit

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from core.errors import InputError

DATABASE_SCHEMES = ("postgresql", "postgres")
BROKER_SCHEMES = ("redis", "rediss", "redis+socket", "amqp", "amqps")
MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


def external_database() -> dict[str, Any] | None:
    """Django's settings for DATABASE_URL, or None for the embedded server."""
    url = _url("DATABASE_URL", DATABASE_SCHEMES, example="postgresql://user:password@host/riskregister")
    if url is None:
        return None
    try:
        options = conninfo_to_dict(url)  # libpq's own parser, so the URL means what it means to psql
    except ProgrammingError:
        options = {}
    if not options.get("dbname") or "@" in str(options.get("host")):
        raise InputError(
            "DATABASE_URL needs the form postgresql://user:password@host:port/database, "
            "with any of @ : / ? % in the password percent-encoded."
        )
    names = {"NAME": "dbname", "USER": "user", "PASSWORD": "password", "HOST": "host", "PORT": "port"}
    address = {setting: options.pop(name, "") for setting, name in names.items()}
    return {"ENGINE": "django.db.backends.postgresql", **address, "OPTIONS": {"connect_timeout": 10, **options}}


def external_broker() -> str | None:
    """CELERY_BROKER_URL, or None for the embedded server."""
    return _url("CELERY_BROKER_URL", BROKER_SCHEMES, example="redis://host:6379/0 or amqp://user:password@host/")


def _broker_tls() -> dict[str, object] | None:
    """Celery's `broker_use_ssl`. Without it, both clients accept any certificate."""
    first = (external_broker() or "").partition(";")[0]  # Further addresses are for failover.
    scheme, authority = first.partition("://")[0], _broker_authority()
    options = parse_qs(first.partition("?")[2])
    # The client drops these settings if the address has any of its own.
    has_own = any(name.startswith("ssl") for name in options)
    if "ssl" in options or (has_own and (authority or scheme.startswith("amqp"))):
        raise InputError(
            "Take the ssl options out of CELERY_BROKER_URL. Use rediss:// or amqps://, "
            "and RISKREGISTER_BROKER_CA_FILE if the certificate is from a private authority."
        )
    if scheme == "rediss":
        return {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True, "ssl_ca_certs": authority}
    if scheme == "amqps":
        try:
            host = urlsplit(first).hostname
        except ValueError:
            raise InputError("CELERY_BROKER_URL must look like amqps://user:password@host/.") from None
        return {"cert_reqs": ssl.CERT_REQUIRED, "server_hostname": host, "ca_certs": authority}
    if authority and scheme:
        raise InputError(
            "RISKREGISTER_BROKER_CA_FILE is set, but CELERY_BROKER_URL is not encrypted. Use rediss:// or amqps://."
        )
    return None


def _broker_authority() -> str | None:
    if not (path := os.environ.get("RISKREGISTER_BROKER_CA_FILE")):
        return None
    try:
        ssl.create_default_context(cafile=path)
    except OSError as error:
        cause = "holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else "cannot be read"
        raise InputError(f"RISKREGISTER_BROKER_CA_FILE names {path}, which {cause}.") from None
    # Workers start in another folder, and read this variable again.
    path = os.environ["RISKREGISTER_BROKER_CA_FILE"] = os.path.abspath(path)
    return path


def broker_prefix() -> str:
    """What keeps this register's queues apart from those of others on the same broker."""
    prefix = os.environ.get("RISKREGISTER_BROKER_PREFIX", "")
    if not re.fullmatch(r"[A-Za-z0-9_.:-]{0,64}", prefix) or prefix.startswith("amq."):
        raise InputError(
            "RISKREGISTER_BROKER_PREFIX may hold up to 64 letters, digits and the signs _ . : - "
            'and may not start with "amq.".'
        )
    return prefix


def mail_settings() -> dict[str, Any]:
    """Django's settings for EMAIL_URL. Without it there is no host at all, where Django would try localhost."""
    if not (text := os.environ.get("EMAIL_URL")):
        return {"EMAIL_BACKEND": "django.core.mail.backends.dummy.EmailBackend", "EMAIL_HOST": "", "SITE_URL": ""}
    try:
        url = urlsplit(text)
        port = url.port or MAIL_PORTS[url.scheme]
        if url.scheme not in MAIL_PORTS or not url.hostname or url.path.strip("/") or url.query or url.fragment:
            raise ValueError
    except (KeyError, ValueError):
        raise InputError(
            "EMAIL_URL must look like smtp+tls://user:password@host:587, smtps://... or smtp://host, "
            "with any of @ : / ? # % in the password percent-encoded. Unset it to keep messages on the site."
        ) from None
    if url.password and url.scheme == "smtp":
        raise InputError("EMAIL_URL would send its password unencrypted. Use smtp+tls:// or smtps://.")
    sender, site = (os.environ.get(f"RISKREGISTER_{name}", "") for name in ("EMAIL_FROM", "SITE_URL"))
    if "@" not in sender or not sender.isprintable() or not re.fullmatch(r"https?://[^\s/]+/?", site):
        raise InputError(
            "With EMAIL_URL, set RISKREGISTER_EMAIL_FROM to the sender's address, and RISKREGISTER_SITE_URL "
            "to where users open the site, such as https://risk.example.org."
        )
    return {
        "EMAIL_HOST": url.hostname,
        "EMAIL_PORT": port,
        "EMAIL_HOST_USER": unquote(url.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(url.password or ""),
        "EMAIL_USE_TLS": url.scheme == "smtp+tls",
        "EMAIL_USE_SSL": url.scheme == "smtps",
        "EMAIL_TIMEOUT": 600,  # RFC 5321, section 4.5.3.2.6. Giving up sooner on the final dot sends duplicates.
        "DEFAULT_FROM_EMAIL": sender,
        "SITE_URL": site.rstrip("/"),
    }


def database_id(database: Mapping[str, Any]) -> str:
    """A short name that is the same for all processes on one database."""
    address = repr([database.get(key) for key in ("HOST", "PORT", "NAME")])
    return hashlib.sha256(address.encode()).hexdigest()[:8]


def words(variable: str) -> list[str]:
    return os.environ.get(variable, "").replace(",", " ").split()


def _url(variable: str, schemes: tuple[str, ...], *, example: str) -> str | None:
    url = os.environ.get(variable)
    if not url:
        return None
    scheme, _, address = url.partition("://")
    if scheme not in schemes or not address:  # with no address, the client would pick its default server
        raise InputError(f"{variable} must look like {example}. Unset it to use the embedded server.")
    return url
