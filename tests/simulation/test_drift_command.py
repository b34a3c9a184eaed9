import json
import math
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError
from PIL import Image

from core.errors import InputError
from riskcalc.ensemble import FATES
from simulation.metocean.models import MetoceanDataset
from simulation.studies import runs
from simulation.studies.models import Study
from simulation.studies.setup import Setup
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_installation
from tests.simulation.drift_support import arguments, drift

COLUMNS = "hour latitude longitude released_t surface_t evaporated_t water_column_t coastline_t seafloor_t".split()  # noqa: SIM905
COLUMNS += ["recovered_t", "burned_t", "degraded_t", "outside_t"]
HORNS_REV = {"lat": 55.6, "lon": 7.8}


@pytest.mark.thorough
def test_it_needs_no_database_and_keeps_data_and_notices_apart(tmp_path):
    line = [sys.executable, "-m", "riskregister", "drift", *arguments(format="json", lon="-25,0")]
    home = tmp_path / "home"
    done = subprocess.run(line, capture_output=True, text=True, env=os.environ | {"RISKREGISTER_HOME": str(home)})
    assert done.returncode == 0, done.stderr
    rows = json.loads(done.stdout)
    assert [row["hour"] for row in rows] == list(range(7)) and list(rows[0]) == COLUMNS
    assert (rows[0]["latitude"], rows[0]["longitude"], rows[0]["surface_t"]) == pytest.approx((50, -25, 100))
    assert "assumed constant" in done.stderr and "water depth 50 m" in done.stderr
    assert not list(home.rglob("PG_VERSION"))


def test_a_steady_release_strands_on_the_real_coast_and_adds_up(tmp_path):
    rows, _ = drift(**HORNS_REV, wind="8@270", hours=48, duration_h=10, map=tmp_path / "spill.png")
    assert [rows[hour]["released_t"] for hour in (0, 5, 10, 48)] == pytest.approx([0, 50, 100, 100])
    for row in rows:
        assert sum(row[name] for name in COLUMNS[4:]) == pytest.approx(row["released_t"], abs=1e-4)
    # Jutland is some 20 km downwind, and the oil makes 1 km an hour.
    assert rows[10]["coastline_t"] == 0 and rows[48]["coastline_t"] > 10
    assert Image.open(tmp_path / "spill.png").format == "PNG"


def test_the_seed_is_fixed_and_counts():
    assert drift()[0] == drift()[0] != drift(seed=2)[0]


def test_no_windage_and_no_diffusion_leave_the_oil_where_it_is():
    rows, _ = drift(windage=0, diffusivity=0, lon=335)
    assert (rows[-1]["latitude"], rows[-1]["longitude"]) == pytest.approx((50, -25), abs=1e-4)


@pytest.mark.parametrize("degrees", [0, 100, 225])
def test_oil_never_leaves_the_area_under_constant_forcing(degrees):
    wind, current = f"20@{(degrees + 180) % 360}", f"1.5@{degrees}"
    rows, _ = drift(lat=-55, lon=-179.9, oil="ifo 380", wind=wind, current=current, hours=96, diffusivity=1000)
    assert rows[-1]["outside_t"] == 0


def test_real_winds_serve_as_a_point_series_while_they_last(shared_data):
    files = shared_data / "metocean" / "era5_hornsrev_*.nc"
    rows, notices = drift(**HORNS_REV, wind=files, hours=48)
    assert "same over the whole area" in notices and rows[-1]["outside_t"] == 0
    assert math.dist((rows[6]["latitude"], rows[6]["longitude"]), (55.6, 7.8)) > 0.01
    with pytest.raises(InputError, match="does not cover 2002-12-31"):
        drift(**HORNS_REV, wind=files, start="2002-12-31T12:00Z", hours=48)


def test_real_currents_must_reach_the_release(shared_data):
    forcing = {"current": shared_data / "metocean" / "nordam_Arctic-20km.nc", "start": "2017-02-02", "wind": "0"}
    rows, _ = drift(lat=61.3, lon=1.9, hours=24, diffusivity=0, **forcing)
    assert 0.002 < math.dist((rows[-1]["latitude"], rows[-1]["longitude"]), (61.3, 1.9)) < 1
    with pytest.raises(InputError, match="does not reach"):
        drift(lat=0, lon=-25, **forcing)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"lat": 50, "lon": 10}, "is on land"),
        ({"lat": 95}, "between -90 and 90"),
        ({"mass_t": "nan"}, "not a number"),
        ({"mass_t": -1}, "above 0"),
        ({"hours": 1e6}, "simulated time"),
        ({"windage": 3.5}, "windage must be from 0 to 0.1"),
        ({"particles": 0}, "number of particles"),
        ({"particles": 1_000_000, "hours": 8000}, "limit"),
        ({"start": "01/02/2001"}, "year-month-day"),
        ({"wind": "10@400"}, "0 to 360"),
        ({"wind": "absent.nc"}, "Cannot read absent.nc"),
        ({"oil": "absent.json"}, "Cannot read absent.json"),
        ({"depth_m": 80, "water_depth_m": 60}, "below the seafloor"),
        ({"map": "spill.pdf"}, "PNG"),
        ({"map": "absent/spill.png"}, "folder does not exist"),
    ],
)
def test_bad_input_is_refused_for_its_cause(options, cause):
    with pytest.raises((InputError, CommandError), match=cause):
        drift(**options)


def test_other_oils_come_from_the_register(db):
    load_text("oils", "name,density,viscosity,viscosity_temperature_c\nLight,780,1,15\nStatfjord C,780,1,15\n")
    rows, notices = drift(oil="light")
    assert "curve is estimated" in notices and rows[-1]["evaporated_t"] > drift()[0][-1]["evaporated_t"] + 10
    assert drift(from_register=True)[0] != drift()[0]
    with pytest.raises(InputError, match='Did you mean "Statfjord C"'):
        drift(oil="Stafjord")


@pytest.mark.parametrize(("release", "depth_m"), [("topside", 0), ("subsea", 120)])
def test_a_study_and_the_command_give_the_same_run_by_default(db, release, depth_m):
    site = make_installation("Alpha", latitude=50, longitude=-25, water_depth_m=120)
    columns = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year"
    load_text("scenarios", f"{columns}\nAlpha,A,leaks,Statfjord C,{release},200,12,0.01\n")
    steady = {"wind_speed_m_s": 8, "wind_from_deg": 270, "current_speed_m_s": 0.1, "current_towards_deg": 30}
    MetoceanDataset.objects.create(name="Steady", kind="constant", **steady)
    columns = "installation,wind,current,period_start,period_end,reference_days"
    load_text("studies", f"{columns}\nAlpha,Steady,Steady,2001-01-01,2001-12-31,1\n")
    inputs = Setup(Study.objects.get(installation=site)).inputs(Scenario.objects.get(), with_response=False)
    studied = runs.simulate(inputs, [983404800]).final_t[0]  # 1 March 2001.

    given = {"duration_h": 12, "hours": 36, "depth_m": depth_m, "water_depth_m": 120, "particles": None}
    rows, _ = drift(wind="8@270", current="0.1@30", **given)
    assert [rows[-1][f"{fate}_t"] for fate in FATES] == pytest.approx(studied, rel=1e-9)
