"""Barrier tests, PFD history, leak history, Bayesian networks and escalation."""

import riskregister_compat  # noqa: F401 (keeps released import paths working)
