"""Bulk outputs, stored under their SHA-256. The result that names one is audited, and so the content is too."""

import hashlib

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction

from core.db import lock_for_transaction
from core.errors import InputError

FOLDER = "blobs"


def keep(data: bytes) -> str:
    checksum = hashlib.sha256(data).hexdigest()
    name = f"{FOLDER}/{checksum}"
    with transaction.atomic():
        lock_for_transaction(name)
        if not default_storage.exists(name):
            default_storage.save(name, ContentFile(data))
    return checksum


def read(checksum: str) -> bytes:
    """No figure is ever computed from bytes that fail their checksum."""
    try:
        with default_storage.open(f"{FOLDER}/{checksum}") as file:
            data: bytes = file.read()
    except FileNotFoundError:
        raise InputError(f"The stored output {checksum[:12]} is missing.") from None
    if hashlib.sha256(data).hexdigest() != checksum:
        raise InputError(f"The stored output {checksum[:12]} no longer matches its checksum.")
    return data


def checksums() -> list[str]:
    try:
        return default_storage.listdir(FOLDER)[1]
    except FileNotFoundError:
        return []
