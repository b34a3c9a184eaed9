"""Who is on course for an object, against closed forms and counted ships."""

from itertools import pairwise
from statistics import NormalDist

import numpy as np
import pytest
import shapely
from pyproj import Geod
from pytest import approx

from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.routes.traffic import Flows, Net
from riskcalc.shipping.sites.objects import Traffic, collisions_per_year, passing_object
from riskcalc.shipping.sites.windfarms import WindFarm

PUBLISHED, LANE = Parameters(), NormalDist(0, 500)
NORTHWARDS = [(0, -20_000), (0, 20_000)]


def place(east_m, north_m, origin=(55, 15)):
    bearing = np.degrees(np.arctan2(east_m, north_m))
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(origin[1], origin[0], bearing, np.hypot(east_m, north_m))
    return latitude, longitude


def route(points=NORTHWARDS, origin=(55, 15), **flows):
    nodes = [(str(number), *place(*point, origin)) for number, point in enumerate(points)]
    net = Net.build(nodes, [(a[0] + b[0], a[0], b[0]) for a, b in pairwise(nodes)])
    defaults = {"leg": np.arange(len(points) - 1), "passages_per_year": 1000, "breadth_m": 20}
    return Traffic(net, Flows.build(**defaults | flows))


def candidates(traffic, east_m, north_m=0, origin=(55, 15)):
    passing = passing_object(traffic, *place(east_m, north_m, origin), 80, PUBLISHED)
    return sum(leg.candidates_per_year for leg in passing) if passing else None


def farm(*boxes):
    shape = shapely.union_all([shapely.box(*box) for box in boxes])
    return WindFarm("Farm", shapely.transform(shape, lambda xy: np.array([place(*p)[::-1] for p in xy])).wkt)


def test_fujiis_product():
    passing = passing_object(route(), *place(700, 0), 80, PUBLISHED)
    expected = 1000 * 3e-4 * (LANE.cdf(750) - LANE.cdf(650)) * 0.28
    assert collisions_per_year(passing, PUBLISHED, 0.28) == approx(expected, rel=1e-4)


@pytest.mark.parametrize("origin", [(55, 15), (-40, 179.999), (80, 0)])
@pytest.mark.parametrize(("direction", "east_m", "off_m"), [(0, 400, 0), (0, -400, 800), (1, -400, 0), (1, 400, 800)])
def test_ships_keep_to_their_own_starboard(origin, direction, east_m, off_m):
    traffic = route(origin=origin, direction=direction, lateral_mean_m=400)
    expected = 1000 * (LANE.cdf(off_m + 50) - LANE.cdf(off_m - 50))
    assert candidates(traffic, east_m, origin=origin) == approx(expected, rel=1e-4)


def test_a_mixture_agrees_with_counted_ships():
    random = np.random.default_rng(1)
    ships = np.concatenate([random.normal(200, 300, 700_000), random.uniform(-1000, 2000, 300_000)])
    mixture = {"lateral_weight": [[0.7, 0.3]], "lateral_mean_m": [[200, 500]], "lateral_uniform": [[False, True]]}
    traffic = route(**mixture, lateral_sd_m=[[300, 3000 / 12**0.5]])
    for east_m in (-600, 300, 1980):
        assert candidates(traffic, east_m) == approx(1000 * (abs(ships - east_m) < 50).mean(), rel=0.03)


@pytest.mark.parametrize("north_m", [-5000, -0.01, 0, 0.01, 5000])
def test_a_node_on_a_straight_route_changes_nothing(north_m):
    split = route([(0, -20_000), (0, -400), (0, 0), (0, 300), (0, 20_000)])
    assert candidates(split, 700, north_m) == approx(candidates(route(), 700), rel=1e-4)


def test_outside_a_bend_ships_pass_once():
    bend = route([(0, -20_000), (0, 0), (20_000, 0)], lateral_mean_m=-100)
    assert candidates(bend, -300, 400) == approx(1000 * (LANE.cdf(450) - LANE.cdf(350)), rel=1e-4)


def test_the_far_tail_is_small_and_alike_on_both_sides():
    assert 0 < candidates(route(), 6000) == approx(candidates(route(), -6000), rel=1e-3, abs=0)


def test_without_traffic_near_there_is_no_figure():
    assert candidates(None, 0) is candidates(route(), 25_000) is candidates(route(passages_per_year=0), 0) is None
    assert candidates(route(), 0, 21_000) is candidates(route(), 0, origin=(-55, -165)) is None
    assert candidates(route(lateral_sd_m=10_000), 25_000) > 0.1
    assert farm((11_000, 0, 12_000, 1000)).passing(route(), PUBLISHED) == []


@pytest.mark.parametrize(
    ("boxes", "spans"),
    [
        ([(1000, -2000, 4000, 2000)], [(990, 4010)]),
        ([(6000, -2000, 14_000, 2000)], [(5990, 10_000)]),  # The tail alone, to the corridor's edge.
        ([(-3000, 0, -1000, 900), (1000, 0, 3000, 900)], [(-3010, -990), (990, 3010)]),  # A lane between two parts.
        ([(1000, 0, 3000, 900), (2000, 2000, 4000, 2900)], [(990, 4010)]),  # One part behind another.
        ([(1000, 18_000, 2000, 24_000), (-2000, 22_000, 2000, 24_000)], [(990, 2010)]),  # Partly past the leg's end.
    ],
)
def test_a_wind_farm_takes_the_lane_and_the_uniform_tail(boxes, spans):
    expected = sum(0.98 * (LANE.cdf(high) - LANE.cdf(low)) + 0.02 * (high - low) / 20_000 for low, high in spans)
    (leg,) = farm(*boxes).passing(route(), PUBLISHED)
    assert leg.candidates_per_year == approx(1000 * expected, rel=2e-3)


@pytest.mark.parametrize("seed", range(5))
def test_a_finely_drawn_route_hits_a_wind_farm_as_often_as_one_leg(seed):
    random = np.random.default_rng(seed)
    corners = [place(*point)[::-1] for point in random.uniform((-500, -6000), (5000, 6000), (6, 2))]
    site = WindFarm("Farm", shapely.MultiPoint(corners).convex_hull.wkt)
    nodes = [(str(n), *place(0, y)) for n, y in enumerate([-20_000, *sorted(random.uniform(-7000, 7000, 9)), 20_000])]
    turned = random.integers(2, size=10)
    legs = [(a[0], *(b[0], a[0])[:: 1 if turn else -1]) for (a, b), turn in zip(pairwise(nodes), turned, strict=True)]
    lane = {"passages_per_year": 1000, "breadth_m": 20, "lateral_mean_m": 300}
    fine = Traffic(Net.build(nodes, legs), Flows.build(leg=np.arange(10), direction=turned, **lane))
    whole, split = (collisions_per_year(site.passing(each, PUBLISHED), PUBLISHED) for each in (route(**lane), fine))
    assert split == approx(whole, rel=1e-4)
