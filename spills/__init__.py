"""Oils, spill scenarios, oil budgets, and the risk indexes that follow from them."""

import riskregister_compat  # noqa: F401 (keeps released import paths working)
