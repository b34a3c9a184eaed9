"""Filling the register. Each step is noted in the home when it ends, so an interrupted fill goes on from there."""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import transaction

from benchmarks import harness
from benchmarks.scale import generated
from benchmarks.scale.generated import ACTOR, AUTHORITY, GENERATED, PER_OPERATOR
from core import audit, calculations
from core.access import Role
from core.db import fetch
from core.models import DispatchCursor, Organisation, User
from installations.models import Installation
from reports.submissions import services as submissions
from riskregister.demo import CASES
from riskregister.demo.case import load_case

EVENTS_EACH = 2000
SUBMITTED = 2
# Each round of history edits every row of one table once, and changes no figure by much.
_EDITS = (
    ("barriers_barriertest", "tests = tests + 1"),
    ("spills_scenario", "frequency_per_year = frequency_per_year * 1.001"),
    ("barriers_barriertest", "tests = tests - 1"),
)


def _worked_cases(_count: int) -> None:
    """The demo's four, so that nearly every table has rows and one installation has a drift study."""
    for case in CASES:
        load_case(case, ACTOR)


def _accounts(count: int) -> None:
    """Nobody has a password. The benchmark opens their sessions itself."""
    with audit.recording(ACTOR, GENERATED):
        User.objects.create_user("administrator", None, role=Role.ADMINISTRATOR)
        User.objects.create_user(
            "reviewer", None, role="reviewer", organisation=Organisation.objects.get(name=AUTHORITY)
        )
        for number in range(0, count, PER_OPERATOR):
            operator = Organisation.objects.get(name=generated.operator_name(number))
            for role in (Role.EDITOR, Role.APPROVER):
                User.objects.create_user(f"{role}{number // PER_OPERATOR + 1}", None, role=role, organisation=operator)


def _history(count: int) -> None:
    """Edits through the real triggers, until the chain has its length."""
    rounds = 0
    while (lacking := count * EVENTS_EACH - audit.head().position) > 0:
        table, change = _EDITS[rounds % len(_EDITS)]
        rounds += 1
        with audit.recording(ACTOR, f"Generated edit {rounds}"):
            fetch(f"UPDATE {table} SET {change} WHERE id IN (SELECT id FROM {table} ORDER BY id LIMIT %s)", [lacking])
    _analyse(count)


def _results(_count: int) -> None:
    failed = calculations.recompute()
    harness.expect(not failed, "; ".join(f"{each.subject}: {each.error}" for each in failed))


def _submissions(count: int) -> None:
    """A draft from every operator. The first ones are approved, frozen, signed and sent."""
    authority, year = Organisation.objects.get(name=AUTHORITY), submissions.reporting_years()[0]
    for number in range(count // PER_OPERATOR):
        editor, approver = (User.objects.get(username=f"{role}{number + 1}") for role in ("editor", "approver"))
        installation = Installation.objects.get(name=generated.installation_name(number * PER_OPERATOR))
        draft = submissions.create_draft(installation=installation, authority=authority, year=year, actor=editor)
        if number < SUBMITTED:
            submissions.submit(submission=submissions.approve(submission=draft, actor=approver), actor=editor)


def _dispatched(_count: int) -> None:
    """Every result is fresh. Workers that had run all along would have nothing left to look at."""
    DispatchCursor.objects.update_or_create(pk=1, defaults={"position": audit.head().position})


def _analyse(_count: int) -> None:
    """What autovacuum would have done over the years that such a register takes to grow."""
    fetch("VACUUM ANALYZE")


def _whole(step: Callable[[int], None]) -> Callable[[int], None]:
    return transaction.atomic(step)


STEPS: dict[str, Callable[[int], None]] = {
    "worked cases": _worked_cases,
    "installations": _whole(generated.installations),
    "barriers": _whole(generated.barriers),
    "criteria": _whole(generated.criteria),
    "accounts": _accounts,
    "budgets": generated.budgets,
    "accidents": generated.accidents,
    "history": _history,
    "results": _results,
    "submissions": _submissions,
    "dispatched": _dispatched,
    "statistics": _analyse,
}


def fill(count: int) -> dict[str, float]:
    """Returns the seconds that each step took, now or when the home was filled."""
    notes = Path(settings.RISKREGISTER_HOME, "scale.json")
    state: dict[str, Any] = json.loads(notes.read_text()) if notes.exists() else {"installations": count, "steps": {}}
    if not notes.exists() and Installation.objects.exists():
        sys.exit(f"{notes.parent} holds a register that this benchmark did not make. Give an empty folder.")
    if state["installations"] != count:
        sys.exit(f"{notes.parent} was filled with {state['installations']} installations, not {count}.")
    for name, step in STEPS.items():
        if name not in state["steps"]:
            notes.write_text(json.dumps(state))
            print(f"Filling: {name}", file=sys.stderr, flush=True)
            start = time.perf_counter()
            step(count)
            state["steps"][name] = time.perf_counter() - start
    notes.write_text(json.dumps(state))
    return dict(state["steps"])
