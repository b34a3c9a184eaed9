"""Files that wait between their preview and its confirmation. They are no part of the register."""

from __future__ import annotations

import hashlib
import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from django.core import signing
from django.core.files import File
from django.core.files.storage import default_storage
from django.db import transaction

from core.errors import InputError
from core.models import User
from core.tables import LoadReport, Table, load
from core.tables.reporting import Report

FOLDER = "previews"
KEPT_S = 24 * 3600
KEPT_PER_USER = 5
_GONE = "The file is no longer held: it was stored already, or its preview expired. Choose it again."
R = TypeVar("R", bound=Report)


@dataclass(frozen=True)
class Held:
    stored_as: str
    name: str

    def token(self, user: User) -> str:
        """Stands for the file in this user's forms, and in nobody else's."""
        return signing.dumps([self.stored_as, self.name], salt=f"upload {user.pk}")

    def open(self) -> File[bytes]:
        try:
            file = default_storage.open(self.stored_as)
        except FileNotFoundError:  # A second press of the button, just as the first one stored it.
            raise InputError(_GONE) from None
        file.name = self.name
        return file

    def release(self) -> None:
        default_storage.delete(self.stored_as)


def drop_expired() -> None:
    """Drop the files that nobody came back for."""
    for name in default_storage.listdir(FOLDER)[1]:
        if time.time_ns() - int(name.split("-")[0]) > KEPT_S * 10**9:
            default_storage.delete(f"{FOLDER}/{name}")


def hold(file: File[bytes], user: User) -> Held:
    """Keep a file, and drop this user's oldest."""
    drop_expired()
    now_ns = time.time_ns()
    names = sorted(default_storage.listdir(FOLDER)[1], reverse=True)
    surplus = [name for name in names if name.split("-")[1] == str(user.pk)][KEPT_PER_USER - 1 :]
    for name in surplus:
        default_storage.delete(f"{FOLDER}/{name}")
    return Held(default_storage.save(f"{FOLDER}/{now_ns}-{user.pk}-{secrets.token_hex(8)}", file), file.name or "")


def held(token: str, user: User) -> Held:
    try:
        found = Held(*signing.loads(token, salt=f"upload {user.pk}", max_age=KEPT_S))
    except signing.BadSignature:
        found = None
    if found is None or not default_storage.exists(found.stored_as):
        raise InputError(_GONE)
    return found


def outcome(report: Report, file: Held, arguments: dict[str, Any]) -> str:
    """A checksum of what a load does, and with which file and options."""
    decisive = {name: value for name, value in arguments.items() if name != "reason"}
    return hashlib.sha256(repr((report.table, report.summary, report.changes, file, decisive)).encode()).hexdigest()


def confirm(
    *, table: Table, file: Held, user: User, previewed: str, arguments: dict[str, Any]
) -> tuple[LoadReport, bool]:
    """Store the file if that does what its preview showed. Returns the report, and whether it was stored."""
    return confirm_with(partial(load, table=table), file=file, user=user, previewed=previewed, arguments=arguments)


def confirm_with(
    loader: Callable[..., R], *, file: Held, user: User, previewed: str, arguments: dict[str, Any]
) -> tuple[R, bool]:
    """As ``confirm``, for any function that takes ``file`` and ``actor`` as ``load`` does."""
    with file.open() as content, transaction.atomic():
        report = loader(file=content, actor=user, **arguments)
        as_previewed = outcome(report, file, arguments) == previewed
        if as_previewed:
            file.release()
        else:
            transaction.set_rollback(True)
    return report, as_previewed
