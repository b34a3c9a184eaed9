"""Django and the core look for this module; each part of the app has its own."""

from shipping.parameters import views as parameters
from shipping.sites import views as sites
from shipping.traffic import views as traffic

__all__ = ["parameters", "sites", "traffic"]
