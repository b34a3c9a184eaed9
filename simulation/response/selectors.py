"""Reading response plans."""

from typing import Any, cast

from core.errors import InputError
from installations.models import Installation
from riskcalc.drift.response_plan import ResponsePlan
from riskcalc.errors import InvalidInputError
from simulation.response._types import (
    PlanSpec,
)
from simulation.response.models import Plan, PlanResource

# For the ``watches`` of a calculation on installations that reads ``plan_spec``.
WATCHES: dict[Any, str] = {Plan: "response_plans", PlanResource: "response_plans__resources"}


def plan_in_force(installation: Installation) -> Plan | None:
    plans: list[Plan] = list(Plan.objects.filter(installation=installation, in_force=True, retired=False))
    if len(plans) > 1:  # Loads and forms refuse this, but restoring a retired plan can bring it about.
        names = ", ".join(sorted(plan.name for plan in plans))
        raise InputError(f"{installation} has several response plans in force: {names}. Keep one in force.")
    return plans[0] if plans else None


def resources(plan: Plan, tier: int | None = None) -> list[PlanResource]:
    """By tier, arrival and name: the order in which they get the oil, whatever the order of loading."""
    found = PlanResource.objects.filter(plan=plan, retired=False, **({} if tier is None else {"tier": tier}))
    return sorted(found, key=lambda each: (each.tier, each.arrival_h, each.name.casefold()))


def plan_spec(installation: Installation, tier: int | None, plan: Plan | None = None) -> PlanSpec | None:
    """JSON for ``ResponsePlan.from_dict``: that tier of the plan in force, or of ``plan``.

    None where there is nothing to simulate; ``why_no_response`` gives the cause.
    """
    plan = plan or plan_in_force(installation)
    if tier is None or plan is None or not (found := resources(plan, tier)):
        return None
    try:
        return cast(PlanSpec, ResponsePlan(tuple(each.resource for each in found)).to_dict())
    except InvalidInputError as error:
        raise InputError(f"Response plan {plan}, tier {tier}: {error}") from error


def why_no_response(installation: Installation, tier: int | None) -> str:
    """Why a scenario of this tier has no runs with response; empty if it has."""
    plan = plan_in_force(installation)
    if plan is None:
        return "no response plan is in force"
    if tier is None:
        return "no tier is given"
    return "" if resources(plan, tier) else f"the plan has no resources in tier {tier}"
