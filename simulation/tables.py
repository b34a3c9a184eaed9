"""Django and the core look for this module; each part of the app has its own."""

from simulation.coastal import result_tables as coastal_results
from simulation.coastal import tables as coastal
from simulation.metocean import tables as metocean
from simulation.response import tables as response
from simulation.studies import tables as studies

__all__ = ["coastal", "coastal_results", "metocean", "response", "studies"]
