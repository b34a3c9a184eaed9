"""What `check --deploy` adds to Django's own checks."""

from typing import Any

from django.conf import settings
from django.core import checks


def deployment(**_: Any) -> list[checks.CheckMessage]:
    faults = {
        "signin.W001": (
            not settings.HTTPS_ONLY,
            "The site is not in production mode, so passwords and cookies may travel unencrypted.",
            "Set RISKREGISTER_SITE_URL to its https address, and RISKREGISTER_TRUSTED_PROXIES to the number of "
            "proxies in front of it. That also mends Django's warnings on cookies, HSTS and the redirect.",
        ),
        "signin.W002": (
            settings.SECRET_KEY_IS_GENERATED and not settings.EMBEDDED_DATABASE,
            "The database is external, but the secret key lives in this home alone. Another machine or a new "
            "container could read neither the sessions nor the second factors.",
            "Set RISKREGISTER_SECRET_KEY everywhere, to the text of the file secret-key in the home if there is one.",
        ),
        "signin.W003": (
            "*" in settings.ALLOWED_HOSTS,
            "The site answers to any host name.",
            "Take * out of RISKREGISTER_ALLOWED_HOSTS.",
        ),
    }
    return [checks.Warning(text, hint=hint, id=name) for name, (found, text, hint) in faults.items() if found]
