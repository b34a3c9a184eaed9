"""The report of one coastal study."""

from core import audit, calculations
from core.db import snapshot
from reports.document import Document, Part, Section
from reports.pdf import ReportError
from reports.selectors import StaleResultError, time_of
from simulation.coastal._types import CoastalRiskResult, CoastalRiskStatus
from simulation.coastal.models import CoastalStudy
from simulation.coastal.selectors import ARRIVALS, RISK
from simulation.coastal.summary import Arrival, Slicks


def current_risk(study: CoastalStudy) -> tuple[CoastalRiskStatus, CoastalRiskResult]:
    """Refuses a stale or failed result."""
    status = calculations.status(RISK, study)
    if status is None:
        raise ReportError(f"{study} is retired, or lacks accident sites or size classes, so there is no report.")
    if status.error:
        raise ReportError(f"The coastal risk of {study} could not be computed. {status.error}")
    if (result := status.result) is None:
        raise StaleResultError(f"{study} has not been simulated on today's inputs. Try again when that has ended.")
    return status, result


def html(pk: int, slick: str = "") -> str:
    calculations.refresh(RISK, [pk])
    with snapshot():
        head, study = audit.head(), CoastalStudy.objects.get(pk=pk)
        status, result = current_risk(study)
        used = [calculations.status(ARRIVALS, pk), status]
        sections = [
            Section("Arrival at coastal points", "reports/sections/coastal.html", {"arrival": Arrival(result)}),
            Section("Slick over time", "reports/sections/coastal_slicks.html", {"slicks": Slicks(result, slick)}),
            Section(
                "Method and inputs", "reports/sections/coastal_inputs.html", {"study": study, "inputs": result.inputs}
            ),
            Section("Audit trail", "reports/sections/provenance.html", {"statuses": used, "head": head}),
        ]
        part = Part(study.name, study.operator.name if study.operator else "Public study", sections)
        return Document("Coastal oil-spill risk", [part], head, time_of(head)).html()
