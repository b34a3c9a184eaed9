"""The files of jobs. They expire, so they lie beside the blobs, which belong to the audit trail and never do."""

import secrets
from typing import IO

from django.core.files import File
from django.core.files.storage import default_storage

from core.errors import InputError
from core.models import BackgroundJob, FileChunk

FOLDER = "jobs"


def keep(content: IO[bytes]) -> str:
    """Call it in the transaction that stores the name in a job, or ``drop_unused`` may take the file."""
    return default_storage.save(f"{FOLDER}/{secrets.token_hex(16)}", File(content))


def read(name: str) -> "File[bytes]":
    try:
        return default_storage.open(name)
    except FileNotFoundError:
        raise InputError("The job's file has expired. Ask for it again.") from None


def drop_unused() -> None:
    unused = FileChunk.objects.filter(name__startswith=f"{FOLDER}/")
    for column in ("input_name", "output_name"):
        unused = unused.exclude(name__in=BackgroundJob.objects.values(column))
    unused.delete()
