import math

import pytest

from accidents.models import DetectedSpill, SpillCategory
from core import calculations
from core.errors import InputError
from core.models import Result
from installations.models import SeaArea
from reports import coastal as report
from reports.sections import coastal as section
from reports.selectors import Subject
from riskcalc.coastal import wind_table
from riskregister.demo import gibraltar
from riskregister.demo.case import load_case
from simulation.coastal.models import CoastalPoint, CoastalStudy, SizeClass, WindCase
from simulation.coastal.selectors import ARRIVALS, RISK, Reading
from simulation.coastal.weights import water_km2
from simulation.metocean.models import MetoceanDataset
from simulation.studies.calculations import DRIFT
from tests.factories import SYSTEM, export_rows, load_text, make_organisation, make_user
from tests.simulation.study_support import load_study, make_site

pytestmark = pytest.mark.django_db
WINDS = "study,speed_m_s,direction,probability\nSea,10,w,{}\nSea,10,90,{}\n"


@pytest.fixture
def study():
    """In the open Atlantic, with a point whose edge is 9.07 km east of the site."""
    text = (
        "name,operator,oil,hours,rate_per_km2_year,domain_km,diffusivity_m2_s\nSea,Alpha Energy,IFO 380,12,1e-5,20,0\n"
    )
    load_text("coastal-studies", text)
    load_text("coastal-points", "name,latitude,longitude,radius_km\nEast,0,-29.9,2.062\n")
    load_text("accident-sites", "study,name,latitude,longitude,area_km2\nSea,A,0,-30,100\n")
    load_text("coastal-sizes", "study,name,mass_t,spills\nSea,Small,70,3\nSea,Large,700,1\n")
    load_text("wind-tables", WINDS.format(0.25, 0.75))
    return CoastalStudy.objects.get()


def curve(**where):
    assert not calculations.recompute()
    return [row["frequency_per_year"] for row in export_rows("coastal-risk", **where)]


def test_oil_arrives_at_the_speed_of_its_drift_and_new_weights_simulate_nothing(study):
    assert curve(study="Sea") == pytest.approx([0] * 8 + [1e-5 * 100 * 0.25] * 5)
    times = [row["arrival_h"] for row in export_rows("coastal-arrivals", wind_from_deg=270)]
    assert times == pytest.approx([9070 / 0.35 / 3600] * 2, rel=0.005)
    CoastalStudy.objects.update(rate_per_km2_year=2e-5)
    CoastalPoint.objects.update(name="Renamed")
    assert "scaled to 1" in load_text("wind-tables", WINDS.format(0.505, 0.505)).text()
    assert curve()[-1] == pytest.approx(2e-5 * 100 * 0.5)
    assert calculations.results(ARRIVALS, study).count() == 1
    assert "Renamed" in report.html(study.pk)
    assert not export_rows("coastal-risk", actor=make_user(organisation=make_organisation("Beta")))


def test_a_wind_table_far_from_1_is_refused(study):
    with pytest.raises(InputError, match=r"1\.37"):
        load_text("wind-tables", WINDS.format(0.62, 0.75))
    assert sorted(WindCase.objects.values_list("probability", flat=True)) == [0.25, 0.75]
    WindCase.objects.update(probability=0.1)
    assert "add up to 0.2" in calculations.status(RISK, study).error


def test_the_wind_table_follows_a_dataset(study):
    wind = MetoceanDataset.objects.create(name="West", kind="constant", wind_speed_m_s=10, wind_from_deg=270)
    CoastalStudy.objects.update(wind=wind, period_start="2001-01-01", period_end="2001-02-10")
    assert curve()[7:9] == pytest.approx([0, 1e-3])


def test_calm_hours_are_shared_among_all_directions_and_leave_the_light_winds_alone():
    """Two hours of four are calm, with either sign of zero; one has 2 m/s from the south, one 8 m/s from the west."""
    calms = [[0, 22.5 * sector, 0.5 / 16] for sector in range(16)]
    assert wind_table([[0.0, 0.0], [-0.0, -0.0], [0, 2], [8, 0]]) == [*calms, [2, 180, 0.25], [8, 270, 0.25]]


def test_a_calm_gives_a_downwind_current_no_favourite_coast(study):
    """Seen from 11.1 km, a circle of 2.06 km fills 11° to either side, and without diffusion the oil keeps together.

    So of 16 directions 22.5° apart only one leads to each point, and 0.5 m/s covers the distance within 12 h.
    """
    points = "North,0.1,-30,2.062\nSouth,-0.1,-30,2.062\nWest,0,-30.1,2.062\n"
    load_text("coastal-points", "name,latitude,longitude,radius_km\n" + points)
    wind = MetoceanDataset.objects.create(name="Calm", kind="constant", wind_speed_m_s=0, wind_from_deg=0)
    CoastalStudy.objects.update(wind=wind, period_start="2001-01-01", period_end="2001-01-02")
    CoastalStudy.objects.update(current_speed_m_s=0.5, particles=20)
    SizeClass.objects.filter(name="Large").update(retired=True)
    curve()
    found = {row["point"]: row["frequency_per_year"] for row in export_rows("coastal-risk", hour=12)}
    assert found == pytest.approx(dict.fromkeys(("North", "East", "South", "West"), 1e-5 * 100 / 16))
    assert "Calm hours, up to 100 %" in " ".join(calculations.require(RISK, study).output["notices"])


def test_rate_and_sizes_follow_the_history(study):
    area = SeaArea.objects.create(name="Square", outline="POLYGON ((-31 -1, -29 -1, -29 1, -31 1, -31 -1))")
    rows = "".join(f"{n},2020,0.5,-30,Oil,{m3}\n" for n, m3 in enumerate([0.1, 20, 30, 40, 900], 1))
    load_text("detected-spills", "HELCOM_ID,Year,Latitude,Longitude,Spill_cat,EstimVol_m3\n" + rows)
    assert DetectedSpill.objects.filter(category=SpillCategory.OIL, volume_m3__gt=0).count() == 5
    CoastalStudy.objects.update(rate_per_km2_year=None, sea_area=area, mode="ellipse")
    for name, from_t in (("Small", 7), ("Large", 300)):
        SizeClass.objects.filter(name=name).update(spills=None, from_t=from_t)
    curve()
    found = [row["frequency_per_year"] for row in export_rows("coastal-arrivals", wind_from_deg=270)]
    assert found == pytest.approx([count / (4 * 111.32 * 110.57) * 100 * 0.25 for count in (3, 1)], rel=0.002)


def test_land_is_taken_off_a_sea_area():
    """Gotland has about 3,000 km2."""
    whole = 2 * 1.3 * 111.4**2 * math.cos(math.radians(57.45))
    assert whole - water_km2("POLYGON ((17.7 56.8, 19.7 56.8, 19.7 58.1, 17.7 58.1, 17.7 56.8))") == pytest.approx(
        3100, abs=250
    )


def test_gibraltar_has_288_scenarios_with_the_frequencies_of_table_8():
    load_case(gibraltar.CASE, SYSTEM)
    CoastalStudy.objects.update(mode="ellipse", domain_km=30)
    curve()
    rows = export_rows("coastal-arrivals", point="Tarifa")
    assert len(rows) == 288 and sum(row["frequency_per_year"] for row in rows) == pytest.approx(4 * 7.83e-6)
    (row,) = export_rows(
        "coastal-arrivals", point="Tarifa", site="ATS 1", mass_t=700, wind_speed_m_s=14, wind_from_deg=90
    )
    assert row["frequency_per_year"] == pytest.approx(3.14e-7, rel=0.002)


@pytest.mark.thorough
def test_an_installations_study_reports_on_the_points_in_its_domain_only():
    installation = make_site()
    load_study(starts=2, domain_km=40)
    load_text("coastal-points", "name,latitude,longitude,radius_km\nHere,58.1,-3.05,5\n")
    assert curve(study="Alpha")[-1] == curve(study="Alpha (with response)")[-1] == pytest.approx(0.11)
    runs = Result.objects.filter(calculation__in=DRIFT.values())
    count = runs.count()
    load_text("coastal-points", "name,operator,latitude,longitude\nFar,,36,-5.6\nForeign,Beta,58.1,-3\n")
    installation.scenarios.filter(code="B").update(frequency_per_year=0.2)
    assert curve(study="Alpha")[-1] == pytest.approx(0.21)
    assert runs.count() == count
    (written,) = section.sections(Subject(installation, None))
    assert "Here" in written.html() and "Foreign" not in written.html()


def test_a_domain_that_the_oil_can_leave_is_noted(study):
    """0.35 m/s makes 15 km in 12 h and 30 km in 24 h, the domain reaches 20 km, and B lies 26 km from the point."""
    load_text("accident-sites", "study,name,latitude,longitude,area_km2\nSea,B,0,-30.13,100\n")
    curve()
    assert "domain_km" not in " ".join(calculations.require(RISK, study).output["notices"])
    CoastalStudy.objects.update(hours=24)
    curve()
    assert [row["arrival_h"] for row in export_rows("coastal-arrivals", site="B", wind_from_deg=270)] == [None] * 2
    assert "Arrival at East may be understated" in " ".join(calculations.require(RISK, study).output["notices"])


def test_assumed_properties_of_the_oil_are_noted(study):
    assert "Some properties of IFO 380 are assumed." in Reading(study).weight_inputs()["notices"]
