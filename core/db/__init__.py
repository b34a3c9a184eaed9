"""PostgreSQL features that Django's ORM does not reach: snapshots and advisory locks."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.db import Error, connection, transaction


def fetch(sql: str, params: Any = None) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return list(cursor.fetchall()) if cursor.description else []


@contextmanager
def snapshot() -> Iterator[None]:
    """Read everything as of one moment. Inside an open transaction, that transaction's view applies."""
    if connection.in_atomic_block:
        yield
        return
    with transaction.atomic():
        fetch("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        yield


def _space(name: str) -> int:
    return zlib.crc32(name.encode()) & 0x7FFFFFFF


def lock_for_transaction(name: str, number: int = 0) -> None:
    """Wait until no other transaction holds this name, and hold it until this one ends."""
    fetch("SELECT pg_advisory_xact_lock(%s, %s)", [_space(name), number])


@contextmanager
def lease(name: str, number: int, *, wait: bool = False) -> Iterator[bool]:
    """Hold a lease, and yield whether it was won.

    The lease lives in the database session. It needs no heartbeat, never expires under a slow task, and is free
    the moment that its holder dies.
    """
    key = [_space(name), number]
    sql = "SELECT true FROM pg_advisory_lock(%s, %s)" if wait else "SELECT pg_try_advisory_lock(%s, %s)"
    won = bool(fetch(sql, key)[0][0])
    try:
        yield won
    finally:
        if won:
            with suppress(Error):  # A lost connection has given the lease up already.
                fetch("SELECT pg_advisory_unlock(%s, %s)", key)


def leased(name: str) -> set[int]:
    """The numbers whose lease somebody holds now."""
    rows = fetch(
        "SELECT objid::bigint FROM pg_locks WHERE locktype = 'advisory' AND granted AND objsubid = 2"
        " AND classid::bigint = %s AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
        [_space(name)],
    )
    return {number for (number,) in rows}
