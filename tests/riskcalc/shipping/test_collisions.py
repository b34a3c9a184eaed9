from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

from riskcalc.shipping.causes.collisions import CAUSES, collisions, exposed_time_s
from riskcalc.shipping.causes.nodes import Arm, turning_shares
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.routes.lateral import Components, overlap, overlap_of_lanes, parse_mixture
from riskcalc.shipping.routes.traffic import ALL_YEAR, ICE, ICE_FREE, Flows, Net, TrafficError
from riskregister.validation import published

YEAR_S = 31_557_600
CERTAIN = Parameters({f"collision.causation.{cause}": 1 for cause in CAUSES})
LEG = replace(Net.build([("a", 0, 0), ("b", 0, 0.01)], [("leg", "a", "b")]), length_m=np.array([1000.0]))
IN_LINE = {"lateral_sd_m": 0.1, "passages_per_year": 100}  # Every meeting is a collision course.


def star(*bearings_deg):
    """Forward on each leg is towards the centre, which is node 0."""
    ends = [(str(b), 0.01 * np.cos(np.radians(b)), 0.00993306 * np.sin(np.radians(b))) for b in bearings_deg]
    return Net.build([("centre", 0, 0), *ends], [(end[0], end[0], "centre") for end in ends])


def totals(net, flows, parameters=CERTAIN, factors=None):
    return {cause: each.sum() for cause, each in collisions(net, flows, parameters, factors).per_year.items()}


def test_head_on_meetings_match_the_check_value():
    flows = Flows.build(direction=[0, 1], speed_m_s=5, **IN_LINE)
    assert totals(LEG, flows)["head_on"] == pytest.approx(published.HEAD_ON_MEETINGS, rel=5e-5)
    assert totals(LEG, flows, Parameters())["head_on"] == pytest.approx(published.HEAD_ON_MEETINGS * 4e-4, rel=5e-5)
    drogden = replace(LEG, causation_probability=np.array([1.3e-4]))
    assert totals(drogden, flows)["head_on"] == pytest.approx(published.HEAD_ON_MEETINGS * 1.3e-4, rel=5e-5)


def test_overtakings_match_the_check_value_and_strike_the_slower_ship():
    result = collisions(LEG, Flows.build(speed_m_s=[10, 5], **IN_LINE), CERTAIN)
    assert result.struck_per_year["overtaking"] == pytest.approx([0, published.OVERTAKINGS], rel=5e-5)


def test_a_right_angled_crossing_matches_the_check_value():
    sizes = {"length_m": [100, 100, 200, 200], "breadth_m": [15, 15, 30, 30]}
    flows = Flows.build(leg=[0, 2, 1, 3], direction=[0, 1, 0, 1], speed_m_s=5, **sizes, **IN_LINE)
    result = collisions(star(0, 90, 180, 270), flows, CERTAIN)
    assert result.per_year["crossing"][0] == pytest.approx(100 * 100 * (100 + 200 + 15 + 30) / 5 / YEAR_S)
    assert result.struck_per_year["crossing"] == pytest.approx(np.array([130, 0, 215, 0]) * 2000 / YEAR_S)
    assert result.per_year["merging"].sum() == result.per_year["bend"].sum() == 0


def test_two_way_routes_cross_four_times():
    flows = Flows.build(leg=[0, 1, 2, 3] * 2, direction=[0] * 4 + [1] * 4, speed_m_s=5, **IN_LINE)
    assert totals(star(0, 90, 180, 270), flows)["crossing"] == pytest.approx(4 * 1e4 * 232 / 5 / YEAR_S)


def test_a_junction_merges_splits_and_crosses():
    # 100 ships a year each way between south and north, and as many between south and east.
    flows = Flows.build(
        leg=[0, 1, 2] * 2, direction=[0] * 3 + [1] * 3, passages_per_year=[100, 100, 200] * 2, speed_m_s=5
    )
    found, once = totals(star(0, 90, 180), flows), 1e4 * 232 / 5 / YEAR_S
    assert (found["crossing"], found["merging"], found["bend"]) == pytest.approx((once, 2 * once, 0.01 * once))


def test_a_waypoint_on_a_straight_route_adds_nothing():
    found = totals(star(0, 180), Flows.build(leg=[0, 0, 1, 1], direction=[0, 1, 0, 1], **IN_LINE))
    assert found["crossing"] == found["merging"] == found["bend"] == 0


def test_ships_go_straight_first_and_none_is_lost():
    shares = turning_shares([Arm(0, 0, 100, 0), Arm(90, 2, 0, 30), Arm(180, 4, 0, 60)])
    assert shares == pytest.approx({(0, 2): 0.7, (0, 1): 0.3})


@pytest.mark.parametrize(("angle", "limit"), [(0, 10), (3, 10), (180, 170)])
def test_angles_are_limited(angle, limit):
    ships = np.array([100.0]), np.array([5.0]), np.array([20.0]), np.array([7.0])
    assert exposed_time_s(*ships, angle) == exposed_time_s(*ships, limit)


def test_seasons_keep_the_units_of_a_year():
    def head_on(seasons, passages):
        rows = {"season": seasons, "passages_per_year": passages, "speed_m_s": 5, "lateral_sd_m": 0.1}
        return totals(LEG, Flows.build(direction=np.arange(len(seasons)) % 2, **rows))["head_on"] / 0.126752

    assert head_on([ICE, ICE, ICE_FREE, ICE_FREE], [25, 25, 75, 75]) == pytest.approx(1, rel=1e-5)
    assert head_on([ICE, ICE], 100) == pytest.approx(4, rel=1e-5)
    assert head_on([ICE, ALL_YEAR], 100) == pytest.approx(1, rel=1e-5)
    assert head_on([ICE, ICE_FREE], 100) == 0


def test_a_pair_takes_the_mean_of_its_factors():
    flows = Flows.build(direction=[0, 1], **IN_LINE)
    reduced = totals(LEG, flows, factors={"head_on": np.array([0.2, 1])})
    assert reduced["head_on"] == pytest.approx(0.6 * totals(LEG, flows)["head_on"])
    with pytest.raises(TrafficError, match="not for grounding"):
        totals(LEG, flows, factors={"grounding": np.ones(2)})


def test_splitting_and_shuffling_rows_changes_nothing():
    random = np.random.default_rng(1)
    ranges = {"passages_per_year": (1, 500), "speed_m_s": (3, 12), "length_m": (50, 300), "breadth_m": (8, 45)}
    flows = Flows.build(
        **{name: random.integers(0, count, 300) for name, count in (("leg", 5), ("direction", 2), ("season", 3))},
        **{name: random.uniform(*limits, 300) for name, limits in ranges.items()},
    )
    twice = flows.take(random.permutation(np.tile(np.arange(300), 2)))
    net, halved = star(0, 50, 130, 200, 290), replace(twice, passages_per_year=twice.passages_per_year / 2)
    assert totals(net, halved) == pytest.approx(totals(net, flows), rel=1e-9)
    assert min(totals(net, flows).values()) > 0


@pytest.mark.parametrize("uniform", [(False, False), (False, True), (True, False), (True, True)])
def test_overlap_matches_quadrature(uniform):
    ships = [(120.0, 80.0, uniform[0]), (-60.0, 150.0, uniform[1])]
    one, other = (stats.uniform(m - s * 3**0.5, s * 12**0.5) if u else stats.norm(m, s) for m, s, u in ships)
    y = np.linspace(*one.ppf([1e-12, 1 - 1e-12]), 20_001)
    expected = integrate.trapezoid(one.pdf(y) * (other.cdf(y + 25) - other.cdf(y - 25)), y)
    first, second = (Components(*(np.full((1, 1, 1), field) for field in ship)) for ship in ships)
    reach_m = np.array([[[25.0, 3, 39]]])
    assert overlap(first, second, reach_m)[0, 0, 0] == pytest.approx(expected, rel=1e-6)
    assert overlap_of_lanes(first, second, reach_m) == pytest.approx(overlap(first, second, reach_m), rel=1e-6)


@pytest.mark.parametrize(
    "text", ["normal 0", "gumbel 0 1", "normal 0 0", "uniform 5 1", "normal 0 9 0.5", "normal nan 1"]
)
def test_a_bad_mixture_is_refused(text):
    with pytest.raises(TrafficError):
        parse_mixture(text)


# The Monte Carlo below moves rectangles in time steps, and shares no formula with the model.
def touches(first, second):
    """Ships are (centres, course, length, breadth). Rectangles touch unless an axis of one separates them."""
    axes = [np.array([np.cos(a), np.sin(a)]) for ship in (first, second) for a in (ship[1], ship[1] + np.pi / 2)]
    sizes, gap = (*first[2:], *second[2:]), first[0] - second[0]
    extents = [sum(abs(axis @ side) * size / 2 for side, size in zip(axes, sizes, strict=True)) for axis in axes]
    return np.all([np.abs(gap @ axis) < extent for axis, extent in zip(axes, extents, strict=True)], axis=0)


def simulated_per_year(random, ships, *, window_s, within_m=np.inf, count=40_000):
    """Ships are (course, speed, length, breadth, offsets), 100 a year each. The first passes the origin at time 0."""
    passing_s = (np.zeros(count), random.uniform(-window_s, window_s, count))

    def at(time_s):
        for (course, speed, length, breadth, offsets), passing in zip(ships, passing_s, strict=True):
            ahead, starboard = np.array([np.cos(course), np.sin(course)]), np.array([np.sin(course), -np.cos(course)])
            yield np.outer(speed * (time_s - passing), ahead) + np.outer(offsets, starboard), course, length, breadth

    hit, counted = np.zeros(count, bool), 0
    for time_s in np.arange(-120, 120, 1.0) + 0.5:
        first, second = at(time_s)
        new = touches(first, second) & ~hit
        hit |= new
        counted += new.sum() * (abs(time_s * ships[0][1]) < within_m)
    return counted / count * 100 * 100 * 2 * window_s / YEAR_S


@pytest.mark.parametrize(("cause", "course", "window_s"), [("head_on", np.pi, 300), ("overtaking", 0, 160)])
def test_route_collisions_agree_with_moving_ships(cause, course, window_s):
    random, count = np.random.default_rng(2), 20_000
    mixed = np.where(random.random(count) < 0.7, random.normal(12, 15, count), random.uniform(-60, 40, count))
    ships = [(0, 10, 100, 20, mixed), (course, 5, 60, 36, random.normal(8, 12, count))]
    flows = Flows.build(
        direction=[0, cause == "head_on"],
        passages_per_year=100,
        speed_m_s=[10, 5],
        breadth_m=[20, 36],
        lateral_weight=[[0.7, 0.3], [1, 0]],
        lateral_mean_m=[[12, -10], [8, 0]],
        lateral_sd_m=[[15, 100 / 12**0.5], [12, 1]],
        lateral_uniform=[[False, True], [False, False]],
    )
    simulated = simulated_per_year(random, ships, window_s=window_s, within_m=500, count=count)
    assert totals(LEG, flows)[cause] == pytest.approx(simulated, rel=0.04)


@pytest.mark.parametrize("angle_deg", [35, 140])
def test_crossings_agree_with_moving_ships(angle_deg):
    random, count = np.random.default_rng(3), 10_000
    ships = [
        (0, 8, 150, 45, random.normal(0, 20, count)),
        (np.radians(angle_deg), 5, 80, 30, random.normal(0, 20, count)),
    ]
    sizes = {"speed_m_s": [8, 8, 5, 5], "length_m": [150, 150, 80, 80], "breadth_m": [45, 45, 30, 30]}
    flows = Flows.build(leg=[0, 1, 2, 3], direction=[0, 1, 0, 1], passages_per_year=100, **sizes)
    found = totals(star(0, 180, angle_deg, angle_deg + 180), flows)["crossing"]
    assert found == pytest.approx(simulated_per_year(random, ships, window_s=65, count=count), rel=0.04)
