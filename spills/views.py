"""Django and the core look for this module; each part of the app has its own."""

from spills.budgets import views as budgets
from spills.criteria import views as criteria
from spills.oils import views as oils
from spills.risk import views as risk
from spills.sea_areas import views as sea_areas

__all__ = ["budgets", "criteria", "oils", "risk", "sea_areas"]
