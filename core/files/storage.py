"""A file storage inside PostgreSQL.

Files then commit and roll back with the rows that point at them, every worker reaches them with no shared disk,
and one database dump is a consistent backup.
"""

from __future__ import annotations

import itertools
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import Storage
from django.db import connection, transaction
from django.db.models import Sum
from django.db.models.functions import Length
from django.utils.deconstruct import deconstructible

from core.models import FileChunk

CHUNK_BYTES = 4 * 2**20


@deconstructible
class DatabaseStorage(Storage):
    def _save(self, name: str, content: File[bytes]) -> str:
        content.seek(0)
        with transaction.atomic():
            for number in itertools.count():
                data = content.read(CHUNK_BYTES)
                if data or number == 0:
                    FileChunk.objects.create(name=name, number=number, data=data)
                if not data:
                    break
        return name

    def _open(self, name: str, mode: str = "rb") -> File[bytes]:
        chunks = list(FileChunk.objects.filter(name=name).order_by("number").values_list("pk", flat=True))
        if not chunks:
            raise FileNotFoundError(name)
        copy: IO[Any] = SpooledTemporaryFile(max_size=2 * CHUNK_BYTES)  # noqa: SIM115 (the caller closes it)
        with connection.cursor() as cursor:
            for pk in chunks:
                cursor.execute("SELECT data FROM core_filechunk WHERE id = %s", [pk])
                copy.write(cursor.fetchone()[0])
        size = copy.tell()
        copy.seek(0)
        file = File(copy, name=name)
        file.size = size
        return file

    def exists(self, name: str) -> bool:
        return FileChunk.objects.filter(name=name).exists()

    def size(self, name: str) -> int:
        size: int | None = FileChunk.objects.filter(name=name).aggregate(size=Sum(Length("data")))["size"]
        if size is None:
            raise FileNotFoundError(name)
        return size

    def delete(self, name: str) -> None:
        FileChunk.objects.filter(name=name).delete()

    def listdir(self, path: str) -> tuple[list[str], list[str]]:
        prefix = f"{path.rstrip('/')}/" if path else ""
        names = FileChunk.objects.filter(name__startswith=prefix, number=0).values_list("name", flat=True)
        parts = [name.removeprefix(prefix).partition("/") for name in names]
        return sorted({head for head, slash, _ in parts if slash}), sorted(
            head for head, slash, _ in parts if not slash
        )
