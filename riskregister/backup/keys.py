"""The keys that belong to a register's data but lie outside its database."""

import json
import os
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

from django.conf import settings

from core.db import fetch
from core.errors import InputError
from riskregister.backup import files, schema
from riskregister.embedded import Home
from riskregister.environment import database_id

SIGNING, SECRET, OLD_SECRETS = "signing-key.pem", "secret-key", "old-secret-keys"
TITLES = {SIGNING: "signing key", SECRET: "secret key", OLD_SECRETS: "old secret keys"}
SIGNING_VARIABLE, SECRET_VARIABLE = "RISKREGISTER_SIGNING_KEY", "RISKREGISTER_SECRET_KEY"
OLD_SECRET_VARIABLE = "RISKREGISTER_OLD_SECRET_KEY"


def path_of(name: str) -> Path:
    from reports.bundle.keys import key_file

    return key_file().resolve() if name == SIGNING else Path(settings.RISKREGISTER_HOME, name)


def in_use() -> dict[str, bytes]:
    """Creates none. An encrypted signing key stays encrypted."""
    generated = _read(SECRET).strip()
    secret = os.fsencode(os.environ.get(SECRET_VARIABLE, "")) or generated
    # Second factors may still be encrypted under any of these.
    old = {generated, os.fsencode(os.environ.get(OLD_SECRET_VARIABLE, "")), *_read(OLD_SECRETS).splitlines()}
    found = {SIGNING: _read(SIGNING), SECRET: secret, OLD_SECRETS: b"\n".join(sorted(old - {b"", secret}))}
    return {name: data for name, data in found.items() if data}


def to_install(saved: Mapping[str, bytes], choice: str | None) -> dict[str, bytes]:
    """Those of a backup's keys that a restore must write. ``choice`` is keep or replace, for one that differs."""
    present = in_use()
    wanted = {name: data for name, data in saved.items() if data != present.get(name)}
    if choice == "keep":
        return {name: data for name, data in wanted.items() if name not in present}
    # A secret key needs no question: any command may have generated it, and it serves only the data that goes.
    if SIGNING in wanted and SIGNING in present and choice != "replace":
        raise InputError(
            f"The signing key {path_of(SIGNING)} is not the backup's. Pass `--keys replace` to sign with the "
            "backup's from now on (the present one is kept beside it), or `--keys keep` to go on with this one."
        )
    return {name: data for name, data in wanted.items() if data != _read(name)}


def secret_notices(saved: Mapping[str, bytes]) -> list[str]:
    """Only this machine's home gets the file, and the variable goes before it."""
    if SECRET not in saved or saved[SECRET] == in_use().get(SECRET):
        return []
    return [
        "This site's secret key is not the backup's, which opens the users' second factors. On every web server, set "
        f"{OLD_SECRET_VARIABLE} to what `unzip -p FILE keys/{SECRET}` prints."
    ]


def _read(name: str) -> bytes:
    try:
        return path_of(name).read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return b""
    except OSError as error:
        raise InputError(f"Cannot read the {TITLES[name]} {path_of(name)}: {error.strerror}.") from None


def stage(wanted: Mapping[str, bytes]) -> None:
    """Inside a restore's transaction, once its tables exist: lay the keys ready for ``settle``.

    Files cannot commit with the database. So a note names a table of this transaction, which exists afterwards
    exactly if it committed, and whichever command comes next can finish or drop the change.
    """
    if not wanted:
        return
    Home(settings.RISKREGISTER_HOME).create()
    with files.private_file(_note()) as file:
        file.write(json.dumps({"table": _table_number(), "keys": [str(path_of(name)) for name in wanted]}).encode())
    for name, data in wanted.items():
        try:
            with files.private_file(_staged(path_of(name))) as file:
                file.write(data)
        except OSError as error:
            raise InputError(
                f"Cannot write the {TITLES[name]} {path_of(name)}: {error.strerror}. "
                f"Put what `unzip -p FILE keys/{name}` prints there yourself."
            ) from None


def settle() -> list[str]:
    """Put staged keys in place if their restore committed, else drop them. Returns what to tell the user."""
    if not os.path.exists(_note()):  # Also where the home cannot be read.
        return []
    said = []
    with schema.turn():  # The restore may still be running.
        if not _note().exists():
            return []
        note = json.loads(_note().read_text())
        for path in map(Path, note["keys"]):
            if note["table"] != _table_number():
                _staged(path).unlink(missing_ok=True)
            elif _staged(path).exists():
                said.append(f"Restored the key {path}.")
                if path.exists():
                    aside = path.with_name(f"{path.name}.replaced-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}")
                    with files.private_file(aside) as file:
                        file.write(path.read_bytes())
                    said.append(f"The earlier one is kept as {aside}.")
                files.move(_staged(path), path)
        _note().unlink()
    return said


def _note() -> Path:
    return Path(settings.RISKREGISTER_HOME, f".restoring-{database_id(settings.DATABASES['default'])}.json")


def _staged(path: Path) -> Path:
    return path.with_name(f".{path.name}.restoring")


def _table_number() -> int | None:
    number: int | None = fetch("SELECT to_regclass(%s)::oid::bigint", [schema.MIGRATIONS_TABLE])[0][0]
    return number
