"""Rows that are built once and used by many tests."""

from contextlib import contextmanager
from copy import deepcopy
from functools import wraps

from django.apps import apps
from django.db import connection, transaction

from core.db import fetch

EVENTS = "core_auditevent"
FROM_MIGRATIONS = ("auth", "contenttypes")
LAST_EVENT_AND_SEAL = f"""
    SELECT (SELECT coalesce(max(id), 0) FROM {EVENTS}), (SELECT max(position) FROM core_auditseal), current_database()
"""


@contextmanager
def shared_rows(django_db_blocker):
    """For a fixture of module scope. Each test runs in a savepoint inside it, so none of them may be transactional."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield
        transaction.set_rollback(True)


def filled_once(fill):
    """`fill` runs once in a process. Later calls on the same register put its rows back and copy what it returned.

    It must depend on nothing but the register and its arguments. In a test that commits it runs every time, because
    results then record their place in the audit chain.
    """
    templates = {}

    @wraps(fill)
    def filling(*args, **kwargs):
        if not connection.in_atomic_block:
            return fill(*args, **kwargs)
        # An event's id is never given twice, so the last one names the register's state.
        (before,) = fetch(LAST_EVENT_AND_SEAL)
        key = before, repr(args), repr(kwargs)
        if key in templates:
            rows, made = templates[key]
            _put_back(rows)
            return deepcopy(made)
        made = fill(*args, **kwargs)
        assert fetch(LAST_EVENT_AND_SEAL)[0][1] == before[1], "Sealed events cannot be put back."
        templates[key] = _copy_rows(after_event=before[0]), deepcopy(made)
        return made

    return filling


def _copy_rows(after_event):
    models = apps.get_models(include_auto_created=True)
    tables = {each._meta.db_table for each in models if each._meta.app_label not in FROM_MIGRATIONS}
    stored = tables.intersection(connection.introspection.table_names()) - {EVENTS, "core_auditseal"}
    sources = {table: f'"{table}"' for table in stored}
    sources[EVENTS] = f"(SELECT * FROM {EVENTS} WHERE id > {after_event} ORDER BY id)"
    rows = {}
    with connection.cursor() as cursor:
        for table, source in sources.items():
            with cursor.copy(f"COPY {source} TO STDOUT") as copy:
                rows[table] = b"".join(copy)
    return rows


def _put_back(rows):
    def copy_in(table):
        if rows[table]:
            with connection.cursor() as cursor, cursor.copy(f'COPY "{table}" FROM STDIN') as copy:
                copy.write(rows[table])

    fetch("SET LOCAL session_replication_role = replica")  # A replica fires no triggers.
    others = sorted(rows.keys() - {EVENTS})
    fetch(";".join(f'DELETE FROM "{table}"' for table in others))
    for table in others:
        copy_in(table)
    fetch("SET LOCAL session_replication_role = origin")
    copy_in(EVENTS)  # With their trigger, so that they wait for their seals as the originals did.
