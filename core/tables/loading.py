"""A load: one file into one table, in one transaction, with one report."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import PureWindowsPath

from django.core.files import File
from django.db import DataError, IntegrityError, transaction

from core import audit
from core.access import Actor
from core.db import lock_for_transaction
from core.errors import InputError
from core.intake import ReadOptions
from core.tables.base import Table
from core.tables.incoming import Load
from core.tables.reporting import LoadReport
from core.work import progress


def load(
    *,
    table: Table,
    file: File[bytes],
    actor: Actor,
    constants: Mapping[str, str] | None = None,
    options: ReadOptions | None = None,
    replace: bool = False,
    dry_run: bool = False,
    reason: str = "",
) -> LoadReport:
    """Create or update rows by natural key. Raises ``Refused`` for bad rows, and InputError for a bad file.

    A dry run does the same work and rolls it back, so its report cannot differ from the real one.
    """
    if not table.loadable:
        raise InputError(
            f"{table.name} is written by the register itself and cannot be loaded. `riskregister tables` marks those "
            "that can."
        )
    if not table.can_change(actor):
        raise InputError(f"Your role does not allow changing {table.name}.")
    if replace and not table.replaces:
        raise InputError(f"{table.name} has no load that replaces. Retire the records that no longer apply.")
    report = LoadReport(table.name, file_name(file), dry_run)
    store = table._prepare(Load(table, file, actor, constants or {}, options or ReadOptions(), replace, report))
    with storing([table], actor, reason or f"Loaded {report.file}", dry_run=dry_run):
        store()
    return report


def file_name(file: File[bytes]) -> str:
    """Without the folders that a browser may send, and safe to print."""
    return (
        "".join(letter for letter in PureWindowsPath(file.name or "").name if letter.isprintable())[-255:] or "upload"
    )


@contextmanager
def storing(tables: Sequence[Table], actor: Actor, reason: str, *, dry_run: bool = False) -> Iterator[None]:
    """The audited transaction of a load into these tables."""
    try:
        with audit.recording(actor, reason), progress.task(f"Loading {', '.join(each.name for each in tables)}"):
            # Two loads of one table would otherwise both find a key missing, and both create it.
            for name in sorted(each.name for each in tables):
                lock_for_transaction(f"table {name}")
            yield
            if dry_run:
                transaction.set_rollback(True)
    except (IntegrityError, DataError) as error:
        raise InputError(f"Nothing was stored: the database refused a row ({str(error).splitlines()[0]}).") from error
