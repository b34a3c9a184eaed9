"""Expected values are from Soussi and others (2020), or from geometry."""

import numpy as np
import pytest
import shapely

from riskcalc import coastal
from riskcalc.coastal_ellipse import Slick
from riskregister.validation import published

DENSITY, TABLE_9 = published.GIBRALTAR_DENSITY_KG_M3, published.GIBRALTAR_TABLE_9


def test_table_6():
    table = published.GIBRALTAR_TABLE_6
    assert coastal.size_probabilities(list(table)) == pytest.approx(list(table.values()), abs=5e-4)


@pytest.mark.parametrize(("wind", "printed"), published.GIBRALTAR_TABLE_8.items())
def test_table_8_from_table_7(wind, printed):
    assert coastal.scenario_frequency(7.83e-6, 1, 72 / 377, wind) == pytest.approx(printed, rel=0.005)


@pytest.mark.parametrize("mass_t", TABLE_9)
def test_table_9(mass_t):
    minor, major = Slick(mass_t, DENSITY, 14).axes_m([1, 5, 9])
    assert minor == pytest.approx(TABLE_9[mass_t][0], rel=0.002)
    assert major == pytest.approx(TABLE_9[mass_t][1], rel=0.03)


def test_the_area_follows_equation_7_and_not_the_printed_column():
    assert Slick(70, DENSITY, 14).area_km2(1) == pytest.approx(1.16, rel=0.03)


def test_rounding_is_normalised_and_more_is_refused():
    shares, notices = coastal.normalised([0.51, 0.5], "Winds")
    assert sum(shares) == pytest.approx(1) and "1.01" in notices[0]
    with pytest.raises(ValueError, match=r"1\.37"):
        coastal.normalised([0.87, 0.5], "Winds")


def test_the_ellipse_arrives_when_its_outline_comes_within_the_radius():
    random, arrived = np.random.default_rng(1), 0
    for _ in range(30):
        slick = Slick(700, DENSITY, random.uniform(0, 24), random.uniform(0, 360), tuple(random.uniform(-0.3, 0.3, 2)))
        place = random.uniform(-6000, 6000, 2)
        (hour,) = slick.arrival_h([place], [800], 12)

        def away_m(at, slick=slick, place=place):
            return shapely.Polygon(slick.outline_m(at, 720)).distance(shapely.Point(place))

        if np.isnan(hour):
            assert min(map(away_m, range(1, 13))) > 800
        elif hour > 0.02:
            arrived += 1
            assert away_m(hour) < 815 and away_m(hour - 1 / 60) > 795
    assert arrived > 5


def test_frequencies_add_up_by_hour():
    assert coastal.cumulative([0, 1, 1.1, np.nan, 9], [1, 2, 4, 8, 16], 3).tolist() == [1, 3, 7, 7]


def test_a_derived_table_says_where_the_wind_comes_from():
    assert coastal.wind_table([[7, 0], [9, 0], [8, 0], [0, -2]]) == [[2, 0, 0.25], [8, 270, 0.75]]


def test_drift_straight_from_site_1_to_tangier():
    slicks = [Slick(70, DENSITY, wind, 270, (0.6 + 0.035 * wind, 0)) for wind in published.TANGIER_HOURS]
    derived = [hours for _, hours in published.TANGIER_HOURS.values()]
    assert [each.arrival_h([[24_560, 0]], [0], 24)[0] for each in slicks] == pytest.approx(derived, abs=0.06)
