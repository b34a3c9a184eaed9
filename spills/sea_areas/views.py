"""The risk of a scenario in a sea area, on the page of either, and the button that makes spill scenarios."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from core.access import is_administrator
from core.pages import Panel, list_panel, panel
from core.tables import Query, Table
from core.views.lookup import Request
from core.views.posting import posted, refusals_shown
from installations.models import SeaArea
from shipping.parameters.models import ShippingScenario
from shipping.parameters.selectors import baseline
from spills.scenarios.models import Scenario
from spills.sea_areas import services
from spills.sea_areas.forms import AdoptForm
from spills.sea_areas.summary import Summary

MOST_DRAWN = 25  # Installations. The compartments' curves read all their runs.


def _chosen(request: Request, name: str, model: Any) -> Any:
    return next((each for each in model.objects.active() if str(each.pk) == request.GET.get(name)), None)


def _panel(request: Request, scenario: ShippingScenario | None, area: SeaArea | None, **choice: Any) -> Panel:
    summary = scenario and Summary(scenario, area, request.user)
    context = {"summary": summary, "can_adopt": Scenario.writable_by(request.user), **choice}
    context["most_drawn"] = MOST_DRAWN
    if summary and summary.status.latest:
        # Read here, because a template's "if" would swallow an error, and the warnings with it.
        context["notices"] = summary.notices + summary.combined.notices
    return Panel("Spill risk", "spills/sea_areas/_panel.html", context, statuses=summary.statuses if summary else [])


@panel(ShippingScenario, order=5)
def scenario_risk(request: Request, record: ShippingScenario) -> Panel | None:
    if record.retired:
        return None
    return _panel(request, record, _chosen(request, "area", SeaArea), areas=SeaArea.objects.active())


@panel(SeaArea, order=60, tab="Spill risk")
def area_risk(request: Request, record: SeaArea) -> Panel | None:
    if record.retired:
        return None
    scenario = _chosen(request, "scenario", ShippingScenario) or baseline()
    return _panel(request, scenario, record, scenarios=ShippingScenario.objects.active())


@list_panel("spill-frequencies")
def risk_pages(request: Request, table: Table, query: Query) -> Panel | None:
    scenarios = list(ShippingScenario.objects.active())
    return Panel("Totals and maps", "spills/sea_areas/_links.html", {"scenarios": scenarios}) if scenarios else None


@require_http_methods(["GET", "HEAD", "POST"])
def adopt(request: Request) -> HttpResponse:
    user = request.user
    if not Scenario.writable_by(user):
        raise PermissionDenied
    initial = {"location": request.GET.get("location", "")}
    form = AdoptForm(posted(request), initial=initial)
    own = {} if is_administrator(user) else {"operator": str(user.organisation)}
    if own:
        del form.fields["operator"]
    if form.is_valid():
        with refusals_shown(form):
            adopted = services.adopt_location(actor=user, **form.cleaned_data, **own)
            messages.success(request, str(adopted))
            return redirect("core:detail", "installations", adopted.installation.pk)
    context = {"title": "Make spill scenarios of a location", "form": form, "assumptions": services.ASSUMPTIONS}
    return render(request, "spills/sea_areas/adopt.html", context)
