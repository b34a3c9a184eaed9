"""Django and the core look for this module; each part of the app has its own."""

from shipping.risk import calculations as risk
from shipping.sites import calculations as sites

__all__ = ["risk", "sites"]
