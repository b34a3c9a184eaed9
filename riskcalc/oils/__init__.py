"""Oils: from a laboratory's measurements (``Assay``) to what the drift model needs (``Oil``)."""

from riskcalc.oils.assay import Assay, characterise
from riskcalc.oils.built_in import BUILT_IN
from riskcalc.oils.oil import Oil

METHOD_VERSION = 1  # Raise it whenever the same arguments would give another result.

__all__ = ["BUILT_IN", "Assay", "Oil", "characterise"]
