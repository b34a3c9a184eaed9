"""Encrypting second-factor secrets, so that a copy of the database alone yields no code."""

import base64

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from django.conf import settings
from django.utils.crypto import salted_hmac

from core.errors import InputError


class Unreadable(InputError):
    pass


def encrypt(text: str) -> str:
    return _cipher(str(settings.SECRET_KEY)).encrypt(text.encode()).decode()


def decrypt(text: str) -> str:
    keys = [str(settings.SECRET_KEY), settings.OLD_SECRET_KEY]
    # A register that began with a generated key, or was restored with one, may have been given a key since.
    for name in ("secret-key", "old-secret-keys"):
        if (file := settings.RISKREGISTER_HOME / name).is_file():
            keys += file.read_text().splitlines()
    try:
        return MultiFernet([_cipher(key) for key in keys if key]).decrypt(text).decode()
    except InvalidToken:
        raise Unreadable(
            "Your codes cannot be checked, because the site's secret key has changed. "
            "Ask a site administrator to put the old key back or to reset your two-step sign-in."
        ) from None


def _cipher(key: str) -> Fernet:
    derived = salted_hmac("signin.encryption", "second factor", secret=key, algorithm="sha256").digest()
    return Fernet(base64.urlsafe_b64encode(derived))
