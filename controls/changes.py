"""Puts the expected cost beside the split of "What changed"."""

from controls.costs._types import ExpectedCostOutput
from controls.costs.calculations import EXPECTED_COST
from controls.costs.summary import total
from spills.changes.states import Figure, figures


def _usd_per_year(output: ExpectedCostOutput) -> float | None:
    return total(each["usd_per_year"] for each in output["no"]["lines"])


def _caveats(output: ExpectedCostOutput) -> list[str]:
    return [] if output["no"]["complete"] else ["The cost is understated: some spills have no price."]


figures.append(Figure("Expected cost (USD/year)", EXPECTED_COST, _usd_per_year, _caveats))
