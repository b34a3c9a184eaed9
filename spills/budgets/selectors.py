"""Reading budget sets."""

from collections.abc import Iterable
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When

from core.errors import InputError
from spills.budgets import simulated
from spills.budgets.models import BudgetSet
from spills.budgets.runs import Runs, checksum, unpack

SET_STATES = ("current", "outdated", "superseded", "withdrawn", "unused")


def studied(lookup: str) -> Q:
    """The installation that ``lookup`` leads to has a drift study."""
    found = Q(pk=0)
    for simulator in simulated.simulators:
        found |= Q(**{f"{lookup}__in": simulator.installations()})
    return found


def loaded_sets() -> QuerySet[BudgetSet]:
    """The sets in force that came from files."""
    found: QuerySet[BudgetSet] = BudgetSet.objects.active().filter(origin=BudgetSet.Origin.FILE)
    return found


def same_basis() -> Q:
    return Q(**{name: F(f"scenario__{name}") for name in BudgetSet.BASIS})


def with_state(sets: QuerySet[BudgetSet]) -> QuerySet[Any]:
    """Annotates ``state``, one of SET_STATES, and leaves the runs unread. Only a current set counts."""
    of_studies = Q(retired=False, origin=BudgetSet.Origin.SIMULATION)
    stored = list(sets.filter(of_studies).values_list("pk", "scenario_id", "response", "sha256"))
    today = {key: each.sha256 for key, each in simulated.read({row[1] for row in stored}).items()}
    fresh = [pk for pk, scenario, response, sha256 in stored if today.get((scenario, response)) == sha256]
    state = Case(
        When(pk__in=[0, *fresh], then=Value("current")),
        When(of_studies, then=Value("unused")),
        When(Q(retired=False) & same_basis(), then=Value("current")),
        When(retired=False, then=Value("outdated")),
        When(Exists(BudgetSet.objects.filter(supersedes=OuterRef("pk"))), then=Value("superseded")),
        default=Value("withdrawn"),
    )
    return sets.defer("data").annotate(state=state)


def runs_by_checksum(checksums: Iterable[str]) -> dict[str, Runs]:
    """The runs of these sets, in force or not. No figure is ever computed from bytes that fail their checksum."""
    wanted = set(checksums)
    stored = BudgetSet.objects.filter(sha256__in=wanted).order_by("sha256", "pk").distinct("sha256")
    found = {name: unpack(data) for name, data in stored.values_list("sha256", "data") if checksum(data) == name}
    if lost := wanted - found.keys():
        raise InputError(f"The budget set {min(lost)[:12]} is missing or was altered. Run `riskregister verify`.")
    return found
