"""The register as it was. Temporary tables stand in for the real ones, so every selector and report works unchanged."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from django.db import connection, transaction
from django.db.models import Max

from core.audit.schema import audited_models
from core.audit.trail import Head, head
from core.db import fetch
from core.models import Audited, AuditSeal, Job, Part, Result

FIRST_JOB_ID = 2**30  # Clear of the real jobs' leases.


def position_at(moment: datetime) -> int:
    """The head of the chain at that moment. It never falls inside a transaction."""
    return AuditSeal.objects.filter(committed_at__lte=moment).aggregate(last=Max("position"))["last"] or 0


@contextmanager
def as_of(moment: int | datetime, *, only_reading: bool = False) -> Iterator[Head]:
    """Inside, the ORM sees the register as it was at this audit position or time, and nothing is stored.

    Results that were stale then, or whose method has changed since, can be refreshed inside; they are thrown away.
    Do not nest it. With ``only_reading`` no table is copied, which is far quicker in a large register; the caller must
    then neither write nor group rows by their primary key.
    """
    outermost = not connection.in_atomic_block
    with transaction.atomic():
        if outermost:
            fetch("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        position = int(position_at(moment) if isinstance(moment, datetime) else moment)
        real = connection.ops.quote_name(fetch("SELECT current_schema()")[0][0])
        later = f"{real}.core_auditseal JOIN {real}.core_auditevent e ON e.id = event_id WHERE position > {position}"
        fetch(f"CREATE TEMP TABLE past_later AS SELECT table_name, row_id, before IS NULL AS created FROM {later}")
        fetch("CREATE INDEX ON past_later (table_name, row_id); ANALYZE past_later")
        changed = {table for (table,) in fetch("SELECT DISTINCT table_name FROM past_later")}
        for model in audited_models():
            if model._meta.db_table in changed and model is not Result:
                is_bulk = model.frozen_except is not None and bool(model.audit_digest)  # No refresh writes these.
                restore = _overlay if only_reading or is_bulk else _copy
                restore(model, real, f"{later} AND table_name = '{model._meta.db_table}'")
        # These only grow, and are too large to copy.
        for table, kept in {
            "core_result": "id NOT IN (SELECT row_id FROM past_later WHERE table_name = 'core_result' AND created)",
            "core_auditevent": f"id IN (SELECT event_id FROM {real}.core_auditseal WHERE position <= {position})",
            "core_auditseal": f"position <= {position}",
        }.items():
            fetch(f"CREATE TEMP VIEW {table} AS SELECT * FROM {real}.{table} WHERE {kept}")
        for table in (Job._meta.db_table, Part._meta.db_table):
            if only_reading:
                fetch(f"CREATE TEMP VIEW {table} AS SELECT * FROM {real}.{table} WHERE false")
                continue
            fetch(f"CREATE TEMP TABLE {table} (LIKE {real}.{table} INCLUDING ALL)")
            fetch(f"ALTER TABLE pg_temp.{table} ALTER id RESTART {FIRST_JOB_ID}")
        try:
            yield head()
        finally:
            transaction.set_rollback(True)


def is_past() -> bool:
    """Whether this code runs inside ``as_of``, where nothing may reach the world outside."""
    return bool(fetch("SELECT to_regclass('pg_temp.core_auditseal') IS NOT NULL")[0][0])


def _copy(model: type[Audited], real: str, later: str) -> None:
    name = model._meta.db_table
    fetch(f'CREATE TEMP TABLE "{name}" (LIKE {real}."{name}" INCLUDING DEFAULTS INCLUDING INDEXES)')
    sequence = fetch("SELECT pg_get_serial_sequence(%s, 'id')", [f'{real}."{name}"'])[0][0]
    fetch(f"ALTER TABLE pg_temp.\"{name}\" ALTER id SET DEFAULT nextval('{sequence}')")
    rows = f"{_unchanged(name, real)} UNION ALL ({_restored(name, real, later)})"
    fetch(f'INSERT INTO pg_temp."{name}" {rows}', [list(model.audit_digest)])


def _overlay(model: type[Audited], real: str, later: str) -> None:
    """Only the rows that have changed since are copied."""
    name = model._meta.db_table
    fetch(f'CREATE TEMP TABLE "past_{name}" AS {_restored(name, real, later)}', [list(model.audit_digest)])
    fetch(f'CREATE TEMP VIEW "{name}" AS {_unchanged(name, real)} UNION ALL SELECT * FROM "past_{name}"')


def _unchanged(name: str, real: str) -> str:
    changed = f"SELECT FROM past_later WHERE table_name = '{name}' AND row_id = live.id"
    return f'SELECT * FROM {real}."{name}" live WHERE NOT EXISTS ({changed})'


def _restored(name: str, real: str, later: str) -> str:
    """Each column takes the value that its first later event found. Digested columns stay as they are today."""
    return (
        f"WITH events AS (SELECT position, row_id, before FROM {later}),"
        " first AS (SELECT DISTINCT ON (row_id) row_id, before FROM events ORDER BY row_id, position),"
        " images AS (SELECT row_id, jsonb_object_agg(key, value ORDER BY position DESC) AS image"
        "  FROM events, jsonb_each(before) WHERE row_id IN (SELECT row_id FROM first WHERE before IS NOT NULL)"
        "  GROUP BY row_id)"
        f' SELECT restored.* FROM images LEFT JOIN {real}."{name}" live ON live.id = row_id,'
        " jsonb_populate_record(live, CASE WHEN live.id IS NULL THEN image ELSE image - %s::text[] END) restored"
    )
