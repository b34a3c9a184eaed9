import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core import calculations, tables
from core.tables.services import set_retired
from riskregister.validation import published
from spills.oils.models import Oil
from spills.risk.calculations import RISK_INDEXES
from spills.risk.summary import Summary
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, export_rows, make_installation
from tests.spills.cases import A_WITH, A_WITHOUT, B_WITHOUT, SCENARIOS, edit, index, load_budgets, load_scenarios


def summary_of(installation):
    return Summary(installation, calculations.refresh(RISK_INDEXES)[installation.pk].result)


def curve(table="risk-curves", **where):
    rows = export_rows(table, response="no", **where)
    return {row["mass_t"]: row["frequency_per_year"] for row in rows}


def test_prudence_gives_the_published_values(prudence):
    total = index(compartment="released")
    assert total["spill_frequency_per_year"] == pytest.approx(published.PRUDENCE_SPILLS_PER_YEAR, abs=0.00005e-2)
    assert total["expected_t_per_year"] == pytest.approx(published.PRUDENCE_T_PER_YEAR, abs=0.0005)
    (blowouts,) = export_rows("risk-categories", category="blowouts from production wells")
    assert blowouts["share"] == pytest.approx(published.PRUDENCE_BLOWOUT_SHARE, abs=0.0005)
    released = curve(scenario="all", compartment="released")
    assert released[min(mass for mass in released if mass >= 1000)] == pytest.approx(
        published.PRUDENCE_1000_T_PER_YEAR, abs=0.0005e-3
    )
    assert curve(scenario="S10") == {621: 9.10e-4}
    assert summary_of(prudence).large_spill_frequency_per_year == pytest.approx(
        published.PRUDENCE_1000_T_PER_YEAR, abs=0.0005e-3
    )


def test_each_run_weighs_its_scenarios_frequency_over_its_own_number_of_runs(alpha):
    load_budgets(A_WITHOUT + B_WITHOUT)
    assert index("A")["expected_t_per_year"] == pytest.approx(0.01 * 30)
    assert index()["expected_t_per_year"] == pytest.approx(0.01 * 30 + 0.001 * 200)
    assert index("B")["share"] == pytest.approx(0.4)
    expected = {10: 0.011, 30: 0.0085, 50: 0.0035, 100: 0.001, 300: 0.0005}
    assert curve(scenario="all", compartment="surface") == pytest.approx(expected)
    assert curve(scenario="all", compartment="coastline") == pytest.approx({0: 0.011, 8: 0.003, 200: 0.0005})
    by_category = curve("risk-category-curves", category="leaks", compartment="released")
    assert by_category == pytest.approx({10: 0.11, 100: 0.01})


def test_scenario_rows_add_up_to_the_total_and_so_do_categories(alpha):
    load_budgets(A_WITHOUT + B_WITHOUT)
    for compartment, total in [("released", 3), ("surface", 0.5)]:
        rows = export_rows("risk-indexes", compartment=compartment)
        assert sum(row["expected_t_per_year"] for row in rows) == pytest.approx(2 * total)
        categories = export_rows("risk-categories", compartment=compartment)
        assert [row["category"] for row in categories] == ["leaks", "blowouts"]
        assert sum(row["expected_t_per_year"] for row in categories) == pytest.approx(total)


def test_the_interval_follows_from_the_runs(alpha):
    load_budgets(A_WITHOUT)
    half_width = 0.01 * 3.1824 * (800 / 3 / 4) ** 0.5  # Student's t for 3 degrees of freedom, from a table.
    assert index()["high_t_per_year"] == pytest.approx(0.3 + half_width, rel=1e-4)
    load_budgets("Alpha,C,2020-01-01,no,1,1,1,1\n")
    assert index("C")["high_t_per_year"] is index()["high_t_per_year"] is None


def test_missing_budgets_are_named_and_never_zero(alpha):
    assert {row["compartment"] for row in export_rows("risk-indexes") + export_rows("risk-curves")} == {"released"}
    assert "A, B, C" in tables.table("risk-indexes").notices(SYSTEM, tables.Query())[0]
    load_budgets(A_WITHOUT + B_WITHOUT)
    assert index("C") is index(response="yes") is None
    assert (index()["missing_scenarios"], index("A")["missing_scenarios"]) == ("C", None)
    assert not index("A")["total_complete"] and index("A", compartment="released")["total_complete"]
    assert {row["missing_scenarios"] for row in export_rows("risk-curves", scenario="all", compartment="seafloor")} == {
        "C"
    }


def test_the_effect_of_response_compares_the_same_scenarios(alpha):
    load_budgets(A_WITHOUT + A_WITH + B_WITHOUT)
    summary = summary_of(alpha)
    surface, _, coastline, _ = summary.compartments
    assert surface.effect.change == pytest.approx(12.5 / 30 - 1)
    assert (surface.change_text, coastline.change_text, surface.is_partial) == ("-58.3 %", "-100.0 %", True)
    assert summary.compared_scenarios == ["A"]
    assert any("cover different scenarios" in notice for notice in summary.notices)
    labels = [series.label for series in summary.curve_charts()[1].series]
    assert labels == ["Without response (only 2 of 3 scenarios)", "With response (only 1 of 3 scenarios)"]


def test_runs_with_and_without_response_in_other_weather_are_pointed_out(alpha):
    load_budgets(A_WITHOUT + A_WITH.replace("2020", "2021"))
    assert "The runs of A with and without response have different starts" in summary_of(alpha).notices[-1]


def test_only_inputs_that_matter_make_the_result_stale(alpha):
    load_budgets(A_WITHOUT)
    summary_of(alpha)
    scenario = Scenario.objects.get(code="A")
    edit(scenario, description="new words", tier="2", temperature_c="60")
    Oil.objects.filter(name="Statfjord C").update(name="Renamed", viscosity_cp=5)
    assert calculations.status(RISK_INDEXES, alpha).fresh
    edit(scenario, frequency_per_year="0.02")
    assert not calculations.status(RISK_INDEXES, alpha).fresh
    assert index()["expected_t_per_year"] == pytest.approx(0.6)


def test_retired_scenarios_drop_out(alpha):
    for code, left in [("A", 2), ("B", 1), ("C", None)]:
        set_retired(record=Scenario.objects.get(code=code), actor=SYSTEM, retired=True)
        row = index(compartment="released")
        assert (row and row["expected_t_per_year"]) == left


def test_a_frequency_of_zero_gives_zeros_and_no_shares(db):
    installation = make_installation("Alpha")
    load_scenarios("Alpha,A,leaks,Statfjord C,subsea,200,12,0\n")
    load_budgets(A_WITHOUT + A_WITH)
    assert (index()["expected_t_per_year"], index()["share"]) == (0, None)
    assert summary_of(installation).compartments[0].change_text == ""


def test_an_old_result_keeps_its_curves_and_its_files(alpha):
    load_budgets(A_WITHOUT, name="first.csv")
    old = summary_of(alpha)
    load_budgets("Alpha,A,2021-01-01,no,99,0,0,0\n", name="second.csv")
    assert list(old.curve_charts()[1].series[0].x) == [10, 30, 50]
    assert [file.name for file in old.budget_sets[0].sources] == ["first.csv"]
    assert [file.name for file in summary_of(alpha).budget_sets[0].sources] == ["second.csv", "first.csv"]


def test_runs_that_fail_their_checksum_give_no_figure(alpha):
    load_budgets(A_WITHOUT)
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        cursor.execute("UPDATE spills_budgetset SET data = set_byte(data, 14, 1)")
        cursor.execute("SET LOCAL session_replication_role = DEFAULT")
    status = calculations.refresh(RISK_INDEXES)[alpha.pk]
    assert status.result is None and "altered" in status.error


def test_statuses_take_as_many_queries_for_many_installations_as_for_one(alpha):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            calculations.statuses(RISK_INDEXES)
        return len(captured)

    load_budgets(A_WITHOUT)
    few = queries()
    for name in ("Beta", "Gamma"):
        make_installation(name)
        load_scenarios(SCENARIOS.replace("Alpha", name))
        load_budgets((A_WITHOUT + B_WITHOUT).replace("Alpha", name))
    assert queries() == few
