"""What the drift model makes of an oil, on the oil's page."""

from typing import Any

from core.errors import InputError
from core.pages import Panel, panel
from core.views.lookup import Request
from spills.oils import assays
from spills.oils.models import Oil


@panel(Oil, order=10)
def drift_properties(request: Request, record: Oil) -> Panel:
    context: dict[str, Any] = {"departs": assays.departs_from_built_in(record)}
    try:
        assay = assays.assay_of(record)
        oil = assays.drift_oil(assay)
    except InputError as error:
        return Panel("In the drift model", "spills/_oil.html", context | {"lacking": str(error)})
    context |= {"oil": oil, "chart": assays.distillation_chart(assay), "components": assays.components(oil)}
    return Panel("In the drift model", "spills/_oil.html", context)
