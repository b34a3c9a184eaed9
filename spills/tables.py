"""Django and the core look for this module; each part of the app has its own."""

from spills.budgets import tables as budgets
from spills.changes import tables as changes
from spills.criteria import tables as criteria
from spills.oils import tables as oils
from spills.risk import tables as risk
from spills.scenarios import tables as scenarios
from spills.sea_areas import tables as sea_areas

__all__ = ["budgets", "changes", "criteria", "oils", "risk", "scenarios", "sea_areas"]
