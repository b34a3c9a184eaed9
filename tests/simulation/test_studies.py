import io
import json

import numpy as np
import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import calculations, tables
from core.audit.verify import verify
from core.calculations import State, parts, running
from core.errors import InputError
from core.models import Result
from core.tables.services import set_retired
from riskregister.embedded.presence import wait_until
from simulation.metocean.models import MetoceanDataset
from simulation.response.models import PlanResource
from simulation.studies import runs, selectors, services
from simulation.studies.calculations import DRIFT
from simulation.studies.models import Study
from simulation.studies.summary import Summary
from spills.budgets.models import BudgetSet
from spills.risk.calculations import RISK_INDEXES
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, export_rows, load_text, make_organisation
from tests.simulation.study_support import SCENARIOS, edit_study, load_study, make_site, risk_notices
from tests.spills.cases import edit, index, load_budgets
from tests.support.sharing import filled_once

pytestmark = pytest.mark.django_db


@pytest.fixture
@filled_once
def site():
    return make_site()


@pytest.fixture
@filled_once
def studied(site):
    load_study()
    assert calculations.recompute() == []
    return site


def stale(site):
    return {
        (status.subject.code, key[1]) for key, status in selectors.progress(site).statuses.items() if not status.fresh
    }


def test_no_study_no_simulation(site):
    calculations.recompute()
    assert not BudgetSet.objects.exists() and index() is None


def test_the_budgets_feed_the_indexes_and_are_marked(studied):
    budgets = export_rows("oil-budgets", response="no")
    assert len(budgets) == 8 and all(row["generated_weather"] for row in budgets)
    by_hand = sum({"A": 0.01, "B": 0.1}[row["scenario"]] / 4 * row["water_column_t"] for row in budgets)
    total = index(compartment="water_column")
    assert total["expected_t_per_year"] == pytest.approx(by_hand) and by_hand > 0
    assert total["generated_weather"] and "sea temperature of 8 °C" in total["assumed"]
    assert not index(compartment="released")["generated_weather"]
    assert index(response="yes")["missing_scenarios"] == "B"
    assert "Generated weather" in risk_notices(studied)
    figures = Summary(selectors.progress(studied)).figures
    assert figures.mean_t("water_column") * figures.frequency_per_year == pytest.approx(by_hand)
    for each in selectors.progress(studied).finished:
        assert each.ensemble.final_t.sum(axis=1) == pytest.approx(each.scenario.released_t, rel=1e-6)
        assert each.ensemble.hours[-1] == each.scenario.duration_h + 48
        assert each.ensemble.starts_s.tolist() == figures.first.ensemble.starts_s.tolist()


def test_an_edit_reruns_only_what_depends_on_it(studied):
    a = Scenario.objects.get(code="A")
    before = index("A", compartment="water_column")["expected_t_per_year"]
    edit(a, frequency_per_year="0.02", description="New words", category="other")
    edit_study(description="New words")
    assert stale(studied) == set()
    assert index("A", compartment="water_column")["expected_t_per_year"] == pytest.approx(2 * before)
    PlanResource.objects.update(arrival_h=3)
    assert stale(studied) == {("A", True)}
    edit(a, duration_h="20")  # The longest scenario.
    assert stale(studied) == {("A", False), ("A", True)}
    edit_study(seed="2")
    assert len(stale(studied)) == 3


def test_the_indexes_wait_and_no_old_run_is_exported(studied):
    edit_study(seed="2")
    assert calculations.refresh(RISK_INDEXES)[studied.pk].waiting_for.calculation.name in DRIFT.values()
    assert index()["status"] == "stale" and export_rows("oil-budgets") == []
    assert "has not finished" in tables.table("oil-budgets").notices(SYSTEM, tables.Query())[0]
    with pytest.raises(InputError, match="has not finished"):
        selectors.progress(studied).choose("", False)


def test_reading_the_status_takes_no_more_queries_with_more_scenarios(studied):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert calculations.status(RISK_INDEXES, studied).fresh
        return len(captured)

    few = queries()
    load_text("scenarios", SCENARIOS.replace(",A,", ",C,").replace(",B,", ",D,"))
    calculations.recompute()
    assert queries() == few


def test_the_split_does_not_change_the_result(studied, monkeypatch):
    monkeypatch.setattr(runs, "PART_WORK", 1)
    stored = calculations.status(DRIFT[True], Scenario.objects.get(code="A"))
    declared, inputs = stored.calculation, stored.result.inputs
    backwards = [declared.compute_part(spec) for spec in reversed(declared.parts(inputs))]
    assert len(backwards) == 4
    assert declared.combine(inputs, reversed(backwards)) == stored.result.output


def test_a_response_that_comes_too_late_changes_no_run(site):
    PlanResource.objects.update(arrival_h=500)
    load_study()
    calculations.recompute()
    without, with_response = (each.ensemble for each in selectors.progress(site).finished[:2])
    assert np.array_equal(without.final_t, with_response.final_t)


@pytest.mark.thorough
def test_cancel_leaves_scenarios_out_by_name_and_resume_keeps_finished_parts(site, monkeypatch):
    monkeypatch.setattr(runs, "PART_WORK", 1)
    load_study()
    running.run(DRIFT[False], Scenario.objects.get(code="A").pk)
    assert parts.work()
    progress = selectors.progress(site)
    assert 0 < progress.share < 0.25 and progress.seconds_left > 0
    services.cancel(installation=site, actor=SYSTEM)
    assert not parts.work() and index() is None
    assert "the simulation of A was cancelled" in risk_notices(site)
    services.resume(installation=site, actor=SYSTEM)
    assert selectors.progress(site).share == progress.share
    assert calculations.recompute() == [] and index()["runs"] == 8


def test_a_files_budgets_win_whole_until_they_are_withdrawn(studied):
    simulated = index("A")["expected_t_per_year"]
    report = load_budgets("Alpha,A,2020-01-01,no,10,5,0,1\n")
    assert "take the place of all simulated" in report.text()
    assert (index("A")["runs"], index("A")["expected_t_per_year"], index("A")["generated_weather"]) == (1, 0.1, False)
    assert index("A", response="yes") is None and len(export_rows("oil-budgets", scenario="A")) == 1
    assert [status.subject.code for status in selectors.progress(studied).statuses.values()] == ["B"]
    set_retired(record=BudgetSet.objects.get(origin="file"), actor=SYSTEM, retired=True)
    assert stale(studied) == set() and index("A")["expected_t_per_year"] == simulated


def test_an_export_loads_back_unchanged_and_keeps_its_mark_without_the_study(studied, tmp_path):
    call_command("export", "oil-budgets", output=str(tmp_path / "budgets.csv"), stderr=io.StringIO())
    exported = (tmp_path / "budgets.csv").read_bytes()
    report = load_text("oil-budgets", exported)
    assert (report.created, report.changed, report.unchanged) == (0, 0, 12)
    assert not BudgetSet.objects.filter(origin="file").exists()

    set_retired(record=Study.objects.get(), actor=SYSTEM, retired=True)
    assert index() is None and export_rows("oil-budgets") == []
    assert {row["state"] for row in export_rows("budget-sets")} == {"unused"}
    assert load_text("oil-budgets", exported).created == 12
    assert index()["generated_weather"]


def test_oil_that_leaves_the_domain_is_named(site):
    load_study(domain_km=10, map_cell_km=1)
    calculations.recompute()
    assert "Oil left the study's domain or its data in A (" in risk_notices(site)


def test_the_grids_lie_where_the_wind_blows_the_oil(site, tmp_path):
    import netCDF4

    MetoceanDataset.objects.create(name="Westerly", kind="constant", wind_speed_m_s=5, wind_from_deg=270)
    load_study(wind="Westerly", current="", diffusivity_m2_s=0, domain_km=52.5, map_cell_km=5)
    calculations.recompute()
    for name in ("b.nc", "b.geojson"):
        call_command("grids", scenario="b", output=str(tmp_path / name), stderr=io.StringIO())
    with netCDF4.Dataset(tmp_path / "b.nc") as file:
        assert (file["latitude"][10], file["longitude"][10]) == pytest.approx((58.1, -3.05))
        assert file["surface_probability"][10, 9:13].tolist() == [0, 1, 1, 1]
        assert file["surface_frequency_per_year"][10, 11] == pytest.approx(0.1)
        # The second cell to the east starts 7.5 km away, and the oil makes 3.5 % of 5 m/s.
        assert file["surface_earliest_h"][10, 12] == pytest.approx(7500 / 0.175 / 3600, abs=1.5)
        reached = int((file["surface_probability"][:] > 0).sum())
    features = json.loads((tmp_path / "b.geojson").read_text())["features"]
    assert len(features) == reached and features[0]["properties"]["generated_weather"] == "no"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"period_end": "2000-01-01"}, "lies before period_start"),
        ({"period_end": "2001-01-01", "starts": 25}, "more than one an hour"),
        ({"map_cell_km": 0.5}, "Take 0.75 km or more"),
        ({"starts": 5001}, "5000|5,000"),
        ({"particles": 100000, "step_minutes": 1, "reference_days": 60}, "One run of A would take"),
        ({"wind": "Theirs"}, "another operator"),
    ],
)
def test_a_study_past_its_limits_is_refused(site, changes, cause):
    MetoceanDataset.objects.create(name="Theirs", kind="generated", operator=make_organisation("Beta"))
    with pytest.raises(InputError, match=cause):
        load_study(**changes)
    assert not Study.objects.exists()


@pytest.mark.thorough
def test_a_study_on_real_era5_winds_runs_only_where_they_cover_it(shared_data):
    site = make_site(latitude=55.6, longitude=7.8, water_depth_m=15)
    path = shared_data / "metocean" / "era5_hornsrev_1997-1999.nc"
    load_text("metocean", path.read_bytes(), name=path.name, constants={"name": "ERA5"})
    era5 = {"wind": "ERA5", "current": "", "period_start": "1997-01-01"}
    with pytest.raises(InputError, match=r"does not cover .* the period can be 1997-01-01 to 1999-12-28"):
        load_study(**era5, period_end="2000-12-31")
    load_study(**era5, period_end="1998-12-31")
    assert calculations.recompute() == []
    assert index()["runs"] == 8 and not index()["generated_weather"]
    assert len({row["water_column_t"] for row in export_rows("oil-budgets", scenario="B")}) == 4

    edit_study(period_end="1999-12-28")
    edit(Scenario.objects.get(code="A"), duration_h="8000")
    calculations.recompute()
    assert index()["missing_scenarios"] == "A"
    assert "the simulation of A failed: The wind of ERA5 does not cover" in risk_notices(site)
    site.latitude = 40
    site.save()
    assert index() is None and "failed: The wind of ERA5 is a series at 55.62 N" in risk_notices(site)


@pytest.mark.thorough
@pytest.mark.django_db(transaction=True)
def test_a_real_worker_simulates_and_reruns_one_scenario(worker):
    site = make_site()
    load_study()

    def is_fresh():
        return calculations.status(RISK_INDEXES, site).state is State.FRESH

    assert wait_until(is_fresh, 180)
    edit(Scenario.objects.get(code="B"), rate_t_per_day="480")
    assert wait_until(is_fresh, 60)
    assert Result.objects.filter(calculation__in=DRIFT.values()).count() == 4
    stored = calculations.status(DRIFT[False], Scenario.objects.get(code="B"))
    assert stored.calculation.compute(stored.result.inputs) == stored.result.output
    assert verify().ok
