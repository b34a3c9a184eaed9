"""The checks as rows, and those as text for a terminal and as docs/validation.md."""

import textwrap
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby

from django.utils.module_loading import import_string

from core.work import progress
from riskregister.validation import NOT_CHECKED, SCREENING
from riskregister.validation.check import AGREES, KNOWN, MISS, Check

Row = dict[str, str]
# Each topic's checks, which are imported only when asked for, and its methods' pages.
TOPICS = {
    "Risk indexes": ("risk.risk_indexes", "risk-indexes chain studies"),
    "Costs and decisions": ("risk.decisions", "costs controls criteria"),
    "Barriers and escalation": ("barriers.barriers", "barriers escalation"),
    "Bayesian networks": ("barriers.networks", "networks"),
    "Coastal risk": ("coastal.coastal_risk", "coastal-risk"),
    "Accidents, groundings and fires": ("ships.accidents", "accident-history ship-spills"),
    "Ship collisions and sea areas": ("ships.ship_collisions", "ship-collisions sea-area-risk"),
    "Offshore sites": ("sites.offshore_sites", "offshore-sites"),
    "Drift and response against closed forms": ("drift.closed_forms", "drift response"),
    "Drift against OpenOil": ("drift.against_openoil", "drift-validation"),
    "Weathering and oils": ("weathering.processes", "drift oils"),
}
COLUMNS = {"what": "what", "source": "source", "expected": "published or peer", "ours": "ours"}
COLUMNS |= {"tolerance": "tolerance", "verdict": "verdict"}


def rows(topics: Sequence[str] = tuple(TOPICS)) -> list[Row]:
    found = []
    for topic in progress.counted(topics, "Validating (the first run compiles the drift model)", unit="topics"):
        checks: Callable[[], Iterable[Check]] = import_string(f"{__package__}.{TOPICS[topic][0]}")
        found += [check.row(topic) for check in checks()]
    return found


def summary(found: Sequence[Row]) -> str:
    count = Counter(row["verdict"] for row in found)
    return f"Checks: {len(found)}. Agree: {count[AGREES]}. Known differences: {count[KNOWN]}. Misses: {count[MISS]}."


def text(found: Sequence[Row]) -> str:
    lines = []
    for topic, group in groupby(found, lambda row: row["topic"]):
        lines += ["", topic, f"  {'verdict':<18}{'expected':>14}{'ours':>14}{'tolerance':>11}  what [source]"]
        for row in group:
            lines.append("  {verdict:<18}{expected:>14}{ours:>14}{tolerance:>11}  {what} [{source}]".format(**row))
            if row["note"]:
                lines.append(" " * 61 + row["note"])
    return "\n".join([*lines[1:], "", "Not checked:", *_listed((SCREENING, *NOT_CHECKED))])


def markdown(found: Sequence[Row]) -> str:
    opening = (
        f"**{summary(found)}** Written by `riskregister validate --markdown`, which computes every figure under "
        "*ours* anew, needs no database, and fails on a miss.",
        SCREENING,
        "A tolerance is the source's rounding where that can be met; the others are our own choice. A "
        "**known difference** lies outside its tolerance, for the cause below its table; it becomes a miss if our "
        "figure moves. Where the source is a formula or says *by hand*, the row shows that the code solves its "
        "equation, and not that the equation is right.",
    )
    lines = ["# Validation", *(line for each in opening for line in ("", textwrap.fill(each, 120)))]
    lines += ["", "## Not checked here", "", *_listed(NOT_CHECKED)]
    for topic, grouped in groupby(found, lambda row: row["topic"]):
        group, pages = list(grouped), ", ".join(f"[{name}](methods/{name}.md)" for name in TOPICS[topic][1].split())
        notes = list(dict.fromkeys(row["note"] for row in group if row["note"]))
        lines += ["", f"## {topic}", "", f"Methods: {pages}.", "", _line(COLUMNS.values()), "|---" * len(COLUMNS) + "|"]
        for row in group:
            mark = f" ({notes.index(row['note']) + 1})" if row["note"] else ""
            verdict = row["verdict"] if row["verdict"] == AGREES else f"**{row['verdict']}**{mark}"
            lines.append(_line((row | {"verdict": verdict})[name] for name in COLUMNS))
        if notes:
            lines += ["", *(f"{number}. {note}" for number, note in enumerate(notes, 1))]
    return "\n".join(lines)


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _listed(sentences: Iterable[str]) -> Iterator[str]:
    return (textwrap.fill(each, 120, initial_indent="- ", subsequent_indent="  ") for each in sentences)
