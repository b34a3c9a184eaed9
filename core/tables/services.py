"""Changing one record."""

from collections.abc import Mapping
from typing import Any

from django.db import DataError, IntegrityError, transaction

from core import audit
from core.access import Actor
from core.errors import ConflictError, InputError
from core.intake import Problem, parse_value
from core.models import Organisation, Record
from core.tables import Incoming, RecordTable, Refused
from core.tables._shape import Forecast
from core.tables.columns import as_text
from core.tables.writing import Planned, Writer


def save_record(
    *,
    table: RecordTable,
    actor: Actor,
    texts: Mapping[str, str],
    pk: int | None = None,
    version: int | None = None,
    reason: str = "",
) -> Record:
    """Create a record, or edit record ``pk``, from values as a user types them, by column name.

    References are given by name. On an edit, a column that is absent, or whose text is still that of
    ``record_texts``, stays exactly as it is. ``version`` is ``audit.version`` as the user read it.
    Raises ``Refused`` with a problem per column, ``ConflictError``, or InputError.
    """
    if not table.can_change(actor):
        raise InputError(f"Your role does not allow changing {table.name}.")
    writer = Writer(table, actor)
    try:
        with audit.recording(actor, reason):
            record = None if pk is None else lock_record(model=table.model, actor=actor, pk=pk, version=version)
            planned = _planned(table, writer, texts, record)
            if planned.changed:
                planned.changed["source"] = (planned.record.source_id, None)
                planned.record.source = None
            writer.save([planned])
    except (IntegrityError, DataError) as error:
        raise InputError(f"Nothing was stored: the database refused it ({str(error).splitlines()[0]}).") from error
    saved: Record = planned.record
    return saved


def _planned(table: RecordTable, writer: Writer, texts: Mapping[str, str], record: Record | None) -> Planned:
    pk = record.pk if record else None
    row = _typed_row(table, texts, {} if pk is None else table.row(writer.actor, pk))
    writer.resolve(row)
    if not row.problems and set(writer.existing([row]).values()) - {pk}:
        writer.problem_with_key(row, "exists already (it may be retired)")
    if row.problems:
        raise Refused(row.problems)
    planned = writer.plan(row, record, keep_key=False)
    if row.problems:
        raise Refused(row.problems)
    return planned


def _forecast(*, table: RecordTable, actor: Actor, texts: Mapping[str, str], pk: int | None) -> Forecast:
    """What ``save_record`` would set off. It refuses what that refuses, and stores nothing."""
    with audit.recording(actor):  # Finding a name may create its record.
        record = None if pk is None else lock_record(model=table.model, actor=actor, pk=pk)
        found = table.forecast(_planned(table, Writer(table, actor), texts, record).record)
        transaction.set_rollback(True)
    return found


def record_texts(*, table: RecordTable, actor: Actor, pk: int) -> dict[str, str]:
    """What a form shows for a record: every input column at full precision."""
    row = table.row(actor, pk)
    return {column.name: as_text(row[column.name]) for column in table.input_columns}


def _typed_row(table: RecordTable, texts: Mapping[str, str], current: Mapping[str, Any]) -> Incoming:
    row = Incoming(None, {})
    for column in table.input_columns:
        text, stored = texts.get(column.name), current.get(column.name)
        # Browsers send every line break as CR LF.
        if current and (text is None or text.splitlines() == as_text(stored).splitlines()):
            row.values[column.name] = stored
            continue
        try:
            row.values[column.name] = value = parse_value(column.kind, text or "")
        except InputError as error:
            row.problems.append(Problem(None, column.name, text or "", str(error)))
        else:
            if value is None and column.required:
                row.problems.append(Problem(None, column.name, "", "is required"))
    return row


def lock_record(*, model: type[Record], actor: Actor, pk: int, version: int | None = None) -> Any:
    """The record, locked until the transaction ends, if the actor may change it and nobody else has meanwhile."""
    changeable = model.objects.restrict(actor, "change").filter(pk=pk)
    record = changeable.select_for_update(of=("self",), no_key=True).first()
    if record is None:
        raise InputError("There is no such record that you may change.")
    if version is not None and audit.version(record) != version:
        latest = audit.history(record).first()
        who = f"{latest.user} at {latest.time:%Y-%m-%d %H:%M:%S} UTC" if latest else "somebody else"
        raise ConflictError(f"{record} was changed by {who}, after you opened it. Nothing of yours was stored.")
    return record


def set_retired(*, record: Record, actor: Actor, retired: bool, version: int | None = None, reason: str = "") -> None:
    """Retire a record, so that it no longer counts, or restore it."""
    try:
        with audit.recording(actor, reason):
            locked = lock_record(model=type(record), actor=actor, pk=record.pk, version=version)
            locked.retired = retired
            locked.save(update_fields=["retired"])
    except IntegrityError as error:
        raise InputError(f"{record} cannot be restored: another record has taken its place.") from error
    record.retired = retired


def create_operator(name: str, _within: None = None) -> Organisation:
    """For a ``Reference`` to an operator that does not exist yet."""
    if Organisation.objects.filter(name__iexact=name).exists():
        raise InputError("is an authority, not an operator")
    created: Organisation = Organisation.objects.create(name=name, kind=Organisation.Kind.OPERATOR)
    return created
