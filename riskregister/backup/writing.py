"""Writing a backup."""

import os
import zipfile
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from datetime import UTC
from pathlib import Path
from typing import IO, Any

from django.db import ProgrammingError

from core.db import fetch, snapshot
from core.errors import InputError
from riskregister import __version__
from riskregister.backup import _encryption, copying, files, keys, manifest, schema
from riskregister.backup.manifest import Manifest

# Sessions and reset links are credentials, and one that was ended after the backup must not come back with a restore.
# Nor must a background job: it may have been cancelled since, and would then load or submit unasked.
WITHOUT_ROWS = {"django_session", "signin_cacheentry", "core_backgroundjob"}

Say = Callable[[str], None]


def back_up(path: Path, say: Say, *, passphrase: bytes | None = None) -> Manifest:
    """The file appears, or replaces an earlier backup, only once it is complete and on disk."""
    try:
        _check_place(path, passphrase)
        with files.private_file(path.resolve()) as file:
            return write(file, say, passphrase=passphrase)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def write(out: IO[bytes], say: Say, *, passphrase: bytes | None = None) -> Manifest:
    """Everything as of one moment. Writers go on meanwhile. With a passphrase, it is encrypted."""
    if passphrase is None:
        return _write_archive(out, say)
    with _encryption.encrypting(out, passphrase) as plain:
        return _write_archive(plain, say)


def _write_archive(out: IO[bytes], say: Say) -> Manifest:
    with schema.turn(), snapshot():
        copying.fix_settings()
        state = schema.SchemaState.read()
        if not state.applied:
            raise InputError("The database holds no register, so there is nothing to back up.")
        tables, found_keys = _tables(state, say), keys.in_use()
        _check_keys(tables, found_keys, say)
        archive = zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        with archive, copying.progress("Backing up") as bar:
            try:
                saved = {name: _save_table(archive, name, columns, bar) for name, columns in sorted(tables.items())}
            except ProgrammingError as error:
                cause = str(error).partition("\n")[0]
                raise InputError(f"Cannot back up: {cause}. It takes SELECT on every table and sequence.") from None
            contents = {
                "format": manifest.FORMAT,
                "version": manifest.VERSION,
                "program_version": __version__,
                "created_at": fetch("SELECT transaction_timestamp()")[0][0].astimezone(UTC),
                "audit_head": schema.audit_head(),
                "migrations": sorted(state.applied),
                "tables": saved,
                "keys": {name: _save_key(archive, name, data) for name, data in found_keys.items()},
            }
            written = Manifest.model_validate(contents)
            # Last, so that no reader takes a stream that broke off for a backup.
            archive.writestr(manifest.NAME, written.model_dump_json(indent=1))
    return written


def _tables(state: schema.SchemaState, say: Say) -> schema.Layout:
    present = schema.catalogue()
    for table in state.scratch_tables():
        del present[table]
    tables = state.layout()
    if state.unknown:
        tables = {table: columns for table, columns in present.items() if table.startswith(state.prefixes)}
    if lost := sorted(set(tables) - set(present)):
        raise InputError(f"Cannot back up: the database lacks the table {lost[0]}.")
    others = [table for table in present if table not in tables]
    others += [f"{table}.{column}" for table in tables for column in present[table] if column not in tables[table]]
    if others:
        say(f"Left out, as no part of the register: {', '.join(sorted(others))}.")
    return tables


def _check_keys(tables: schema.Layout, found: dict[str, bytes], say: Say) -> None:
    """A backup of a shared database may run on a machine that lacks them."""
    if keys.SIGNING not in found and os.environ.get(keys.SIGNING_VARIABLE):
        raise InputError(
            f"Cannot back up: {keys.SIGNING_VARIABLE} names {keys.path_of(keys.SIGNING)}, which is missing."
        )
    for name, table, variable in (
        (keys.SIGNING, "reports_frozensubmission", keys.SIGNING_VARIABLE),
        (keys.SECRET, "mfa_authenticator", keys.SECRET_VARIABLE),
    ):
        if name not in found and table in tables and fetch(f"SELECT EXISTS (SELECT FROM {table})")[0][0]:
            say(
                f"Warning: the register has used a {keys.TITLES[name]}, but there is none at {keys.path_of(name)}, "
                f"so the backup lacks it. Set {variable} as the web server has it."
            )


def _save_table(archive: zipfile.ZipFile, name: str, columns: list[str], bar: Any) -> manifest.Table:
    with closing(copying.rows_out(name, columns)) as rows:
        tally = _save(archive, manifest.table_member(name), () if name in WITHOUT_ROWS else rows, bar.update)
    # Sequences stand outside the snapshot. They only rise, so these are at or above every number in it.
    sequences = fetch(
        "SELECT name, pg_get_serial_sequence(%s, name) FROM unnest(%s::text[]) AS name", [schema.quoted(name), columns]
    )
    trigger = "SELECT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = %s::regclass AND tgname = 'audit_record')"
    return manifest.Table(
        size_bytes=tally.size_bytes,
        sha256=tally.sha256,
        columns=columns,
        rows=tally.lines,
        sequences={
            column: fetch(f"SELECT last_value - (NOT is_called)::int FROM {sequence}")[0][0]
            for column, sequence in sequences
            if sequence
        },
        audited=fetch(trigger, [schema.quoted(name)])[0][0],
    )


def _save_key(archive: zipfile.ZipFile, name: str, data: bytes) -> manifest.Part:
    if len(data) > manifest.MAX_KEY_BYTES:
        raise InputError(f"Cannot back up: {keys.path_of(name)} is too large to be a key.")
    tally = _save(archive, manifest.key_member(name), [data])
    return manifest.Part(size_bytes=tally.size_bytes, sha256=tally.sha256)


def _save(
    archive: zipfile.ZipFile, name: str, pieces: Iterable[bytes], advance: Callable[[int], object] = int
) -> copying.Tally:
    tally = copying.Tally()
    with archive.open(name, "w", force_zip64=True) as member:
        for piece in pieces:
            advance(member.write(tally.count(piece)))
    return tally


def _check_place(path: Path, passphrase: bytes | None) -> None:
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {path}: {'it is a folder' if path.is_dir() else 'its folder does not exist'}.")
    if path.exists() and not (path.is_file() and _is_empty_or_backup(path, passphrase)):
        raise InputError(f"{path} exists and is no backup, so it is not replaced. Choose another name.")


def _is_empty_or_backup(path: Path, passphrase: bytes | None) -> bool:
    if not os.path.getsize(path):
        return True
    with path.open("rb") as file:
        if not _encryption.is_encrypted(file):
            return _is_backup(file)
        if passphrase is not None:
            with suppress(InputError):
                return _is_backup(_encryption.decrypted(file, path.name, passphrase))
    raise InputError(
        f"{path} is encrypted, and only a backup under the same passphrase replaces it. Choose another name."
    )


def _is_backup(file: IO[bytes]) -> bool:
    try:
        with zipfile.ZipFile(file) as archive:
            return manifest.table_member(schema.MIGRATIONS_TABLE) in archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False
