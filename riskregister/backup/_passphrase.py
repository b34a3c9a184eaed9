"""Getting a backup's passphrase. It is never an argument, which other users of the machine could see."""

import getpass
import os
import sys
from argparse import ArgumentParser

from core.errors import InputError

VARIABLE = "RISKREGISTER_BACKUP_PASSPHRASE"
LEAST_CHARS, MAX_BYTES = 12, 1000


def add_argument(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--passphrase-file", metavar="FILE", help=f"its first line is the passphrase (default: {VARIABLE}, or ask)"
    )


def existing(file: str | None) -> bytes:
    return _given(file) or _ask("Passphrase: ")


def new(file: str | None) -> bytes:
    passphrase = _given(file)
    if passphrase is None:
        passphrase = _ask("Passphrase: ")
        if _ask("Again: ") != passphrase:
            raise InputError("The two passphrases differ.")
    if len(passphrase.decode(errors="replace")) < LEAST_CHARS:
        raise InputError(f"The passphrase needs at least {LEAST_CHARS} characters.")
    return passphrase


def _given(file: str | None) -> bytes | None:
    if file is None:
        return os.environb.get(VARIABLE.encode()) or None
    try:
        with open(file, "rb") as stream:
            line = stream.readline(MAX_BYTES + 2).rstrip(b"\r\n")
    except OSError as error:  # Without the name, which may be the passphrase itself, given by mistake.
        raise InputError(f"Cannot read the file that --passphrase-file names: {error.strerror}.") from None
    if not 0 < len(line) <= MAX_BYTES:
        raise InputError(f"The first line of {file} is empty, or longer than {MAX_BYTES:,} bytes.")
    return line


def _ask(prompt: str) -> bytes:
    missing = InputError(f"An encrypted backup needs a passphrase. Give --passphrase-file, or set {VARIABLE}.")
    if not sys.stderr.isatty():  # Standard input and output may carry the backup.
        raise missing
    try:
        return getpass.getpass(prompt).encode(errors="surrogateescape")
    except EOFError:
        raise missing from None
