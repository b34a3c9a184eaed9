"""Reading oils."""

from typing import Any

from spills.oils import assays
from spills.oils.models import Oil


def oil_spec(oil: Oil) -> dict[str, Any]:
    """The oil as ``riskcalc.oils.Oil.from_dict`` takes it. An InputError names what it lacks for drift."""
    return assays.drift_oil(assays.assay_of(oil)).to_dict()
