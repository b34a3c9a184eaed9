from core.pages import Panel, panel
from core.views.lookup import Request
from installations.models import Installation
from reports.checklist.selectors import Checklist


@panel(Installation, order=2)
def checklist(request: Request, record: Installation) -> Panel | None:
    if record.retired or record.design_option_of or not Installation.writable_by(request.user):
        return None
    found = Checklist(record, request.user)
    context = {"checklist": found, "installation": record}
    if found.complete:  # One line, and nothing is judged.
        return Panel("Checklist", "reports/checklist/_complete.html", context)
    return Panel("Checklist", "reports/checklist/_steps.html", context, statuses=found.standing.statuses)
