"""An oil as the studies' inputs hold it."""

from typing import cast

from simulation._types import DriftOil
from spills.oils.models import Oil
from spills.oils.selectors import oil_spec


def drift_oil(oil: Oil) -> DriftOil:
    return cast(DriftOil, oil_spec(oil))
