import math

import numpy as np
import pytest

from riskcalc.costs import DEFAULT, CostFunction, expected_cost
from riskregister.validation import published


def test_the_default_gives_the_papers_cost_per_tonne():
    masses = np.array(list(published.USD_PER_T))
    assert (DEFAULT.cost_usd(masses) / masses).round().tolist() == list(published.USD_PER_T.values())


def test_exponential_sizes_give_the_gamma_function():
    # E[v^b] = mean^b * Gamma(1 + b), which is less than the cost of the mean size.
    masses = -500 * np.log1p(-(np.arange(200_000) + 0.5) / 200_000)
    found = expected_cost(np.full(masses.size, 3 / masses.size), masses)
    assert found == pytest.approx(3 * 35_951 * 500**0.68 * math.gamma(1.68), rel=1e-5)


def test_a_table_runs_from_the_origin_and_goes_on_with_its_last_slope():
    table = CostFunction("table", fixed=7, points=((10, 100), (20, 150)))
    assert table.cost_usd([0, 5, 15, 40]).tolist() == [0, 57, 132, 257]
    assert CostFunction.from_dict(table.to_dict()) == table
    assert table.scaled(2).cost_usd(15) == 264


@pytest.mark.parametrize(
    "bad",
    [
        lambda: CostFunction("cubic"),
        lambda: CostFunction("power", -1),
        lambda: CostFunction("linear", 1, 0.5),
        lambda: CostFunction("table"),
        lambda: CostFunction("table", points=((1, 5), (2, 4))),
        lambda: CostFunction("table", points=((1, 5), (1, 6))),
        lambda: DEFAULT.cost_usd([math.nan]),
        lambda: expected_cost([1], [1, 2]),
    ],
)
def test_bad_input_is_refused(bad):
    with pytest.raises(ValueError, match=r"\w"):
        bad()
