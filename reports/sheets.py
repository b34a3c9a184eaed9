"""The workbooks of the reports other than the annual one, and the sheets that all share."""

from collections.abc import Sequence

from core import audit, calculations
from core._sending import OfInstallation
from core.access import Actor
from core.db import snapshot
from core.intake import Column, Text
from installations.models import Installation, SeaArea
from reports import coastal, sea_area
from reports._sent import sent_tables
from reports.services import refresh_installations
from reports.workbook import Sheet, register_sheets, sea_area_sheets, sheet_of, workbook
from shipping.parameters.models import ShippingScenario
from shipping.risk import baseline
from simulation.coastal.models import CoastalStudy
from simulation.coastal.selectors import RISK

BY_POINT = ("coastal-ranking", "coastal-risk")  # They also hold installations, and one may bear the study's name.
OF_COASTAL_STUDY = ("accident-sites", "coastal-sizes", "wind-tables", *BY_POINT, "coastal-arrivals")


def about(title: str, head: audit.Head) -> Sheet:
    columns = [Column("report", Text()), Column("audit_head", Text())]
    return Sheet("report", columns, [{"report": title, "audit_head": str(head)}], "The report that this belongs to")


def dated(installation: Installation) -> list[Sheet]:
    """Only the records that carry a date of their own."""
    wanted = {name for name, sent in sent_tables(OfInstallation).items() if sent.before_registration}
    return [sheet for sheet in register_sheets(installation) if sheet.name in wanted]


def summaries_workbook(*, installations: Sequence[Installation]) -> bytes:
    keys = [each.pk for each in installations]
    refresh_installations(keys)
    with snapshot():
        sheets = [sheet for each in Installation.objects.filter(pk__in=keys) for sheet in register_sheets(each)]
        return workbook([about("Oil-spill risk summary", audit.head()), *sheets])


def sea_area_workbook(*, actor: Actor, area: SeaArea | None = None, scenario: ShippingScenario | None = None) -> bytes:
    sea_area.refresh(area, actor)
    with snapshot():
        sheets = sea_area_sheets(area, actor, scenario=(scenario or baseline.required()).name)
        return workbook([about(f"Sea area oil-spill risk: {area or 'all waters'}", audit.head()), *sheets])


def coastal_workbook(*, actor: Actor, study: CoastalStudy) -> bytes:
    calculations.refresh(RISK, [study])
    with snapshot():
        coastal.current_risk(study)
        sheets = [
            sheet_of(name, actor, study=[study.name], **({"installation": [None]} if name in BY_POINT else {}))
            for name in OF_COASTAL_STUDY
        ]
        return workbook([about(f"Coastal oil-spill risk: {study}", audit.head()), *sheets])
