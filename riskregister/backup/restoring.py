"""Replacing a database by a backup, in one transaction."""

from contextlib import suppress
from pathlib import Path

from django.db import DatabaseError, Error, connection, transaction

from core.db import fetch
from core.errors import InputError
from riskregister.backup import automatic, copying, keys, loading, mail, schema
from riskregister.backup.reading import Backup
from riskregister.backup.writing import Say
from riskregister.embedded.presence import wait_until

LEAVING_S = 5  # A client that has just ended may still be listed.


def restore(
    backup: Backup, say: Say, *, overwrite: bool = False, key_choice: str | None = None, safety_copy: bool = True
) -> None:
    """``key_choice`` is keep or replace, for a key that differs from the backup's."""
    with schema.turn():
        _require_nobody_else()
        session = connection.connection
        try:
            with transaction.atomic():
                copying.fix_settings()
                present = _lock_tables()
                has_data = schema.holds_data()
                if has_data and not overwrite:
                    raise InputError(
                        f"The register holds data (audit head {schema.audit_head()[:24]}). Pass --overwrite to "
                        "replace it, or restore into another RISKREGISTER_HOME or an empty database."
                    )
                new_keys = keys.to_install(backup.saved_keys(), key_choice)
                copy = _copy_first(say) if has_data and safety_copy else None
                notices = _replace(present, backup)
                keys.stage(new_keys)
                _require_nobody_else()  # Such as a worker that was between two connections at the first look.
        except DatabaseError as error:
            if connection.connection is not session or session.closed:  # It may have been lost after the commit.
                raise
            cause = str(error).strip().partition("\n")[0][:300]
            raise InputError(f"The restore failed, and nothing was changed: {cause}.{_advice(error)}") from error
        finally:
            with suppress(Error):  # Without a connection, the next command settles them.
                for line in keys.settle():
                    say(line)
    if copy:
        automatic.prune(automatic.BEFORE_RESTORE, copy)
    for notice in (*notices, *keys.secret_notices(backup.saved_keys())):
        say(notice)


def _lock_tables() -> list[str]:
    """From here on nobody writes, so the safety copy holds all that is dropped."""
    if (encoding := fetch("SHOW server_encoding")[0][0]) != "UTF8":
        raise InputError(f"The database's encoding is {encoding}. Create it with ENCODING 'UTF8'.")
    tables = [schema.quoted(table) for table in schema.SchemaState.read().own_tables()]
    if tables:
        fetch(f"LOCK {', '.join(tables)}")
    return tables


def _copy_first(say: Say) -> Path:
    try:
        path = automatic.take(automatic.BEFORE_RESTORE, say)
    except (InputError, OSError, DatabaseError) as error:
        raise InputError(
            f"The present register could not be backed up, so it was not replaced. {str(error).splitlines()[0]} "
            "--no-safety-copy goes on without a copy."
        ) from error
    say(f"The present register is saved as {path}. The last {automatic.KEPT} such copies are kept.")
    return path


def _replace(present: list[str], backup: Backup) -> list[str]:
    if present:
        fetch(f"DROP TABLE {', '.join(present)}")  # Without CASCADE, so that nobody's own view goes with them.
    loading.load(backup)
    loading.upgrade()
    notices = mail.hold_back()
    if schema.audit_head() != backup.manifest.audit_head:
        notices.append(f"The backup is from an earlier version. Its upgrade moved the head to {schema.audit_head()}")
    return notices


def _require_nobody_else() -> None:
    if not wait_until(lambda: not _other_clients(), LEAVING_S) and (others := _other_clients()):
        raise InputError(
            f"The database is in use by {', '.join(others)}, so nothing was restored. Stop the web server, the "
            "workers, the scheduler and any other client first."
        )


def _other_clients() -> list[str]:
    """Any role may read these columns. A backup or a migration that waits for its turn does no harm."""
    fetch("SELECT pg_stat_clear_snapshot()")
    rows = fetch(
        "SELECT usename, count(*) FROM pg_stat_activity WHERE datname = current_database() AND usename IS NOT NULL"
        " AND pid <> pg_backend_pid() AND leader_pid IS NULL"
        " AND pid NOT IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND NOT granted) GROUP BY 1 ORDER BY 1"
    )
    return [f"{count} {'connection' if count == 1 else 'connections'} of the role {role}" for role, count in rows]


def _advice(error: DatabaseError) -> str:
    return {
        "42501": " Restore as the role that owns the database.",
        "2BP01": " Drop your own views and foreign keys on the register's tables first.",
        "53200": " Raise the server's max_locks_per_transaction.",
    }.get(getattr(error.__cause__, "sqlstate", ""), "")
