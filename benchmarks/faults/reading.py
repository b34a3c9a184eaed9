"""Reading the register under test. Nothing here computes a result or wakes a worker."""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.db.models import F

from benchmarks.faults import inputs
from benchmarks.faults.ledger import Key
from core import audit, tables
from core.calculations.base import calculations
from core.calculations.status import statuses
from core.db import _space, fetch, snapshot
from core.models import DispatchCursor, Job, Message, Part, Result, SourceFile
from reports.schedules.models import ScheduledReport
from spills.scenarios.models import Scenario


class Holder(NamedTuple):
    number: int  # Of the lease.
    pid: int  # Of the worker's process; 0 for another client.
    statement: str
    waits: bool  # For another advisory lock.


def holders(name: str) -> list[Holder]:
    rows = fetch(
        "SELECT objid::bigint, application_name, query, wait_event IS NOT DISTINCT FROM 'advisory'"
        " FROM pg_locks JOIN pg_stat_activity USING (pid)"
        " WHERE locktype = 'advisory' AND granted AND objsubid = 2 AND classid::bigint = %s",
        [_space(name)],
    )
    return [Holder(number, int(name) if name.isdigit() else 0, *rest) for number, name, *rest in rows]


def parts_done(pk: int) -> tuple[int, int]:
    """Done and planned, for the job of a part that is being computed. Zeros for any other part."""
    seconds = Part.objects.filter(job__parts__in=Part.objects.filter(pk=pk, seconds=None, attempts__gt=0))
    done = [each is not None for each in seconds.values_list("seconds", flat=True)]
    return sum(done), len(done)


def has_work() -> bool:
    """Whether the register knows of anything that it still has to do."""
    return (
        Job.objects.filter(requested__gt=F("handled")).exists()
        or not DispatchCursor.objects.filter(position=audit.head().position).exists()
        or ScheduledReport.objects.exclude(state=ScheduledReport.State.DONE).exists()
        or Message.objects.filter(state=Message.State.PENDING).exists()
    )


def not_fresh() -> Iterator[str]:
    for declared in calculations():
        for each in statuses(declared.name).values():
            if not each.fresh:
                yield f"{declared.name} of {each.subject} is {each.state}. {each.error}".strip()


def left_stale() -> list[str] | None:
    """None while there is work. What is not fresh after that would wait for the sweep, or for ever."""
    with snapshot():
        return None if has_work() else list(not_fresh())


def records() -> dict[Key, dict[str, Any]]:
    sources = Scenario.objects.values_list("installation__name", "code", "source__sha256")
    source_of = {Key("scenarios", *key): sha256 for *key, sha256 in sources}
    rows = {inputs.key_of(name, row): row for name in ("scenarios", "studies") for row in _rows(tables.table(name))}
    return {key: {**row, "source": source_of.get(key)} for key, row in rows.items()}


def primary_keys() -> dict[Key, int]:
    scenarios = Scenario.objects.values_list("installation__name", "code", "pk")
    study = tables.table("studies").model.objects.get()
    return {inputs.STUDY: study.pk} | {Key("scenarios", *key): pk for *key, pk in scenarios}


def source_files() -> list[tuple[str, bytes | None]]:
    return [(source.sha256, _content(source)) for source in SourceFile.objects.filter(table="scenarios")]


def _content(source: SourceFile) -> bytes | None:
    try:
        with source.open() as file:
            return file.read()
    except FileNotFoundError:
        return None


def result_history() -> list[tuple[str, int, str]]:
    return list(Result.objects.order_by("pk").values_list("calculation", "subject_id", "fingerprint"))


def figures() -> dict[str, list[str]]:
    """Every result table, the budgets, and each result's fingerprint and whole output, at full precision."""
    names = [each.name for each in tables.tables() if isinstance(each, tables.ResultTable)]
    found = {
        name: sorted(json.dumps(row, default=str) for row in _rows(tables.table(name)))
        for name in (*names, "oil-budgets")
    }
    for declared in calculations():
        found[f"The output of {declared.name}"] = sorted(
            f"{each.subject} {each.latest.fingerprint} {each.latest.output_json}"
            for each in statuses(declared.name).values()
            if each.latest
        )
    return found


def _rows(table: tables.Table) -> list[dict[str, Any]]:
    return list(table.rows(inputs.ACTOR, tables.Query()))
