"""Edits, exports, `verify` and the sweep."""

import math
import os
import time
from collections.abc import Iterator, Sequence

from django.db import transaction
from django.db.models import Sum

from benchmarks import harness
from benchmarks.scale import generated
from benchmarks.scale.pages import percentile
from benchmarks.scale.serving import Site, settle
from core import audit, calculations, tables
from core.calculations.confirming import confirm
from core.calculations.dispatch import sweep
from core.db import fetch
from core.models import ConfirmationCursor, Job, Result
from core.tables.services import save_record
from riskregister.embedded.presence import wait_until
from spills.budgets.models import BudgetSet
from spills.risk.calculations import RISK_INDEXES
from spills.risk.summary import Summary
from spills.scenarios.models import Scenario

EDITS = 10
EXPORTED = ("oil-budgets", "audit", "accidents")
Table = Iterator[Sequence[object]]


def _edit(site: Site, installation: str, frequency: float) -> tuple[float, float]:
    """Seconds to fresh indexes; and for the overview right after that, while the results downstream still follow."""
    scenario = Scenario.objects.get(installation__name=installation, code="S10")
    results = calculations.results(RISK_INDEXES, scenario.installation)
    before = results.first()
    start = time.perf_counter()
    texts = {"frequency_per_year": repr(frequency)}
    save_record(table=tables.table("scenarios"), actor=generated.ACTOR, pk=scenario.pk, texts=texts)
    harness.expect(wait_until(results.filter(pk__gt=before.pk).exists, 300), "the worker computed nothing")
    with calculations.viewing():
        result = calculations.status(RISK_INDEXES, scenario.installation).result
    seconds = time.perf_counter() - start
    harness.expect(result, "the indexes are still stale")
    overview = site.visitors["administrator"].get("/")
    was, now = (Summary(scenario.installation, each).released.expected_t_per_year for each in (before, result))
    change = (frequency - scenario.frequency_per_year) * scenario.rate_t_per_day * scenario.duration_h / 24
    harness.expect(math.isclose(now, was + change), f"{now} t a year released")
    settle()
    return seconds, overview.seconds


def edits(site: Site) -> Table:
    yield "from the edit of a frequency to", "edits", "best (s)", "median (s)", "worst (s)"
    overviews = []
    for name, what in {generated.installation_name(1): "8,028 loaded budgets", "Prudence": "a drift study"}.items():
        first = Scenario.objects.get(installation__name=name, code="S10").frequency_per_year
        wanted = [first * (1 + step / 100) for step in range(1, EDITS)]
        seconds, after = zip(*(_edit(site, name, each) for each in [*wanted, first]), strict=True)
        overviews += after
        yield f"Fresh indexes, with {what}", EDITS, *(f"{percentile(seconds, at):.2f}" for at in (1e-3, 0.5, 1))
    spread = (f"{percentile(overviews, at):.2f}" for at in (1e-3, 0.5, 1))
    yield "The administrator's overview, opened right after each", len(overviews), *spread


def _stored_rows(table: str) -> int:
    return tables.table(table).rows(generated.ACTOR).count()


def downloads(site: Site) -> Table:
    yield "download", "rows", "MB", "first byte (s)", "time (s)", "web process before (MB)", "at most (MB)"
    for table in EXPORTED:
        rows, lines, size, before = _stored_rows(table), 0, 0, site.web_memory_mb()
        start, first_s, peak = time.perf_counter(), 0.0, before
        with site.visitors["administrator"].open(f"/tables/{table}/export/") as response:
            while piece := response.read(2**20):
                first_s = first_s or time.perf_counter() - start
                lines, size, peak = lines + piece.count(b"\n"), size + len(piece), max(peak, site.web_memory_mb())
        seconds = time.perf_counter() - start
        harness.expect(lines == rows + 1, f"{lines:,} lines of {table} for {rows:,} rows")
        yield table, f"{rows:,}", round(size / 1e6), f"{first_s:.1f}", f"{seconds:.1f}", round(before), round(peak)


def commands() -> Table:
    yield "command", "time (s)", "peak memory (MB)"
    lines = [("export", "oils"), *(("export", table) for table in EXPORTED), ("verify",), ("recompute",)]
    for line in lines:
        run = harness.command(*line, *["-o", os.devnull] * (line[0] == "export"))
        yield f"`{' '.join(line)}`", f"{run.seconds:.1f}", round(run.peak_mb)


def upkeep(filling: dict[str, float]) -> Table:
    yield "upkeep, in one process", "time (s)", "its processor time (s)"
    ConfirmationCursor.objects.all().delete()
    for name, work in {"Confirming every result anew": lambda: confirm(wait=True), "The sweep": sweep}.items():
        start, used = time.perf_counter(), time.process_time()
        work()
        yield name, f"{time.perf_counter() - start:.1f}", f"{time.process_time() - used:.1f}"
    harness.expect(not Job.objects.exclude(error="").exists(), "a calculation failed")
    yield "Computing every result, when the register was filled", f"{filling['results']:.0f}", ""


def chain() -> Table:
    """The chain's lock is held while a transaction commits, so that time bounds all writers together."""
    yield "events in a transaction", "transactions", "median commit (ms)", "events a second, at most"
    first = "SELECT id FROM barriers_barriertest ORDER BY id LIMIT %s"
    edit = f"UPDATE barriers_barriertest SET tests = tests + %s WHERE id IN ({first})"
    for events, transactions in ((1, 100), (1000, 4)):
        seconds = []
        for number in range(transactions):  # Every second one undoes the one before.
            with transaction.atomic():
                fetch(edit, [(-1) ** number, events])
                start = time.perf_counter()
            seconds.append(time.perf_counter() - start)
        median = percentile(seconds, 0.5)
        yield f"{events:,}", transactions, f"{1000 * median:.1f}", f"{events / median:,.0f}"


def sizes() -> Table:
    yield "stored", "rows", "MB, with indexes"
    budgets = BudgetSet.objects.active().aggregate(runs=Sum("runs"))["runs"]
    parts = {
        "Oil budgets": (budgets, ["spills_budgetset"]),
        "Audit events": (audit.head().position, ["core_auditevent", "core_auditseal"]),
        "Accidents": (_stored_rows("accidents"), ["accidents_accident"]),
        "Results": (Result.objects.count(), ["core_result"]),
    }
    for name, (rows, relations) in parts.items():
        size = fetch("SELECT sum(pg_total_relation_size(name)) FROM unnest(%s::text[]) name", [relations])[0][0]
        yield name, f"{rows:,}", f"{int(size) / 1e6:,.0f}"
    yield "The whole database", "", f"{fetch('SELECT pg_database_size(current_database())')[0][0] / 1e6:,.0f}"
