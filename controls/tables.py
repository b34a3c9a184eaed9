"""Django and the core look for this module; each part of the app has its own."""

from controls.costs import result_tables as cost_results
from controls.costs import tables as costs
from controls.designs import tables as designs
from controls.options import tables as options

__all__ = ["cost_results", "costs", "designs", "options"]
