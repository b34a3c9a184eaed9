from django.utils import timezone

from barriers.incidents.models import Incident
from barriers.incidents.selectors import Log
from core.pages import Panel, panel
from core.views.lookup import Request
from installations.models import Installation

SHOWN = 10


@panel(Installation, order=90, tab="Reports")
def incidents(request: Request, record: Installation) -> Panel:
    log = Log(record, timezone.now().year, whole=True)
    context = {
        "installation": record,
        "log": log,
        "lines": log.lines[:SHOWN],
        "can_change": Incident.writable_by(request.user) and not record.retired,
    }
    return Panel("Incidents", "barriers/incidents/_panel.html", context)
