"""Bayesian networks, their versions, their evidence and their editor."""
