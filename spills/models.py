"""Django and the core look for this module; each part of the app has its own."""

from spills.budgets import models as budgets
from spills.criteria import models as criteria
from spills.oils import models as oils
from spills.scenarios import models as scenarios

__all__ = ["budgets", "criteria", "oils", "scenarios"]
