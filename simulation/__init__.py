"""Metocean data, response plans and stochastic drift studies, which write oil budgets."""

import riskregister_compat  # noqa: F401 (keeps released import paths working)
