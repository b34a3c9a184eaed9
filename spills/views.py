"""Django and the core look for this module; each part of the app has its own."""

# The plain names, such as `risk`, are those of released functions that have moved.
from spills.budgets import views as budgets_views
from spills.criteria import views as criteria_views
from spills.oils import views as oils_views
from spills.risk import views as risk_views
from spills.sea_areas import views as sea_areas_views

__all__ = ["budgets_views", "criteria_views", "oils_views", "risk_views", "sea_areas_views"]
