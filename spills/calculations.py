"""Django and the core look for this module; each part of the app has its own."""

from spills.criteria import calculations as criteria
from spills.risk import calculations as risk
from spills.scenarios import barrier_sources
from spills.sea_areas import frequencies as shipping_sources

__all__ = ["barrier_sources", "criteria", "risk", "shipping_sources"]
