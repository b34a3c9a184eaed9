import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import shapely

from core.drawing.charts import Chart, Series
from core.drawing.maps import Map, Point, Shape
from reports.figures.charts import chart_svg
from reports.figures.maps import map_svg
from tests.reports.charts import CHARTS, NAMES

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def labels(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


@pytest.mark.parametrize("name", CHARTS)
def test_each_kind_has_the_ticks_and_units_of_its_plot(name):
    chart = CHARTS[name]
    svg = chart_svg(chart)
    assert {*chart.plot.x.tick_labels, *chart.plot.y.tick_labels, chart.y_label} <= set(labels(svg))
    assert "#0000ff" in svg


def test_the_curve_is_drawn_where_its_values_lie():
    paths = ElementTree.fromstring(chart_svg(CHARTS["exceedance"])).iterfind(".//{*}path")
    outline = next(path.get("d") for path in paths if "#0000ff" in path.get("style", ""))
    x, y = np.array(re.findall(r"[\d.]+", outline), dtype=float).reshape(-1, 2).T
    assert (x - x[0]) / (x[-1] - x[0]) == pytest.approx(np.log([1, 5, 5, 300, 300]) / np.log(300), abs=1e-4)
    assert (y[-1] - y) / (y[-1] - y[0]) == pytest.approx(np.log([23, 23, 3, 3, 1]) / np.log(23), abs=1e-4)


def test_names_stay_text():
    names = [*NAMES, r"$\broken{$", "北海"]
    svg = chart_svg(Chart("bar", "t", "", "y", [Series("a", [*names, "bell\a"], [1] * 6)]))
    assert {*names, "bell"} <= set(labels(svg))


def test_threads_and_the_users_own_settings_change_nothing():
    expected = [chart_svg(chart) for chart in CHARTS.values()]
    with matplotlib.rc_context({"font.size": 30, "text.usetex": True}), ThreadPoolExecutor(3) as pool:
        assert list(pool.map(chart_svg, CHARTS.values())) == expected


def test_a_map_has_its_place_a_graticule_and_a_scale():
    found = labels(map_svg(Map("m", [Point(58.1, -2.9, "$x$")]), width_mm=85, height_mm=55))
    assert {"$x$", "58°N", "2°W", "100 km"} <= set(found)


def test_a_map_crosses_the_date_line_the_short_way():
    shapes = [Shape(shapely.box(179, -19, 181, -18)), Shape(shapely.LineString([(178, -16), (181, -17)]))]
    found = labels(map_svg(Map("m", [Point(-17, 179.5, "a"), Point(-18, -179, "b")], shapes), width_mm=85))
    assert {"a", "b", "180°"} <= set(found) and "0°" not in found


@pytest.mark.parametrize("points", [[], [Point(90, 0)], [Point(-90, 180)], [Point(0, -140)]])
def test_a_map_can_be_drawn_anywhere(points):
    assert any("°" in label for label in labels(map_svg(Map("m", points))) if label)
