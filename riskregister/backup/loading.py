"""Filling an empty database from a backup, inside the caller's transaction."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.management import call_command
from django.core.management.commands import migrate
from django.db import connection

from core.audit import schema as triggers
from core.db import fetch
from riskregister.backup import copying, manifest, schema
from riskregister.backup.reading import Backup
from riskregister.backup.schema import quoted
from riskregister.backup.writing import WITHOUT_ROWS

MANY_ROWS = 10_000


def load(backup: Backup) -> None:
    """Leave the database as it was when the backup was made: its schema, triggers, rows and sequences."""
    tables = backup.manifest.tables
    backup.state.build()
    fetch(f"TRUNCATE {', '.join(map(quoted, tables))}")  # The backup has its own copy of what migrations add.
    triggers.install()  # On empty tables it records nothing.
    _switch_triggers(backup, "DISABLE")
    with copying.progress("Restoring", backup.size_bytes) as bar, _references_checked_in_bulk(backup):
        for name, table in tables.items():
            if copying.rows_in(name, table.columns, _shown(backup, name, bar)) != table.rows:
                raise backup.damaged(f"the table {name} did not load whole")
            for column, last in table.sequences.items():
                sql = "SELECT setval(pg_get_serial_sequence(%s, %s), greatest(%s, 1), %s)"
                fetch(sql, [quoted(name), column, last, last > 0])
        connection.check_constraints()
    for name in WITHOUT_ROWS & set(tables):  # We write none there, and Django would unpickle a cache entry.
        fetch(f"DELETE FROM {quoted(name)}")
    _switch_triggers(backup, "ENABLE")
    for name, table in tables.items():
        if not table.audited:  # Then the next migrate enters its rows in the trail, as it would have done there.
            fetch(f"DROP TRIGGER IF EXISTS audit_record ON {quoted(name)}")
    if schema.audit_head() != backup.manifest.audit_head:
        raise backup.damaged("its audit chain does not end at the head that its manifest states")
    if set(fetch(f"SELECT app, name FROM {schema.MIGRATIONS_TABLE}")) != backup.state.applied:
        raise backup.damaged("its migrations are not those that its manifest lists")
    fetch(f"ANALYZE {', '.join(quoted(name) for name, table in tables.items() if table.rows)}")


def upgrade() -> None:
    """The same as `riskregister migrate`, so that an old backup ends as its register would have."""
    call_command(_MigrateInTransaction(), interactive=False, verbosity=0, skip_checks=True, stdout=io.StringIO())
    connection.check_constraints()  # Seals what the upgrade recorded.


class _MigrateInTransaction(migrate.Command):
    migration_progress_callback = staticmethod(schema.settle_constraints)


def _shown(backup: Backup, table: str, bar: Any) -> Iterator[bytes]:
    for piece in backup.pieces(manifest.table_member(table)):
        bar.update(len(piece))
        yield piece


def _switch_triggers(backup: Backup, how: str) -> None:
    """USER leaves the foreign keys on, and unlike ALL it needs no superuser."""
    fetch(";".join(f"ALTER TABLE {quoted(name)} {how} TRIGGER USER" for name in backup.manifest.tables))


@contextmanager
def _references_checked_in_bulk(backup: Backup) -> Iterator[None]:
    """A deferred foreign key would hold an entry for each row in the server's memory, and check them one by one."""
    large = [quoted(name) for name, table in backup.manifest.tables.items() if table.rows >= MANY_ROWS]
    references = fetch(
        "SELECT conrelid::regclass::text, conname, pg_get_constraintdef(oid) FROM pg_constraint"
        " WHERE contype = 'f' AND conrelid = ANY(%s::text[]::regclass[])",
        [large],
    )
    for table, name, _ in references:
        fetch(f"ALTER TABLE {table} DROP CONSTRAINT {quoted(name)}")
    yield
    for table, name, definition in references:
        fetch(f"ALTER TABLE {table} ADD CONSTRAINT {quoted(name)} {definition}")
