"""Django and the core look for this module; each part of the app has its own."""

from spills.budgets import views as budgets_views
from spills.criteria import views as criteria_views
from spills.oils import views as oils_views
from spills.risk import views as risk_views
from spills.sea_areas import views as sea_areas_views

# Not plain `risk` and `budgets`: those are released names of this module.
__all__ = ["budgets_views", "criteria_views", "oils_views", "risk_views", "sea_areas_views"]
