"""Oil drift and fate: see docs/methods/drift.md. Numba is imported by the first run, not by this package."""

from riskcalc.drift.inputs import DriftError, Environment, Grid, Settings, Spill
from riskcalc.drift.outputs import COMPARTMENTS, Particles, Run
from riskcalc.drift.simulation import simulate

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

__all__ = ["COMPARTMENTS", "DriftError", "Environment", "Grid", "Particles", "Run", "Settings", "Spill", "simulate"]
