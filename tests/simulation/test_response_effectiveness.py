from datetime import date

import pytest
from django.urls import reverse

from core import calculations
from simulation.metocean.models import MetoceanDataset
from simulation.response.models import EFFECTIVENESS, PlanResource
from simulation.studies.models import Study
from tests.factories import export_rows, load_text, make_installation, make_user

pytestmark = pytest.mark.django_db


@pytest.fixture
def arctic(monkeypatch):
    """In the midnight sun, with a skimmer that takes 12 m/s and 2.5 m."""
    monkeypatch.setattr(calculations.calculation(EFFECTIVENESS), "queue", "default")  # So that an export computes it.
    installation = make_installation(latitude=78.0, longitude=0.0)
    load_text("response-plans", "installation,name\nAlpha,Plan\n")
    load_text("response-resources", "installation,plan,tier,name,kind,arrival_h\nAlpha,Plan,1,Skimmer,mechanical,2\n")
    return installation


def study(installation, wind):
    Study.objects.create(
        installation=installation, wind=wind, period_start=date(2021, 6, 1), period_end=date(2021, 6, 30)
    )


def june():
    rows = export_rows("response-effectiveness")
    assert [row["share"] is None for row in rows] == [month != 6 for month in range(1, 13)]
    return rows[5]


@pytest.mark.parametrize(("speed_m_s", "share"), [(10, 1), (11, 0)])  # Seas of 2.46 and 2.98 m.
def test_waves_derived_from_the_wind(arctic, speed_m_s, share):
    study(arctic, MetoceanDataset.objects.create(name="Steady", kind="constant", wind_speed_m_s=speed_m_s))
    row = june()
    assert (row["share"], row["share_wind"], row["hours"], row["generated"]) == (share, 1, 720, False)


def test_measured_waves_take_precedence(arctic):
    rows = "".join(f"2021-06-01T0{hour}:00Z,5,270,{wave}\n" for hour, wave in enumerate((1, 3, 3, 3)))
    load_text("metocean", f"time,wind_speed_m_s,wind_from_deg,wave_height_m\n{rows}", constants={"name": "Buoy"})
    study(arctic, MetoceanDataset.objects.get())
    assert (june()["share"], june()["hours"]) == (0.25, 4)


def test_generated_weather_is_marked_and_a_changed_limit_hides_old_figures(arctic, client):
    study(arctic, MetoceanDataset.objects.create(name="Made up", kind="generated"))
    assert june()["generated"]
    client.force_login(make_user())
    url = reverse("core:detail", args=["installations", arctic.pk], query={"tab": "response"})
    assert "in generated weather" in client.get(url).text
    PlanResource.objects.update(swath_m=50)
    assert calculations.status(EFFECTIVENESS, arctic).fresh
    PlanResource.objects.update(max_wave_m=1)
    assert "Workable time" not in client.get(url).text
