"""The sea-area report: one shipping scenario in one sea area, with the installations that its reader may see."""

from collections.abc import Iterator
from typing import Any

from django.apps import apps
from django.db.models import Q

from accidents.selectors import WATCHES as HISTORY
from controls.costs.areas import area_cost
from controls.costs.calculations import EXPECTED_COST
from controls.options._names import AREA_RANKING
from core import audit, calculations
from core.access import Actor
from core.calculations import State
from core.db import snapshot
from core.models import Record, SourceFile
from installations.models import SeaArea
from reports.document import Document, Part, Section
from reports.pdf import ReportError
from reports.sections.controls import area_sections
from reports.selectors import StaleResultError, time_of
from shipping.parameters.models import ShippingScenario
from shipping.risk import baseline
from shipping.risk.calculations import MODEL_HISTORY, SHIP_SPILLS
from spills.risk.calculations import RISK_INDEXES
from spills.sea_areas import totals
from spills.sea_areas.summary import Summary


def refresh(area: SeaArea | None, actor: Actor) -> None:
    calculations.refresh(SHIP_SPILLS)
    calculations.refresh(MODEL_HISTORY, [area] if area else None)
    calculations.refresh(RISK_INDEXES, totals.installations_in(area, actor))
    calculations.refresh(EXPECTED_COST, totals.installations_in(area, actor))
    calculations.refresh(AREA_RANKING, [area] if area else None)


def html(scenario: ShippingScenario | None, area: SeaArea | None, actor: Actor) -> str:
    """Stale results are computed first. The scenario is the baseline by default, and the area all waters."""
    refresh(area, actor)
    with snapshot():
        head = audit.head()
        # Read again: the caller's records may be older than the snapshot.
        scenario = ShippingScenario.objects.get(pk=scenario.pk) if scenario else baseline.required()
        if scenario.retired:
            raise ReportError(f"The shipping scenario {scenario} is retired.")
        summary = Summary(scenario, area and SeaArea.objects.get(pk=area.pk), actor)
        _check(summary)
        part = Part(summary.place, f"Shipping scenario {scenario}", list(_sections(summary, head)))
        return Document("Sea area oil-spill risk", [part], head, time_of(head)).html()


def _check(summary: Summary) -> None:
    """Another scenario's failure costs only its own line, which says so."""
    for status in summary.statuses:
        what = f"{status.calculation.title} of {status.subject}"
        if status.state in (State.STALE, State.RUNNING):
            raise StaleResultError(f"{what}: still being computed from changed inputs. Try again when that has ended.")
        if not status.fresh and (status is summary.status or status.calculation.name == RISK_INDEXES):
            raise ReportError(f"{what} could not be computed, so there is no report. {status.error}")


def _files(summary: Summary) -> list[SourceFile]:
    """Behind the reference data in force. The installations' own reports list theirs."""
    models: list[Any] = [*apps.get_app_config("shipping").get_models(), *(HISTORY if summary.history else [SeaArea])]
    behind = Q(pk__in=[])
    for model in models:
        if issubclass(model, Record) and model.reference_data:
            behind |= Q(pk__in=model.objects.active().values("source"))
    return list(SourceFile.objects.restrict(summary.actor).filter(behind).defer("report").order_by("pk"))


def _sections(summary: Summary, head: audit.Head) -> Iterator[Section]:
    def section(title: str, template: str, **more: object) -> Section:
        return Section(title, f"{template}.html", {"summary": summary, **more})

    yield section("Key figures", "reports/sea_area/key_figures", notices=summary.notices + summary.combined.notices)
    if summary.total:
        yield section("Causes, sizes and substances", "reports/sea_area/causes")
        yield section("Locations", "reports/sea_area/locations")
    if summary.combined.installations or len(summary.combined.totals) > 1:
        yield section("Ships and installations together", "reports/sea_area/combined")
    cost = area_cost(summary.status, summary.area, summary.actor)
    if cost.parts or not cost.complete:
        unsaid = [each for each in cost.notices if each not in summary.notices + summary.combined.notices]
        yield section("Expected cost of spills", "reports/sea_area/cost", cost=cost, notices=unsaid)
    rankings = calculations.statuses(AREA_RANKING, [summary.area] if summary.area else None).values()
    yield from area_sections(rankings)
    yield section("Model against history", "spills/sea_areas/_history", history=summary.history)
    yield section("Scenarios side by side", "spills/sea_areas/_scenarios")
    yield section("Departures from the published parameters", "spills/sea_areas/_departures")
    yield section("Method and inputs", "reports/sea_area/method", files=_files(summary))
    used = [each for each in (*summary.statuses, *cost.statuses[1:], *rankings) if each.fresh]
    yield section("Audit trail", "reports/sections/provenance", statuses=used, head=head, name_subjects=True)
