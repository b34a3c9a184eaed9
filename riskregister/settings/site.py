"""Reading the variables that say where the site stands and how people sign in. Messages never repeat a secret."""

import os
import re
from typing import NamedTuple
from urllib.parse import urlsplit

from core.errors import InputError

ROLES = ("viewer", "editor", "approver", "reviewer", "administrator")


class Site(NamedTuple):
    origin: str  # As a browser writes it: in lower case, and with no default port.
    host: str


def text(name: str) -> str:
    return os.environ.get(f"RISKREGISTER_{name}", "").strip()


def number(name: str, default: int, low: int, high: int, meaning: str) -> int:
    value = text(name) or str(default)
    if not re.fullmatch("[0-9]{1,9}", value) or not low <= int(value) <= high:
        raise InputError(f"RISKREGISTER_{name} must be {meaning}, from {low} to {high}.")
    return int(value)


def choice(name: str, *allowed: str) -> str:
    """The first is the default."""
    value = text(name).lower() or allowed[0]
    if value not in allowed:
        raise InputError(f"RISKREGISTER_{name} must be {' or '.join(allowed)}.")
    return value


def site(*, needed: bool) -> Site | None:
    """A value that nothing needs is ignored if it cannot be read, so that it stops no command."""
    found = re.fullmatch(r"(https?)://([\w.-]+|\[[0-9a-f:.]+\])(:\d{1,5})?/?", text("SITE_URL").lower())
    if found:
        scheme, host, port = found.groups("")
        default_port = ":443" if scheme == "https" else ":80"
        return Site(f"{scheme}://{host}{'' if port == default_port else port}", host)
    if needed:
        raise InputError("Set RISKREGISTER_SITE_URL to where users open the site, such as https://risk.example.org.")
    return None


def mfa_roles() -> tuple[str, ...]:
    words = text("MFA_REQUIRED").lower().replace(",", " ").split()
    if not set(words) <= {"all", *ROLES}:
        raise InputError(f"RISKREGISTER_MFA_REQUIRED must be all, or some of these roles: {', '.join(ROLES)}.")
    return ROLES if "all" in words else tuple(words)


def oidc() -> dict[str, str]:
    """Empty without a provider."""
    found = {name: text(f"OIDC_{name.upper()}") for name in ("issuer", "client_id", "client_secret")}
    if not any(found.values()):
        return {}
    if missing := [f"RISKREGISTER_OIDC_{name.upper()}" for name, value in found.items() if not value]:
        raise InputError(f"Single sign-on also needs {' and '.join(missing)}.")
    if not _is_issuer(found["issuer"]):
        raise InputError(
            "RISKREGISTER_OIDC_ISSUER must be the provider's https address, without /.well-known/..., "
            "such as https://login.example.org/realms/staff."
        )
    return found | {"label": text("OIDC_LABEL") or "Sign in with your organisation's account"}


def _is_issuer(address: str) -> bool:
    try:
        url = urlsplit(address)
    except ValueError:
        return False
    private = url.scheme == "https" or (url.scheme == "http" and url.hostname in ("127.0.0.1", "localhost", "::1"))
    return private and bool(url.hostname) and not (url.username or url.query or "/.well-known/" in url.path)
