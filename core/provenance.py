"""Where a result comes from: the results that it used, and its input rows as they were when it was computed.

The result's inputs are read again in the register as it was then. That shows which results and tables they touch, and
the calculation's ``watches`` say which rows of those tables belong to the subject.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django.db import connection

from core import audit
from core.access import Actor, is_administrator
from core.calculations import calculation, calculations, status
from core.calculations._earlier import earlier_results
from core.calculations._graph import graph
from core.calculations.status import Reading, readings
from core.models import Audited, AuditEvent, Record, Result, SourceFile
from core.tables import table_of

Watches = Mapping[type[Audited] | str, str | None]
INEXACT = (
    "Today's program does not read the same inputs from the register as it was then, most likely because the method "
    "has changed. The lists of results and rows may be incomplete. The result's stored inputs are exact."
)
HIDDEN = "Some of the results that it used belong to others, and are not shown."


@dataclass(frozen=True)
class Step:
    """A result, and how far upstream it is: 0 for the one that is traced."""

    result: Result
    depth: int
    title: str
    subject: str


@dataclass(frozen=True)
class Group:
    """The input rows of one table."""

    model: type[Audited]
    pks: Sequence[int]
    whole_table: bool = False  # The calculation chooses among all its rows, so not each of them need count.

    @property
    def name(self) -> str:
        table = table_of(self.model)
        return table.name if table else self.model._meta.db_table

    @property
    def title(self) -> str:
        table = table_of(self.model)
        return table.title if table else str(self.model._meta.verbose_name_plural).capitalize()


@dataclass(frozen=True)
class InputRow:
    event: AuditEvent  # The last change by then, with the whole row as ``after``.
    source: SourceFile | None  # The file that set the row, if the reader may open it.

    @property
    def from_file(self) -> bool:
        return bool((self.event.after or {}).get("source_id"))


@dataclass(frozen=True)
class Trace:
    steps: list[Step]  # The result itself, then those upstream, each once and depth first.
    groups: list[Group]
    notices: list[str]


def trace(result: Result, actor: Actor) -> Trace:
    """Only what the actor may see today. The caller checks the result itself. Not for use inside ``audit.as_of``."""
    if result.calculation not in {each.name for each in calculations()}:
        return Trace([Step(result, 0, result.calculation, f"#{result.subject_id}")], [], [INEXACT])
    exact, subject, used, groups = _replay(result, result.computed_at)
    visible = Result.objects.restrict(actor).defer("inputs_json", "output_json").in_bulk([pk for pk, *_ in used])
    steps = [Step(result, 0, calculation(result.calculation).title, subject)]
    steps += [
        Step(visible[pk], depth, calculation(visible[pk].calculation).title, name)
        for pk, depth, name in used
        if pk in visible
    ]
    scoped = [Group(each.model, _visible(each, actor), each.whole_table) for each in groups]
    notices = []
    if not exact:
        notices.append(INEXACT)
    if len(visible) < len(used):
        notices.append(HIDDEN)
    return Trace(steps, [each for each in scoped if each.pks], notices)


def is_current(result: Result) -> bool:
    """Whether today's inputs give this result's fingerprint. Never for a calculation that an upgrade has dropped."""
    is_known = any(each.name == result.calculation for each in calculations())
    today = status(result.calculation, result.subject_id) if is_known else None
    return today is not None and today.fingerprint == result.fingerprint


def input_rows(result: Result, model: type[Audited], pks: Sequence[int], actor: Actor) -> list[InputRow]:
    """Some rows of a group, from the trail. An upgrade may add to a row's values, but is not its author."""
    events = AuditEvent.objects.filter(
        table_name=model._meta.db_table, row_id__in=pks, seal__position__lte=result.audit_position
    )
    latest = events.order_by("row_id", "-id").distinct("row_id")
    images = dict(latest.values_list("row_id", "after"))
    authored = list(latest.exclude(action="schema"))
    for event in authored:
        event.action, event.before, event.after = "insert", None, images[event.row_id] or {}
    sources = {each.row_id: (each.after or {}).get("source_id") for each in authored}
    files = SourceFile.objects.restrict(actor).defer("report").in_bulk(set(sources.values()) - {None})
    return [InputRow(event, files.get(sources[event.row_id])) for event in authored]


def rows_behind(watches: Watches, model: type[Audited], pks: Iterable[int]) -> dict[type[Audited], set[int] | None]:
    """The rows that these watches lead to, through other calculations too. None stands for a whole table."""
    found: dict[type[Audited], set[int] | None] = {}
    for watched, lookup in watches.items():
        reached = None if lookup is None else _follow(model, pks, lookup)
        more = {watched: reached} if not isinstance(watched, str) else _behind_calculation(watched, reached)
        for each, rows in more.items():
            known = found.get(each, set())
            found[each] = None if rows is None or known is None else known | rows
    return found


def _behind_calculation(name: str, pks: set[int] | None) -> dict[type[Audited], set[int] | None]:
    node = graph()[name]
    model = node.calculation.model
    subjects = set(model.objects.values_list("pk", flat=True)) if pks is None else pks
    watches: dict[type[Audited] | str, str | None] = dict([*node.tables.items(), *node.needs.items()])
    return rows_behind(watches, model, subjects)


def _follow(model: type[Audited], pks: Iterable[int], lookup: str) -> set[int]:
    return set(model.objects.filter(pk__in=pks).order_by().values_list(lookup, flat=True)) - {None}


def _visible(group: Group, actor: Actor) -> Sequence[int]:
    if is_administrator(actor):
        return group.pks
    return sorted(group.model.objects.restrict(actor).filter(pk__in=group.pks).values_list("pk", flat=True))


@lru_cache(maxsize=32)  # The past never changes. The time tells apart the results of a restored register.
def _replay(result: Result, _computed_at: object) -> tuple[bool, str, list[tuple[int, int, str]], list[Group]]:
    """Whether the same inputs came out again, the subject's name, the results upstream, and the rows."""
    declared, names = calculation(result.calculation), set[str]()
    read: list[Reading] = []
    stored_inputs = result.inputs_json  # If the field was deferred, it cannot be read in the past.

    def note_tables(execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        names.update(re.findall(r'(?:FROM|JOIN) "(\w+)"', sql))
        return execute(sql, *rest)

    with audit.as_of(result.audit_position, only_reading=True):
        token = readings.set(read)
        try:
            with connection.execute_wrapper(note_tables), earlier_results():
                then = status(declared.name, result.subject_id)
        finally:
            readings.reset(token)
        exact = then is not None and then.inputs_json == stored_inputs
        groups = [Group(declared.model, [result.subject_id])]
        for watched, lookup in graph()[declared.name].tables.items():
            if watched._meta.db_table in names or not exact:
                rows = watched.objects.filter(retired=False) if issubclass(watched, Record) else watched.objects.all()
                if lookup:
                    rows = rows.filter(pk__in=_follow(declared.model, [result.subject_id], lookup))
                pks = set(rows.values_list("pk", flat=True))
                if watched is declared.model:
                    pks.update(groups.pop(0).pks)
                groups.append(Group(watched, sorted(pks), whole_table=not lookup))
        used = list(_upstream(read[-1].used, 1, set())) if then else []
        return exact, str(then.subject) if then else f"#{result.subject_id}", used, groups


def _upstream(read: Iterable[Reading], depth: int, seen: set[int]) -> Iterator[tuple[int, int, str]]:
    for each in read:
        if (result := each.status.result) and result.pk not in seen:
            seen.add(result.pk)
            yield result.pk, depth, str(each.status.subject)
            yield from _upstream(each.used, depth + 1, seen)
