import json
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.drawing.axes import linear_axis, log_axis
from core.drawing.charts import COMPARTMENT_COLOURS, Chart, Limit, Series


def plot(kind, *series, **options):
    return Chart(kind, "Title", "x", "y", series, **options).plot


def drawn(trace):
    return [point[:2] for point in trace.path]


def test_a_step_holds_up_to_its_own_mass_and_the_curve_ends_with_a_drop():
    # Spills of 5 t at 0.02 a year and of 300 t at 0.003: anything above 5 t happens only 0.003 times a year.
    trace = plot("exceedance", Series("a", [300, 0, 5], [0.003, 0.5, 0.023])).traces[0]
    assert drawn(trace) == [(1, 0.023), (5, 0.023), (5, 0.003), (300, 0.003), (300, 0.001)]


def test_equal_masses_count_together():
    trace = plot("exceedance", Series("a", [5, 5], [0.03, 0.02])).traces[0]
    assert [point[:2] for point in trace.data] == [(5, 0.03)]


def test_a_trace_of_oil_does_not_stretch_the_mass_axis():
    laid = plot("exceedance", Series("Surface", [1e-15, 2, 500], [0.3, 0.2, 0.1]))
    assert [point[:2] for point in laid.traces[0].data] == [(2, 0.2), (500, 0.1)]


def test_a_curve_of_zeros_is_named_and_not_drawn():
    empty = plot("exceedance", Series("Seafloor", [0], [0.1]), Series("Coastline", [], []))
    assert empty.is_empty
    assert empty.notes == ["Seafloor: nothing above zero.", "Coastline: nothing above zero."]


@pytest.mark.parametrize("seed", range(4))
def test_thinning_moves_no_part_of_a_curve_by_more_than_a_pixel(seed):
    random = np.random.default_rng(seed)
    masses = np.sort(random.lognormal(0, 3, 8280))
    frequencies = np.cumsum(random.lognormal(-14, 2, 8280))[::-1]
    thinned = plot("exceedance", Series("a", masses, frequencies))
    kept = np.array([point[:2] for point in thinned.traces[0].data]).T
    assert thinned.is_thinned and kept.shape[1] <= 1202
    assert (kept[0, -1], kept[1, -1], kept[1, 0]) == pytest.approx((masses[-1], *frequencies[[-1, 0]]), rel=1e-5)
    at = np.searchsorted(kept[0], masses * (1 - 1e-5))  # the drawn level at each true mass
    assert abs(np.log(frequencies / kept[1, at])).max() <= 1.01 * math.log(thinned.y.maximum / thinned.y.minimum) / 600


def test_a_log_axis_names_the_zeros_and_runs_intervals_to_its_edge():
    laid = plot("line", Series("PFD", [2010, 2011], [0, 0.02], low=[0, 0], high=[0.004, 0.05]), log_y=True)
    assert laid.traces[0].path == [(2010, None, 0.001, 0.004), (2011, 0.02, 0.001, 0.05)]
    assert laid.notes == ["PFD: 1 value of zero or less is off the logarithmic scale."]


def test_years_have_whole_ticks_with_no_separator():
    assert plot("line", Series("a", [2010, 2012], [1, 2])).x.tick_labels == ["2010", "2011", "2012"]
    assert plot("line", Series("a", [2010], [1])).x.tick_labels == ["2010"]


def test_stacks_match_categories_by_name_and_an_unknown_value_is_a_gap():
    laid = plot("stacked_bar", Series("a", ["p", "q"], [1, math.nan]), Series("b", ["q", "p", "r"], [5, 2, -4]))
    assert laid.x.tick_labels == ["p", "q", "r"]
    assert laid.traces[0].path[1].y is None
    assert [(point.low, point.high) for point in laid.traces[1].path] == [(1, 3), (0, 5), (0, -4)]


def test_a_limit_is_always_in_view():
    laid = plot("line", Series("a", [1, 2], [1e-4, 2e-4]), log_y=True, limits=[Limit("SIL 1", 0.1)])
    assert laid.y.maximum > 0.1
    assert drawn(laid.limits[0]) == [(1, 0.1), (2, 0.1)]


@settings(derandomize=True)
@given(st.lists(st.floats(1e-30, 1e30), min_size=1, max_size=5), st.sampled_from([linear_axis, log_axis]))
def test_an_axis_covers_its_values_with_a_few_distinct_labels(values, make):
    axis = make("", values)
    assert axis.minimum <= min(values) + 1e-8 * max(values) and max(values) * (1 - 1e-8) <= axis.maximum
    assert 2 <= len(set(axis.tick_labels)) == len(axis.ticks) <= 9


def test_numpy_values_and_unknowns_become_plain_json():
    chart = Chart("line", "t", "x", "y", [Series("a", np.arange(3), np.array([1, np.nan, np.inf]))])
    assert [point[1] for point in json.loads(chart.plot_json)["traces"][0]["data"]] == [1, None, None]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Series("a", [1, 2], [1]), "one value for each x"),
        (lambda: Series("a", [1], [1], low=[0]), "both low and high"),
        (lambda: Series("a", [1], [1], colour="red"), "#rrggbb"),
        (lambda: Limit("a", [1, 2]), "one y for each x"),
        (lambda: plot("pie"), "unknown kind"),
        (lambda: plot("stacked_bar", log_y=True), "linear scale"),
        (lambda: plot("bar", Series("a", ["p", "p"], [1, 2])), "twice"),
        (lambda: plot("exceedance", limits=[Limit("a", 0)]), "above zero"),
    ],
)
def test_a_chart_that_would_mislead_is_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_compartments_differ_in_grey():
    # Luma of ITU-R BT.601, from 0 to 255.
    greys = [np.dot(list(bytes.fromhex(colour[1:])), (0.299, 0.587, 0.114)) for colour in COMPARTMENT_COLOURS.values()]
    assert len(greys) == 5
    assert all(lighter - darker > 25 for darker, lighter in pairwise(sorted(greys)))
