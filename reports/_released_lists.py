"""Lists that release 0.2.0 offered, kept for the programs that import them. Nothing here reads them.

Models and tables declare these things themselves, so add nothing to the lists.
"""

from barriers.incidents.models import Incident
from barriers.register.models import BarrierTest, LeakCount, LeakExposure, StatedLeaks, StatedPfd
from controls.options.models import ControlDecision

OF_INSTALLATION = (
    *("scenarios", "budget-sets", "studies", "response-plans", "response-resources", "ship-exposure", "incidents"),
    *("barrier-functions", "barrier-elements", "barrier-systems", "barrier-members", "barrier-tests", "stated-pfds"),
    *("leak-history", "leak-exposure", "stated-leaks", "escalation-models", "escalation-bindings"),
    *("criteria", "control-thresholds", "control-options", "control-decisions"),
    *("verdicts", "breaches", "risk-indexes", "risk-categories", "risk-curves", "response-effectiveness"),
    *("coastal-ranking", "ship-impact", "barrier-pfd", "system-pfd", "leak-frequencies"),
    *("escalation", "escalation-importance", "escalation-causes", "expected-costs", "control-ranking", "control-sets"),
)
FOR_ALL_IF_EMPTY = ("criteria", "control-thresholds")  # A row that names no installation applies to each.
OF_OPERATOR = ("severity-classes", "cost-functions", "cost-conversions")  # With the authorities' rows.
# A table, its column, and the columns of earlier tables that name the rows in use.
IN_USE = (
    ("oils", "name", ("oil", "to_oil")),
    ("metocean", "name", ("wind", "current")),
    ("networks", "name", ("network",)),
    ("evidence", "network", ("network",)),
)
OF_SEA_AREA = (
    *("sea-area-indexes", "ship-spill-tonnes", "ship-spill-curves", "sea-area-costs", "model-against-history"),
    *("sea-area-options", "sea-area-ranking", "sea-area-sets", "sea-area-decisions", "accident-rates"),
)
OF_SHIPPING = ("shipping-scenarios", "shipping-measures", "parameter-departures", "calibrations")
NOTES = {
    "risk-curves": "The installation's total only. Export risk-curves or risk-category-curves for the others.",
    "budget-sets": "Each set's size and checksum. Its single runs are left out; export oil-budgets for those.",
    "coastal-ranking": "One row per coastal point. Export coastal-risk for each hour.",
    "metocean": "The datasets in use, without their fields.",
    "ship-spill-tonnes": "Single locations are left out; export scenario-spill-frequencies for those.",
}
# The records that figures rest on and that carry a date of their own, each with its year in SQL.
DATED = {
    BarrierTest: '"year"',
    StatedPfd: '"year"',
    LeakCount: '"year"',
    LeakExposure: '"year"',
    StatedLeaks: '"year"',
    Incident: "extract(year FROM occurred_on)",
    ControlDecision: "extract(year FROM decided_on)",
}
DATED_SHEETS = ("barrier-tests", "stated-pfds", "leak-history", "leak-exposure", "stated-leaks", "incidents")
