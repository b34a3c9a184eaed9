"""Verdicts on the installation's first tab and in the overview's list, and the figures behind them."""

from collections.abc import Sequence
from typing import Any

from django.utils.html import format_html

from core import calculations
from core.drawing.charts import PAGE_CELLS
from core.errors import InputError
from core.pages import OverviewColumn, Panel, overview_column, panel
from core.views.lookup import Request
from installations.models import Installation
from spills.criteria import figures, judging, selectors
from spills.criteria.models import Criterion
from spills.criteria.selectors import ACCEPTANCE

BADGES = {judging.BREACHED: "failed", judging.UNJUDGED: "warning", judging.MET: "fresh"}


@panel(Installation, order=5)
def verdicts(request: Request, record: Installation) -> Panel | None:
    status = calculations.status(ACCEPTANCE, record)
    found = [] if status and not status.latest else selectors.verdicts(record, status.latest if status else None)
    if not found and (status is None or status.fresh):
        return None
    context = {"status": status, "verdicts": found, "headline": judging.headline(found)}
    return Panel("Acceptance criteria", "spills/criteria/_panel.html", context, statuses=[status] if status else [])


@panel(Installation, order=15)
def unjudged(request: Request, record: Installation) -> Panel | None:
    if record.retired or selectors.applicable(record.pk, record.operator_id).exists():
        return None
    context = {"record": record, "can_change": Criterion.writable_by(request.user)}
    return Panel("Acceptance criteria", "spills/criteria/_none.html", context)


@panel(Installation, order=16, tab="Criteria")
def limits(request: Request, record: Installation) -> Panel | None:
    if lacking := unjudged(request, record):
        return lacking
    status = calculations.status(ACCEPTANCE, record)
    context: dict[str, Any] = {"installation": record, "status": status}
    if status and status.result:
        try:
            context |= {
                "matrices": figures.matrices(status.result),
                "charts": list(figures.charts(status.result, cells=PAGE_CELLS)),
            }
        except InputError as error:
            context["curve_error"] = str(error)
    return Panel(
        "Limit lines and risk matrix", "spills/criteria/_figures.html", context, statuses=[status] if status else []
    )


@overview_column(order=5)
def criteria(request: Request, installations: Sequence[Installation]) -> OverviewColumn:
    cells: dict[int, str] = {each.pk: "–" for each in installations}
    for pk, status in calculations.statuses(ACCEPTANCE, installations).items():
        if status.result is None:
            cells[pk] = format_html('<span class="badge {}">{}</span>', status.state, status.state.capitalize())
        elif found := judging.stored(status.result.output):
            worst = [each for each in found if each.outcome == found[0].outcome]
            text = f"{len(worst)} of {len(found)} {found[0].outcome.replace('_', ' ')}"
            marks = " (example)" if any(each.criterion.example for each in worst) else ""
            if any(each.generated_weather for each in worst):
                marks += ", on generated weather"
            cells[pk] = format_html('<span class="badge {}">{}</span>{}', BADGES[found[0].outcome], text, marks)
    return OverviewColumn("Criteria", cells, numeric=False)
