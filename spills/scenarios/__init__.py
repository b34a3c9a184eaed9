"""Spill scenarios, and where their frequencies come from."""
