"""Errors whose message is meant for the user. Commands and pages show them without a traceback."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from core.text import suggestion
from riskregister_compat._errors import InputError

__all__ = ["ConflictError", "InputError", "cannot_read"]


class ConflictError(InputError):
    """Someone else changed the record after this user read it."""


def cannot_read(name: str | Path, error: OSError) -> InputError:
    """For a file named on the command line. It may name the file's neighbours, so it is not for a page."""
    hint, folder = "", Path(name).parent
    if isinstance(error, FileNotFoundError):
        with suppress(OSError):
            hint = suggestion(Path(name).name, (each.name for each in islice(folder.iterdir(), 2000)))
    return InputError(f"Cannot read {name}: {(error.strerror or str(error)).lower()}.{hint}")
