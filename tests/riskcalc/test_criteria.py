import numpy as np
import pytest

from riskcalc.criteria import Band, LimitLine, band, frequency_index, severity_index
from riskcalc.indexes import Spill, risk_curve
from riskregister.validation import published


def test_the_frequency_index_is_imos():
    assert {each: frequency_index(each) for each in published.FREQUENCY_INDEX} == published.FREQUENCY_INDEX
    assert [frequency_index(each) for each in (3.1e-3, 3.2e-3, 1e-7)] == [3, 4, -1]  # The root of 10 is 3.16.


def test_a_mass_on_a_class_boundary_is_in_the_higher_class():
    assert [severity_index(each, [(2, 10), (1, 1), (3, 100)]) for each in (0.5, 9.9, 10, 1e6)] == [1, 1, 2, 3]


def test_a_value_on_a_level_is_within_it():
    assert [band(each, 0.3, 0.1) for each in (0.1, 0.1 + 0.2, 0.3001)] == list(Band)
    assert band(0.2, 0.3) is None


@pytest.mark.parametrize(
    "call",
    [
        lambda: band(float("nan"), 1),
        lambda: band(1, 1, 2),
        lambda: frequency_index(0),
        lambda: severity_index(1, [(1, 10), (2, 10)]),
        lambda: LimitLine(1, -1),
        lambda: LimitLine(10, 1, 5),
    ],
)
def test_nonsense_is_refused(call):
    with pytest.raises(ValueError):
        call()


def test_no_mass_is_worse_than_the_critical_one():
    random = np.random.default_rng(6)
    for _ in range(100):
        masses, frequencies = 10 ** random.uniform(0, 4, 8), 10 ** random.uniform(-6, -1, 8)
        start = 10 ** random.uniform(0, 3)
        line = LimitLine(start, random.choice([0, 1, 1.5]), random.choice([None, 20 * start]))
        critical = line.critical_mass_t(risk_curve(list(map(Spill.certain, frequencies, masses))))
        tried = np.append(np.geomspace(start, line.to_mass_t or 1e5, 500), critical)
        heights = (masses >= tried[:, None]) @ frequencies * tried**line.slope
        assert start <= critical <= (line.to_mass_t or 1e5)
        assert heights.max() <= heights[-1] * (1 + 1e-9)
