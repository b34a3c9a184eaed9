"""The outcome of a run, as Markdown."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median

from benchmarks.faults.ledger import Outcome
from benchmarks.faults.trial import Trial


@dataclass
class Tally:
    title: str
    missed: int = 0
    recoveries_s: list[float] = field(default_factory=list)


def _row(tally: Tally) -> str:
    times = tally.recoveries_s
    recovery = f"{median(times):.1f} | {max(times):.1f}" if times else " | "
    return f"| {tally.title} | {len(times)} | {tally.missed} | {recovery} |"


def text(tallies: Sequence[Tally], trial: Trial, compared: Mapping[str, list[str]], *, seconds: float) -> str:
    ledger = trial.ledger
    total = Tally("All", sum(each.missed for each in tallies), [s for each in tallies for s in each.recoveries_s])
    edits = Counter(edit.outcome for edit in ledger.edits)
    lines = [
        "| fault | hit | missed | median recovery (s) | longest (s) |",
        "|---|--:|--:|--:|--:|",
        *map(_row, (*tallies, total)),
        "",
        f"Seed {trial.seed}, {seconds:.0f} s, load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.",
        f"Edits: {edits[Outcome.ACKNOWLEDGED]} acknowledged, {edits[Outcome.REFUSED]} refused, "
        f"{edits[Outcome.UNKNOWN]} left in doubt. Loads: {len(ledger.loads)}. Reports: {len(ledger.reports)}. "
        f"Answers of 503: {sum(answer.status == 503 for answer in ledger.answers)}.",
        f"Compared with a clean register: {sum(map(len, compared.values())):,} rows and outputs, "
        f"with {len(compared.get('oil-budgets', []))} oil budgets.",
        *([f"FAILED: {finding}" for finding in trial.findings] or ["Every check passed."]),
    ]
    return "\n".join(lines)
