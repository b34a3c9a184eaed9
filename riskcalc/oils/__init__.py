"""Oils: from a laboratory's measurements (``Assay``) to what the drift model needs (``Oil``).

>>> sorted(BUILT_IN)
['IFO 380', 'Marine diesel', 'Statfjord C']
>>> oil = characterise(Assay("Own crude", density_kg_m3=850, viscosity_cp=12, viscosity_temperature_c=15))
>>> "The distillation curve is estimated from the density." in oil.assumed
True
"""

from riskcalc.oils.assay import Assay, characterise
from riskcalc.oils.built_in import BUILT_IN
from riskcalc.oils.oil import Oil

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

__all__ = ["BUILT_IN", "Assay", "Oil", "characterise"]
