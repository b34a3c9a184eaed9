"""Noting which tables a judgement really reads. It goes by the SQL, so a table missing from ``watches`` counts too."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from django.apps import apps
from django.db import connection

from core.calculations.base import Calculation, calculation
from core.calculations.owners import owner_of, results_of
from core.models import Audited, FileChunk, Job, Part, Result

_BOOKKEEPING = {model._meta.db_table for model in (Result, Job, Part)}


@dataclass
class Reads:
    owner: Any  # The model of the subjects' owner.
    own: set[str] = field(default_factory=set)  # Tables of which only the owner's rows were read.
    register_wide: set[str] = field(default_factory=set)  # Tables of which any row may have been read.
    watched_register_wide: set[str] = field(default_factory=set)  # Declared to touch any subject, whoever owns the row.
    traceable: bool = True  # False once it has read something whose changes these sets would not show.


_reads: ContextVar[Reads | None] = ContextVar("reads", default=None)
_register_wide: ContextVar[bool] = ContextVar("register-wide", default=False)
_bookkeeping: ContextVar[bool] = ContextVar("bookkeeping", default=False)


@contextmanager
def _setting(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@cache
def _models() -> dict[str, Any]:
    return {model._meta.db_table: model for model in apps.get_models(include_auto_created=True)}


@contextmanager
def tracking(declared: Calculation[Any]) -> Iterator[Reads]:
    reads = Reads(owner_of(declared.model)[0])

    def note(execute: Callable[..., Any], sql: Any, *rest: Any) -> Any:
        for table in set(re.findall(r"\w+", str(sql))) & _models().keys():
            model = _models()[table]
            if model is FileChunk or (table in _BOOKKEEPING and _bookkeeping.get()):  # A file is named by its checksum.
                continue
            reads.traceable &= issubclass(model, Audited)
            _note(reads, table, model)
        return execute(sql, *rest)

    with _setting(_reads, reads), connection.execute_wrapper(note):
        yield reads
    reads.register_wide |= reads.own & reads.watched_register_wide


def _note(reads: Reads, table: str, model: Any) -> None:
    is_own = reads.owner is not None and owner_of(model)[0] is reads.owner and not _register_wide.get()
    (reads.own if is_own else reads.register_wide).add(table)


@contextmanager
def finding_results(declared: Calculation[Any]) -> Iterator[None]:
    """Around the reading of one calculation's subjects, results and jobs."""
    if (reads := _reads.get()) is None:
        yield
        return
    with (
        _setting(_register_wide, _register_wide.get() or owner_of(declared.model)[0] is not reads.owner),
        _setting(_bookkeeping, True),
    ):
        _note(reads, results_of(declared.name), declared.model)
        for watched, lookup in declared.watches.items():
            if not _leaves_owner(declared.model, lookup):
                continue
            if not isinstance(watched, str):
                reads.watched_register_wide.add(watched._meta.db_table)
            elif reads.owner and owner_of(calculation(watched).model)[0] is reads.owner:
                reads.traceable = False
        yield


def asking_for(declared: Calculation[Any]) -> None:
    """A status may be remembered from earlier in the reading, when what it read was noted as one owner's own."""
    if (reads := _reads.get()) and reads.owner and _register_wide.get() and owner_of(declared.model)[0] is reads.owner:
        reads.traceable = False


def _leaves_owner(model: Any, lookup: str | None) -> bool:
    owner = owner_of(model)[0]
    for step in [] if lookup is None else lookup.split("__"):
        model = model if step == "pk" else model._meta.get_field(step).related_model
        if owner_of(model)[0] is not owner:
            return True
    return lookup is None


def reading_inputs() -> Any:
    return _setting(_bookkeeping, False)


def reading_for_all() -> Any:
    """Around what the subjects of several owners have in common."""
    return _setting(_register_wide, True)
