"""Calculations: results that know their inputs and recompute themselves when those change."""

from core.calculations.base import Calculation, CalculationName, SplitCalculation, calculation, calculations, register
from core.calculations.behind import not_fresh
from core.calculations.dispatch import cancel, retry, retry_halted
from core.calculations.reading import one_reading, shared, viewing
from core.calculations.running import recompute, refresh
from core.calculations.status import State, Status, require, results, status, statuses

__all__ = [
    "Calculation",
    "CalculationName",
    "SplitCalculation",
    "State",
    "Status",
    "calculation",
    "calculations",
    "cancel",
    "not_fresh",
    "one_reading",
    "recompute",
    "refresh",
    "register",
    "require",
    "results",
    "retry",
    "retry_halted",
    "shared",
    "status",
    "statuses",
    "viewing",
]
