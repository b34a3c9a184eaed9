"""Stored files as files on this machine's disk, which the NetCDF library needs. The copies can be deleted any time."""

import hashlib
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from django.conf import settings
from django.core.files.storage import default_storage

from core.errors import InputError
from core.files import blobs

MAX_CACHE_BYTES = 20 * 2**30
IN_USE_S = 600
ABANDONED_S = 6 * 3600


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """For a file that needs a name. A killed process leaves its folder behind, so each call clears away old ones."""
    parent = Path(settings.RISKREGISTER_HOME) / "cache" / "metocean"
    parent.mkdir(parents=True, exist_ok=True, mode=0o700)
    for path in parent.iterdir():
        with suppress(FileNotFoundError):
            if path.is_dir() and time.time() - path.stat().st_mtime > ABANDONED_S:
                shutil.rmtree(path, ignore_errors=True)
    return tempfile.TemporaryDirectory(dir=parent)


def local_path(checksum: str) -> Path:
    """No figure is ever computed from a copy that was made of bytes that fail their checksum."""
    folder = Path(settings.RISKREGISTER_HOME) / "cache" / "metocean"
    path = folder / checksum
    with suppress(FileNotFoundError):
        os.utime(path, ns=(time.time_ns(), path.stat().st_mtime_ns))
        return path
    name = next(filter(default_storage.exists, (f"sources/{checksum}", f"{blobs.FOLDER}/{checksum}")), None)
    if name is None:
        raise InputError(f"The stored file {checksum[:12]} is missing. Load it again.")
    _make_room(folder)
    digest = hashlib.sha256()
    with scratch_folder() as scratch, default_storage.open(name) as stored:
        with (copy := Path(scratch, checksum)).open("wb") as file:
            for chunk in stored.chunks(2**22):
                digest.update(chunk)
                file.write(chunk)
        if digest.hexdigest() != checksum:
            raise InputError(f"The stored file {checksum[:12]} no longer matches its checksum.")
        copy.replace(path)
    return path


def _make_room(folder: Path) -> None:
    """Drop the copies that were asked for longest ago. Another worker may be doing the same."""
    with suppress(FileNotFoundError):
        copies = [(path.stat(), path) for path in folder.iterdir() if path.is_file()]
        kept_bytes = 0
        for status, path in sorted(copies, key=lambda copy: -copy[0].st_atime):
            kept_bytes += status.st_size
            if kept_bytes > MAX_CACHE_BYTES and time.time() - status.st_atime > IN_USE_S:
                path.unlink()
