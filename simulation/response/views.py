"""The response plan and its effectiveness on the installation's page, and the values that a resource runs with."""

from core import calculations
from core.pages import Panel, panel
from core.views.lookup import Request
from installations.models import Installation
from simulation.response.models import EFFECTIVENESS, Plan, PlanResource
from simulation.response.summary import Summary, parameters, plan_context, resource_rows


@panel(Installation, order=47, tab="Response")
def response_plan(request: Request, record: Installation) -> Panel:
    can_change = Installation.objects.restrict(request.user, "change").filter(pk=record.pk).exists()
    context = plan_context(record) | {"installation": record, "can_change": can_change}
    return Panel("Response plan", "simulation/response/_plan.html", context)


@panel(Installation, order=48, tab="Response")
def response_effectiveness(request: Request, record: Installation) -> Panel | None:
    status = calculations.status(EFFECTIVENESS, record)
    if status is None and not Plan.objects.active().filter(installation=record, in_force=True).exists():
        return None
    summary = Summary(status.result) if status and status.result else None
    context = {"installation": record, "status": status, "summary": summary}
    return Panel(
        "Response effectiveness", "simulation/response/_effectiveness.html", context, [status] if status else []
    )


@panel(Plan)
def plan_resources(request: Request, record: Plan) -> Panel:
    can_change = Plan.objects.restrict(request.user, "change").filter(pk=record.pk).exists()
    context = {"plan": record, "resources": resource_rows(record), "can_change": can_change}
    return Panel("Resources", "simulation/response/_plan.html", context | {"installation": record.installation})


@panel(PlanResource)
def resource_values(request: Request, record: PlanResource) -> Panel:
    return Panel("Values that the model uses", "simulation/response/_values.html", {"values": list(parameters(record))})
