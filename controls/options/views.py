"""The ranking, the best set and the decisions, on the page of an installation or a sea area."""

from urllib.parse import urlencode

from django import forms
from django.utils import timezone

from controls.options import selectors
from controls.options._names import AREA_RANKING, RANKING
from controls.options._types import RankingStatus
from controls.options.models import MAX_USD, AreaOption, ControlOption
from controls.options.summary import Summary
from core import calculations
from core.pages import Panel, panel
from core.views.lookup import Request
from installations.models import Installation, SeaArea


class BudgetForm(forms.Form):
    budget = forms.FloatField(label="Budget (USD/year)", required=False, min_value=0, max_value=MAX_USD)


def _panel(
    request: Request, record: Installation | SeaArea, status: RankingStatus | None, prefix: str, column: str
) -> Panel | None:
    if record.retired:
        return None
    form = BudgetForm(request.GET)
    budget_usd = form.cleaned_data["budget"] if form.is_valid() else None
    summary = Summary(record, status.result if status else None, budget_usd)
    context = {
        "status": status,
        "summary": summary,
        "form": form,
        "has_options": bool(selectors.options_of(record)),
        "can_change": (AreaOption if isinstance(record, SeaArea) else ControlOption).writable_by(request.user),
        "tables": {each: f"{prefix}-{each}" for each in ("options", "decisions", "ranking", "sets")},
        "here": urlencode({column: record.name}),
        "today": timezone.now().date().isoformat(),
    }
    return Panel("Which options pay", "controls/options/_panel.html", context, [status] if status else [])


@panel(Installation, order=69, tab="Controls")
def control_ranking(request: Request, record: Installation) -> Panel | None:
    return _panel(request, record, calculations.status(RANKING, record), "control", "installation")


@panel(SeaArea, order=69, tab="Controls")
def area_ranking(request: Request, record: SeaArea) -> Panel | None:
    return _panel(request, record, calculations.status(AREA_RANKING, record), "sea-area", "sea_area")
