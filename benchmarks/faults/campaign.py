"""The run: fault after fault with the checks between them, and at the end a clean recomputation."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from io import StringIO
from pathlib import Path
from random import Random
from typing import NamedTuple

from django.core.management import CommandError, call_command, load_command_class

from benchmarks.faults import checks, doubles, inputs, reading, summary, uploads, workers
from benchmarks.faults.client import Broken
from benchmarks.faults.ledger import Ledger, Row
from benchmarks.faults.mailbox import Mailbox
from benchmarks.faults.site import Site
from benchmarks.faults.summary import Tally
from benchmarks.faults.trial import Missed, Trial
from benchmarks.harness import ROOT
from core.db import fetch
from core.errors import InputError

MAX_MISSES = 25  # In a row.
COMPILING_S = 900  # The first study of a checkout compiles the drift model.


class Kind(NamedTuple):
    title: str
    inflict: Callable[[Trial, int], str]  # Takes the number of its earlier hits, and returns what was in flight.
    share: int  # Of a hundred faults. Those that write a PDF or wait for a resend are slow, and so rarer.


KINDS = {
    "pool-process": Kind("Pool process killed mid-study", workers.pool_process, 12),
    "worker": Kind("Whole worker killed mid-study", workers.whole_worker, 10),
    "calculation": Kind("Whole worker killed mid-calculation", workers.calculating_worker, 4),
    "report": Kind("Pool process killed mid-report", workers.reporting_worker, 3),
    "broker": Kind("Broker's queue lost", workers.broker, 12),
    "database-load": Kind("PostgreSQL killed mid-load", uploads.database_mid_load, 14),
    "database-study": Kind("PostgreSQL killed mid-study", workers.database_mid_study, 5),
    "web-body": Kind("Web process killed mid-upload", uploads.web_mid_body, 11),
    "web-load": Kind("Web server killed mid-load", uploads.web_mid_load, 12),
    "twice": Kind("Every task delivered twice", doubles.delivered_twice, 6),
    "clients": Kind("20 clients save at once", doubles.many_clients, 11),
}


def plan(kinds: Sequence[str], count: int, seed: int) -> list[str]:
    """Each kind once, and then whichever is furthest behind its share; in an order that the seed decides."""
    chosen = list(kinds[:count])
    while len(chosen) < count:
        chosen.append(min(kinds, key=lambda kind: (chosen.count(kind) + 0.5) / KINDS[kind].share))
    Random(seed).shuffle(chosen)
    return chosen


def run(folder: Path, mailbox: Mailbox, kinds: Sequence[str], *, count: int, seed: int) -> bool:
    """Print the summary, and return whether every check passed."""
    site, started = Site(folder), time.monotonic()
    tallies = {kind: Tally(KINDS[kind].title) for kind in kinds}
    with site.running():
        trial, compared = Trial(site, seed), {}
        try:
            _warm_up(trial)
            for number, kind in enumerate(plan(kinds, count, seed), 1):
                _say(f"{number}/{count} {kind}: {_hit(trial, kind, tallies[kind], number)}")
                _check(trial, mailbox)
            trial.note(trail_whole())
            compared = reading.figures()
            trial.note(checks.same_results(compared, _clean_figures(site, trial.ledger)))
        except Broken as error:
            trial.note([f"The run could not go on. {error}", *reading.not_fresh()])
    print(summary.text(list(tallies.values()), trial, compared, seconds=time.monotonic() - started))
    return not trial.findings


def _warm_up(trial: Trial) -> None:
    """Also stores the first load, whose rows the later ones change."""
    if fetch("SELECT current_setting('fsync'), current_setting('synchronous_commit')") != [("on", "on")]:
        raise Broken("PostgreSQL does not flush its commits.")
    load = inputs.new_load(0, trial.random)
    trial.client.confirm(load, trial.client.preview(load))
    trial.recover(patience_s=COMPILING_S)


def _hit(trial: Trial, kind: str, tally: Tally, number: int) -> str:
    for attempt in range(MAX_MISSES):
        trial.random.seed(f"{trial.seed} {number} {attempt}")  # A miss then changes no later fault.
        try:
            seen = KINDS[kind].inflict(trial, len(tally.recoveries_s))
        except Missed:
            tally.missed += 1
            trial.recover()
        else:
            tally.recoveries_s.append(trial.recover())
            return f"{seen}. Recovered in {tally.recoveries_s[-1]:.1f} s."
    raise Broken(f"The fault {kind} missed {MAX_MISSES} times in a row.")


def _check(trial: Trial, mailbox: Mailbox) -> None:
    known = len(trial.findings)
    trial.check_writes()
    trial.note(checks.answers_clear(trial.ledger.answers))
    trial.note(checks.results_once(reading.result_history()))
    trial.note(checks.mail_once(trial.ledger.mails, inputs.ADDRESS, mailbox.received))
    trial.note([f"The temporary file {path.name} was left behind." for path in trial.site.temporary_files()])
    for finding in list(trial.findings)[known:]:
        _say(f"  FAILED: {finding}")


def trail_whole() -> Iterator[str]:
    """The command `verify`, on the database that is open already."""
    command, findings = load_command_class("reports", "verify"), StringIO()
    command.start_database = lambda: None
    try:
        call_command(command, stdout=findings)
    except (CommandError, InputError) as error:
        yield f"{error} {findings.getvalue()}"


def final_tables(ledger: Ledger, stored: checks.Stored) -> dict[str, list[Row]]:
    """The values are the ledger's. The register only tells which of the unanswered writes it has."""
    final = inputs.first_tables()
    for name, rows in final.items():
        for row in rows:
            key = inputs.key_of(name, row)
            for edit in reversed(checks.lineage(ledger.edits, stored[key]["description"]) if key in stored else []):
                row |= edit.values | {"description": edit.mark}
    loads = checks.stored_loads(ledger.loads, stored)
    final["scenarios"] += [*loads[-1].shared, *(row for load in loads for row in load.own)]
    return final


def _clean_figures(site: Site, ledger: Ledger) -> dict[str, list[str]]:
    given, figures = site.folder / "final-inputs.json", site.folder / "clean-figures.json"
    given.write_text(json.dumps(final_tables(ledger, reading.records())))
    environment = os.environ | {"RISKREGISTER_HOME": str(site.clean_home.path)}
    command = [sys.executable, "-m", "benchmarks.faults.clean", given, figures]
    subprocess.run(command, cwd=ROOT, env=environment, check=True)
    return json.loads(figures.read_text())


def _say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)
