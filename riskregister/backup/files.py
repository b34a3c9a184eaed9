"""Files that only their owner can read, and that are whole or absent after a crash."""

import fcntl
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

PREFIX, SUFFIX = ".riskregister-", ".partial"


@contextmanager
def private_file(path: Path) -> Iterator[IO[bytes]]:
    _remove_abandoned(path.parent)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=PREFIX, suffix=SUFFIX)  # mode 0600
    try:
        with os.fdopen(descriptor, "wb") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield file
            file.flush()
            os.fsync(descriptor)
            move(Path(draft), path)
    finally:
        Path(draft).unlink(missing_ok=True)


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
            if draft.is_file() and draft.stat().st_size:
                with draft.open("rb") as file:
                    fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
                    draft.unlink()
