"""Django and the core look for this module; each part of the app has its own."""

from shipping.parameters import tables as parameters
from shipping.risk import tables as risk
from shipping.sites import result_tables as site_results
from shipping.sites import tables as sites
from shipping.traffic import tables as traffic

__all__ = ["parameters", "risk", "site_results", "sites", "traffic"]
