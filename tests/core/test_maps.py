import json

import pytest
import shapely

from core.drawing.maps import Category, Map, Point, Shape, land_geojson
from riskcalc.coastline import Box


def test_view_goes_the_short_way_across_the_date_line():
    data = Map("Fiji", points=[Point(-16, 177), Point(-20, -178)]).data()
    assert data["view"] == [[-20, 177], [-16, 182]]
    assert [place for place, *_ in data["points"]] == [[-16, 177], [-20, 182]]


def test_view_across_greenwich_is_plain():
    assert Map("North Sea", points=[Point(56, -2), Point(61, 4)]).view() == Box(-2, 56, 4, 61)


def test_focus_sets_the_view_with_room_around_it():
    here = Point(61, 2)
    assert Map("One", points=[Point(10, 100), here], focus=[here], min_span_deg=2).view() == Box(1, 60, 3, 62)


def test_an_empty_map_and_a_pole_have_a_view():
    assert Map("None").view().extent_deg == 360
    assert Map("Pole", points=[Point(90, 0)]).view().north == 90


def test_legend_counts_the_categories_in_use_and_colours_new_ones():
    declared = [Category("Fire", "#0072b2"), Category("Unused", "#000000")]
    points = [Point(1, 1, category="New"), Point(2, 2, category="Fire"), Point(3, 3, category="Fire")]
    (fire, fires), (new, news) = Map("M", points=points, categories=declared).legend()
    assert (fire.label, fires, new.label, news) == ("Fire", 2, "New", 1)
    assert new.colour != fire.colour


def test_shapes_become_geojson_and_widen_the_view():
    route, slick = shapely.LineString([(10, 55), (14, 56)]), shapely.box(11, 57, 12, 60)
    data = json.loads(
        json.dumps(Map("M", shapes=[Shape(route, "Leg 1"), Shape(slick), Shape(shapely.Polygon())]).data())
    )
    assert data["view"] == [[55, 10], [60, 14]]
    assert [shapely.geometry.shape(outline) for outline, *_ in data["shapes"]] == [route, slick]


def test_drawn_land_keeps_lakes_and_sea():
    drawn = shapely.from_geojson(land_geojson(Box(9, 53, 35, 66)))
    assert shapely.contains_xy(drawn, [18.5, 20, 31.5], [57.5, 57, 60.9]).tolist() == [True, False, False]


@pytest.mark.parametrize("box", [Box(-40, 20, -38, 22), Box(-40, 20, -39.999, 20.001)])
def test_open_ocean_draws_nothing(box):
    assert shapely.from_geojson(land_geojson(box)).is_empty
