import pytest
import shapely
from django.urls import reverse

from accidents.models import Accident
from tests.factories import PASSWORD, load_text, make_installation, make_organisation, make_user

pytestmark = pytest.mark.django_db
MARKUP = "<b id=bold>Alpha</b></script>"
ACCIDENTS = """Unique_ID,Year,Acc_Type,Latitude,Longitude,Add_Info
A,2016,Grounding,56,18,<i>note</i>
B,2020,Grounding,57,19,
C,2020,Fire,58,20,
D,2020,Grounding,0,0,
"""


@pytest.fixture
def viewer(client):
    client.force_login(make_user("viewer"))
    return client


def test_coastline_route(viewer):
    response = viewer.get(reverse("installations:coastline"), {"west": 17, "south": 56, "east": 20, "north": 59})
    assert shapely.contains_xy(shapely.from_geojson(response.content), 18.5, 57.5)  # Gotland


@pytest.mark.parametrize("west", ["", "abc", "nan", "-1e9", "20"])
def test_coastline_refuses_a_bad_box(viewer, west):
    query = {"west": west, "south": 56, "east": 20, "north": 59}
    assert viewer.get(reverse("installations:coastline"), query).status_code == 400


def test_maps_hold_only_what_the_user_may_see(viewer):
    own = make_installation("Ours")
    make_installation("Sister", latitude=58.2)
    make_installation("Theirs", make_organisation("Beta"))
    for url in (reverse("core:list", args=["installations"]), reverse("core:detail", args=["installations", own.pk])):
        page = viewer.get(url).text
        assert "Sister (FPSO)" in page
        assert "Theirs" not in page


def test_the_accident_map_follows_the_filter(viewer):
    load_text("accidents", ACCIDENTS)
    response = viewer.get(reverse("core:list", args=["accidents"]), {"type": "grounding", "year__gte": 2019})
    (point,) = response.context["map"].points
    assert point.link == reverse("core:detail", args=["accidents", Accident.objects.get(code="B").pk])
    assert "Shown: 1 of 2. Without a position: 1." in response.text


def test_an_accident_shows_its_raw_row_as_text(viewer):
    load_text("accidents", ACCIDENTS)
    page = viewer.get(reverse("core:detail", args=["accidents", Accident.objects.get(code="A").pk])).text
    assert "&lt;i&gt;note&lt;/i&gt;" in page


def test_the_map_draws_and_a_point_leads_to_its_record(page):
    installation, user = make_installation(MARKUP, latitude=0), make_user("viewer")
    page.goto(reverse("core:list", args=["installations"]))
    page.fill("[name=username]", user.username)
    page.fill("[name=password]", PASSWORD)
    page.keyboard.press("Enter")
    page.locator("[data-map=drawn] .map-canvas").click()  # A lone point on the equator is in the middle.
    link = page.locator(".map-choices a")
    assert link.inner_text() == f"{MARKUP} (FPSO)"
    assert link.get_attribute("href") == reverse("core:detail", args=["installations", installation.pk])
    assert "GSHHG" in page.inner_text(".leaflet-control-attribution")
    assert page.locator("#bold").count() == 0
