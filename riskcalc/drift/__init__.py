"""Oil drift and fate: see docs/methods/drift.md. Numba is imported by the first run, not by this package.

This is a screening model, which has been compared with no real spill. Do not direct a response with it.

>>> from riskcalc.metocean import Field
>>> from riskcalc.oils import BUILT_IN
>>> spill = Spill(latitude=56, longitude=3, start_s=1.4e9, mass_t=100)
>>> sea = Environment(wind=Field.constant(0, 0), current=Field.constant(east=0, north=0.5))
>>> run = simulate(spill, BUILT_IN["Statfjord C"], sea, Settings(hours=6, diffusivity_m2_s=0), seed=1)
>>> round(float(run.latitude[-1]), 2)  # 10.8 km north.
56.1
"""

from riskcalc.drift.inputs import DriftError, Environment, Grid, Settings, Spill
from riskcalc.drift.outputs import COMPARTMENTS, Particles, Run
from riskcalc.drift.simulation import simulate

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

__all__ = ["COMPARTMENTS", "DriftError", "Environment", "Grid", "Particles", "Run", "Settings", "Spill", "simulate"]
