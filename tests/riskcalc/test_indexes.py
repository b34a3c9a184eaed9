import doctest
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from riskcalc import indexes
from riskcalc.errors import InvalidInputError
from riskcalc.indexes import Spill, expected_mass, released_mass_t, risk_curve, shares
from riskregister.validation import published

quick = settings(max_examples=60, deadline=None, derandomize=True, database=None)
masses = st.one_of(st.sampled_from([0.0, 1.0, 2.5, 621.0]), st.integers(1, 10**8).map(lambda kg: kg / 1000))


@st.composite
def spills(draw, min_runs=1):
    starts = draw(st.lists(st.integers(0, 11), min_size=min_runs, max_size=12, unique=True))
    return Spill(draw(st.floats(1e-7, 1)), [draw(masses) for _ in starts], starts)


def test_the_example_in_the_docstring_runs():
    assert doctest.testmod(indexes) == (0, 3)


def test_ties_are_one_step_and_the_mass_itself_counts():
    curve = risk_curve([Spill(0.4, [10, 0, 10, 40]), Spill(0.2, [10, 5])])
    assert curve.mass_t.tolist() == [0, 5, 10, 40]
    assert curve.frequency_per_year == pytest.approx([0.6, 0.5, 0.4, 0.1])
    assert [curve.at(m) for m in (0, 0.001, 10, 10.001, 40, 41)] == pytest.approx([0.6, 0.5, 0.4, 0.1, 0.1, 0])


def test_a_run_weighs_by_its_own_scenarios_number_of_runs():
    assert Spill(9.10e-4, np.ones(230)).run_frequency_per_year == pytest.approx(
        published.PRUDENCE_RUN_OF_S10_PER_YEAR, abs=0.005e-6
    )
    assert expected_mass([Spill(0.1, [10] * 100), Spill(0.1, [30, 50])]).t_per_year == pytest.approx(5)


@quick
@given(st.integers(1, 10**6), st.integers(1, 2000))
def test_released_mass_is_what_exact_arithmetic_gives(rate_tenths, duration_tenths):
    exact = Fraction(3 * rate_tenths, 10) * Fraction(duration_tenths, 10) / 24
    assert released_mass_t(3 * rate_tenths / 10, duration_tenths / 10) == float(exact)


def test_rounding_neither_splits_nor_misses_a_step():
    assert released_mass_t(1242, 12) == 621
    assert released_mass_t(72, 20 / 60) == 1
    curve = risk_curve([Spill.certain(1, 0.1 * 3), Spill.certain(2, 0.3)])
    assert curve.frequency_per_year.tolist() == [3]
    assert curve.at(0.1 * 3) == curve.at(0.3) == 3


@quick
@given(st.lists(spills(), min_size=1, max_size=5))
def test_expected_mass_is_the_area_under_a_falling_curve(group):
    curve = risk_curve(group)
    assert curve.area_t_per_year() == pytest.approx(expected_mass(group).t_per_year, rel=1e-9)
    assert (np.diff(curve.mass_t) > 0).all()
    assert (np.diff(curve.frequency_per_year) < 0).all()
    assert curve.at(0) == pytest.approx(sum(spill.frequency_per_year for spill in group))


@quick
@given(st.lists(spills(), min_size=1, max_size=5), masses)
def test_indexes_add_up_over_spills(group, mass):
    counted = sum(spill.frequency_per_year * np.mean(spill.masses_t >= mass) for spill in group)
    assert risk_curve(group).at(mass) == pytest.approx(counted, rel=1e-9, abs=0)
    assert expected_mass(group).t_per_year == pytest.approx(sum(expected_mass([s]).t_per_year for s in group))


def test_spills_with_the_same_starts_give_students_interval_of_the_total_per_start():
    rng = np.random.default_rng(1)
    first = rng.gamma(5, 10, 30)
    second = 3 * first + rng.gamma(5, 10, 30)
    shuffled = rng.permutation(30)
    result = expected_mass([Spill(0.01, first, range(30)), Spill(0.002, second[shuffled], shuffled)])
    peer = stats.ttest_1samp(0.01 * first + 0.002 * second, 0).confidence_interval(0.95)
    assert (result.low_t_per_year, result.high_t_per_year) == pytest.approx(tuple(peer))


@pytest.mark.parametrize("other_starts", [None, range(100, 104)])
def test_errors_of_unrelated_starts_add_in_quadrature(other_starts):
    one = Spill(1, [10, 11, 12, 13], range(4))
    alone, both = expected_mass([one]), expected_mass([one, Spill(1, one.masses_t, other_starts)])
    assert both.high_t_per_year - 23 == pytest.approx(math.sqrt(2) * (alone.high_t_per_year - 11.5))


@pytest.mark.parametrize(
    "group",
    [
        [Spill(1, [5])],
        [Spill(1, [5]), Spill(1, [1, 2, 3])],
        [Spill(1, [0, 0, 0])],
        [Spill(1, [0.1] * 7)],
        [Spill(0, [1, 2, 3])],
        [Spill.certain(1, 5), Spill.certain(1, 7)],
    ],
)
def test_no_interval_where_the_runs_cannot_give_one(group):
    result, curve = expected_mass(group), risk_curve(group)
    assert result.low_t_per_year is result.high_t_per_year is curve.low_per_year is curve.high_per_year is None


def test_the_band_of_one_spill_is_close_to_the_exact_binomial_interval():
    curve = risk_curve([Spill(2, np.arange(1, 231))])
    for step, reached in [(0, 230), (115, 115), (229, 1)]:
        peer = stats.binomtest(reached, 230).proportion_ci(0.95)
        assert curve.high_per_year[step] == pytest.approx(2 * peer.high, rel=0.01)
        assert curve.low_per_year[step] == pytest.approx(2 * peer.low, rel=0.02)


@quick
@given(st.lists(spills(min_runs=2), min_size=1, max_size=4))
def test_the_running_variance_of_the_curve_equals_its_definition(group):
    curve = risk_curve(group)
    for mass, frequency, variance in zip(
        curve.mass_t, curve.frequency_per_year, indexes._variances(group, curve.mass_t), strict=True
    ):
        by_start = np.zeros(12)
        for spill in group:
            reaches = spill.masses_t >= mass
            weight = spill.frequency_per_year / math.sqrt(spill.runs * (spill.runs - 1))
            by_start[spill.starts] += weight * (reaches - reaches.mean())
        assert variance == pytest.approx(by_start @ by_start, rel=1e-6, abs=1e-13 * frequency**2)
    if curve.low_per_year is not None:
        assert (curve.low_per_year >= 0).all() and (curve.low_per_year <= curve.frequency_per_year).all()
        assert (curve.frequency_per_year <= curve.high_per_year).all()
        assert (curve.high_per_year <= curve.frequency_per_year[0]).all()


def test_a_curve_for_drawing_keeps_exact_points_and_nearly_all_the_area():
    rng = np.random.default_rng(3)
    group = [Spill(1e-3, rng.gamma(3, size, 10_000) * (rng.random(10_000) < 0.9), range(10_000)) for size in (1, 9)]
    whole, drawn = risk_curve(group), risk_curve(group, for_drawing=True)
    assert drawn.mass_t.size < whole.mass_t.size / 4
    kept = np.isin(whole.mass_t, drawn.mass_t)
    assert kept[0] and kept[-1]
    assert drawn.frequency_per_year.tolist() == whole.frequency_per_year[kept].tolist()
    assert drawn.high_per_year == pytest.approx(whole.high_per_year[kept], rel=1e-3)
    assert drawn.area_t_per_year() == pytest.approx(whole.area_t_per_year(), rel=0.005)


def coverage(*, runs, reaching, labelled=True, trials=400):
    """Six spills in the same weather, which brings oil ashore on a fraction of the dates, in exponential amounts."""
    rng = np.random.default_rng(7)
    frequencies, sizes = np.array([3, 2, 2, 1, 1, 1]) * 1e-4, np.array([80, 100, 120, 150, 200, 250])
    true_mass, true_frequency = reaching * frequencies @ sizes, reaching * frequencies @ np.exp(-100 / sizes)
    hits = np.zeros(2)
    for _ in range(trials):
        weather = rng.exponential(size=runs) * (rng.random(runs) < reaching)
        starts = np.arange(runs) if labelled else None
        group = [Spill(f, size * weather, starts) for f, size in zip(frequencies, sizes, strict=True)]
        result, curve = expected_mass(group), risk_curve(group)
        step = np.searchsorted(curve.mass_t, 100)
        hits += (
            result.low_t_per_year <= true_mass <= result.high_t_per_year,
            curve.low_per_year[step] <= true_frequency <= curve.high_per_year[step],
        )
    return hits / trials


def test_intervals_cover_the_truth_in_95_of_100_simulated_studies():
    assert coverage(runs=230, reaching=1 / 3) == pytest.approx([0.95, 0.95], abs=0.03)


def test_ignoring_shared_weather_would_cover_far_too_seldom():
    assert (coverage(runs=230, reaching=1 / 3, labelled=False, trials=100) < 0.75).all()


def test_shares():
    assert shares({"a": 1, "b": 3}) == {"a": 0.25, "b": 0.75}
    assert shares({"a": 0, "b": 0}) == {"a": None, "b": None}


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Spill(-1, [1]), "frequency"),
        (lambda: Spill(math.nan, [1]), "frequency"),
        (lambda: Spill(1, []), "at least one run"),
        (lambda: Spill(1, [1, -1]), "not negative"),
        (lambda: Spill(1, [math.nan]), "finite"),
        (lambda: Spill(1, [1, 2], [5, 5]), "start of its own"),
        (lambda: Spill(1, [1, 2], [5]), "start of its own"),
        (lambda: expected_mass([]), "unknown, not zero"),
        (lambda: risk_curve([Spill(1, [1])], confidence=95), "confidence"),
        (lambda: risk_curve([Spill(1, [1])]).at(math.nan), "number"),
        (lambda: released_mass_t(-1, 1), "rate"),
        (lambda: shares({"a": -1}), "not negative"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(InvalidInputError, match=cause):
        call()
