"""Checking that the trail is whole, and that the register is what the trail says."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.db import connection

from core.audit import schema
from core.audit.trail import Head, head
from core.db import snapshot
from core.errors import InputError
from core.files import blobs
from core.models import SourceFile
from core.work import progress

MAX_FINDINGS = 100
MIN_ANCHOR_DIGITS = 12


@dataclass
class Verification:
    head: Head
    findings: list[str] = field(default_factory=list)  # The first MAX_FINDINGS.
    finding_count: int = 0

    @property
    def ok(self) -> bool:
        return not self.finding_count


def verify(*, anchors: Sequence[str] = (), more: Iterable[str] = ()) -> Verification:
    """Check everything as of one moment. ``anchors`` are chain heads kept outside, such as those in reports.

    ``more`` generates an app's own findings, and is read in the same snapshot.
    """
    wanted = {_parse_anchor(anchor) for anchor in anchors}
    with snapshot():
        verification = Verification(head())
        chain = _chain(wanted, verification.head.position)
        checks = (_triggers(), chain, _unsealed(), _continuity(), _live_rows(), _files(), _blobs(), more)
        for check in progress.counted(checks, "Verifying", unit="checks"):
            for finding in check:
                verification.finding_count += 1
                if len(verification.findings) < MAX_FINDINGS:
                    verification.findings.append(finding)
    return verification


def _parse_anchor(anchor: str) -> str:
    digits = "".join(anchor.rpartition(":")[2].split()).lower()
    if not MIN_ANCHOR_DIGITS <= len(digits) <= 64 or digits.strip("0123456789abcdef"):
        raise InputError(f'"{anchor}" is not a chain head: give {MIN_ANCHOR_DIGITS} to 64 digits of its hash.')
    return digits


def _stream(sql: str, params: Any = None) -> Iterator[tuple[Any, ...]]:
    with connection.chunked_cursor() as cursor:
        cursor.execute(sql, params)
        while rows := cursor.fetchmany(2000):
            yield from rows


def _triggers() -> Iterator[str]:
    for table, name in schema.missing_triggers():
        yield f"Trigger {name} on {table} is missing or switched off. `riskregister migrate` restores it."


def _chain(anchors: set[str], length: int) -> Iterator[str]:
    # Hashed here and not by the database's own function, which whoever altered an event could also replace.
    rows = _stream(
        f"SELECT s.position, s.hash, s.event_id, e.id IS NULL, {schema.SEALED_TEXT.format('e')}"
        " FROM core_auditseal s LEFT JOIN core_auditevent e ON e.id = s.event_id ORDER BY s.position"
    )
    last_position, last_hash = 0, b""
    for position, stored, event, removed, text in progress.counted(rows, "Hashing", length, unit="events"):
        if position != last_position + 1:
            yield f"Events were removed: the chain jumps from position {last_position} to {position}."
        elif removed:
            yield f"Event {event} (position {position}) was removed."
        elif hashlib.sha256(last_hash + text.encode()).digest() != bytes(stored):
            yield f"Event {event} (position {position}) was altered or reordered: its hash does not match."
        last_position, last_hash = position, bytes(stored)
        anchors = {anchor for anchor in anchors if not last_hash.hex().startswith(anchor)}
    for anchor in sorted(anchors):
        yield f"The head {anchor} is not in the chain: the trail was cut or rewritten, or is another register's."


def _unsealed() -> Iterator[str]:
    sql = "SELECT id FROM core_auditevent e WHERE NOT EXISTS (SELECT FROM core_auditseal WHERE event_id = e.id)"
    for (event,) in _stream(sql):
        yield f"Event {event} is not in the chain."


def _continuity() -> Iterator[str]:
    """A hidden change that a later, honest edit has covered still shows between two events."""
    rows = _stream(
        "SELECT id, table_name, row_id FROM ("
        " SELECT *, lag(after) OVER (PARTITION BY table_name, row_id ORDER BY id) AS earlier"
        " FROM core_auditevent) e WHERE before IS DISTINCT FROM earlier AND (before IS NULL OR earlier IS NULL"
        " OR EXISTS (SELECT FROM jsonb_each(before) WHERE earlier -> key <> value))"
    )
    for event, table, row in rows:
        yield f"Row {row} of {table} changed with no record before event {event}."


def _live_rows() -> Iterator[str]:
    for model in schema.audited_models():
        table = model._meta.db_table
        rows = _stream(
            "SELECT coalesce(live.id, row_id), image IS NULL, after IS NULL,"
            " ARRAY(SELECT key FROM jsonb_each(image) WHERE after -> key IS DISTINCT FROM value)"
            f' FROM (SELECT id, audit_image(t, %(rules)s::text[]) AS image FROM "{table}" t) live'
            f" FULL JOIN ({schema.LATEST_IMAGES}) latest ON row_id = live.id WHERE image IS DISTINCT FROM after",
            {"table": table, "rules": schema.image_rules(model)},
        )
        for row, gone, unrecorded, columns in rows:
            if gone:
                yield f"Row {row} of {table} was deleted with no record."
            elif unrecorded:
                yield f"Row {row} of {table} was inserted with no record."
            else:
                yield f"Row {row} of {table} differs from its history in: {', '.join(columns)}."


def _files() -> Iterator[str]:
    for source in SourceFile.objects.order_by("sha256").distinct("sha256").defer("report"):
        try:
            with source.open() as file:
                digest = hashlib.sha256()
                for chunk in file.chunks():
                    digest.update(chunk)
        except FileNotFoundError:
            yield f'The stored file "{source.name}" ({source.sha256}) is missing.'
        else:
            if digest.hexdigest() != source.sha256:
                yield f'The stored file "{source.name}" no longer matches its checksum {source.sha256}.'


def _blobs() -> Iterator[str]:
    for checksum in blobs.checksums():
        try:
            blobs.read(checksum)
        except InputError as error:
            yield str(error)
