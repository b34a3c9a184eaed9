"""Barrier elements and systems with their tests and PFDs, and the leak history."""
