"""Django and the core look for this module; each part of the app has its own."""

from simulation.coastal import calculations as coastal
from simulation.response import calculations as response
from simulation.studies import calculations as studies

__all__ = ["coastal", "response", "studies"]
