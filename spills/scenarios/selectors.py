"""Reading scenarios."""

import re
from typing import Any

from spills.scenarios import frequencies
from spills.scenarios.models import Scenario


def frequency_per_year(scenario: Scenario) -> float:
    """The frequency that the risk indexes use. Raises InputError while its source is not fresh."""
    return frequencies.current([scenario])[scenario.pk].per_year


def code_order(code: str) -> list[Any]:
    """Sorts S2 before S10."""
    parts = re.split(r"([0-9]+)", code.casefold())
    return [[int(part) if index % 2 else part for index, part in enumerate(parts)], code]
