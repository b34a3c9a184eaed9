"""Files that only their owner can read, and that are whole or absent after a crash."""

import fcntl
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

PREFIX, SUFFIX = ".riskregister-", ".partial"
_UNLOCKED_S = 60  # A live process locks its draft sooner after making it.


@contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    _remove_abandoned(path.parent)
    draft = _draft_in(path.parent)
    nameless = _nameless_file(path.parent)
    descriptor = os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o600) if nameless is None else nameless
    try:
        with os.fdopen(descriptor, "wb") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield file
            file.flush()
            os.fsync(descriptor)
            if nameless is not None:
                _give_name(nameless, draft)  # A link cannot replace a file, so it takes two steps.
            move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _draft_in(folder: Path) -> Path:
    return folder / f"{PREFIX}{secrets.token_hex(8)}{SUFFIX}"


def _nameless_file(folder: Path) -> int | None:
    """One that vanishes with its process, however that ends. None where the system or the disk has no such files."""
    if not hasattr(os, "O_TMPFILE"):
        return None
    try:
        # Learn now, and not after the writing, whether it can be given a name.
        with open(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o600), "wb") as trial:
            _give_name(trial.fileno(), name := _draft_in(folder))
            name.unlink()
        return os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o600)
    except OSError:
        return None


def _give_name(descriptor: int, path: Path) -> None:
    folder = os.open(path.parent, os.O_RDONLY)
    try:  # Only with a folder's descriptor does Python follow the link in /proc.
        os.link(f"/proc/self/fd/{descriptor}", path.name, dst_dir_fd=folder)
    finally:
        os.close(folder)


def move(source: Path, target: Path) -> None:
    source.replace(target)
    with suppress(OSError):  # Some network file systems cannot sync a folder.
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _remove_abandoned(folder: Path) -> None:
    """The drafts of killed processes. A live one holds its lock before it writes its first byte."""
    for draft in folder.glob(f"{PREFIX}*{SUFFIX}"):
        with suppress(OSError):
            status = draft.stat()
            if draft.is_file() and (status.st_size or time.time() - status.st_mtime > _UNLOCKED_S):
                with draft.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    draft.unlink()
