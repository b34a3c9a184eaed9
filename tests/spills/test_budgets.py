import io
from datetime import UTC, datetime

import pytest
from django.db import Error, transaction

from core import audit, tables
from core.audit.verify import verify
from core.errors import InputError
from core.models import SourceFile
from core.tables import exports
from core.tables.services import set_retired
from spills.budgets.models import BudgetSet
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, export_rows, load_text, make_organisation, make_user
from tests.spills.cases import A_WITH, A_WITHOUT, B_WITHOUT, edit, index, load_budgets, load_scenarios

pytestmark = pytest.mark.usefixtures("alpha")


def counts(report):
    return report.created, report.changed, report.unchanged, report.removed


def surface(**where):
    return [row["surface_t"] for row in export_rows("oil-budgets", **where)]


def test_each_scenario_and_response_is_one_set_audited_by_its_checksum():
    assert counts(load_budgets(A_WITHOUT + A_WITH + B_WITHOUT)) == (10, 0, 0, 0)
    assert sorted(BudgetSet.objects.values_list("runs", flat=True)) == [2, 4, 4]
    stored = BudgetSet.objects.get(scenario__code="B")
    (event,) = audit.history(stored)
    assert event.after["sha256"] == stored.sha256 and len(event.after["data"]) < 100
    assert (stored.origin, stored.source.name, stored.rate_t_per_day) == ("file", "data.csv", 500)
    assert export_rows("oil-budgets")[0]["start"] == datetime(2020, 1, 1, tzinfo=UTC)


def test_the_same_runs_in_another_order_and_spelling_change_nothing():
    load_budgets(B_WITHOUT)
    files = SourceFile.objects.count()
    again = "alpha,b,2020-01-02T01:00+01:00,No,300.0,50,-0.0,10\nAlpha,B,2020-01-01 00:00,no,100,50,200,10\n"
    assert counts(load_budgets(again)) == (0, 0, 2, 0)
    assert (BudgetSet.objects.count(), SourceFile.objects.count()) == (1, files)


@pytest.mark.parametrize("format", ["csv", "xlsx", "json"])
def test_an_export_loads_back_unchanged(format):
    load_budgets(A_WITHOUT + A_WITH + "Alpha,B,2020-01-01T06:30:15Z,no,0.123456789012345,1e-9,1.125,0\n")
    out = io.BytesIO()
    exports.write_rows(tables.table("oil-budgets").columns, export_rows("oil-budgets"), format, out)
    assert counts(load_text("oil-budgets", out.getvalue(), name=f"back.{format}")) == (0, 0, 9, 0)


def test_a_load_merges_by_start_into_a_new_set():
    load_budgets(A_WITHOUT)
    report = load_budgets("Alpha,A,2020-01-02,no,31,5,0,1\nAlpha,A,2019-12-31,no,7,5,0,1\n")
    assert counts(report) == (1, 1, 0, 0)
    assert [(change.column, change.before, change.after) for change in report.changes] == [("surface_t", "30", "31")]
    assert "were kept" in report.text()
    assert surface() == [7, 10, 31, 30, 50]
    assert [(row["state"], row["runs"]) for row in export_rows("budget-sets")] == [("current", 5)]
    every = tables.table("budget-sets").rows(SYSTEM, tables.Query(retired=True))
    assert [row["state"] for row in every] == ["superseded", "current"]


def test_replace_drops_other_runs_of_the_same_scenario_and_response_only():
    load_budgets(A_WITHOUT + A_WITH + B_WITHOUT)
    assert counts(load_budgets("Alpha,A,2020-01-01,no,10,5,0,1\n", replace=True)) == (0, 0, 1, 3)
    assert surface() == [10, 5, 10, 15, 20, 100, 300]


def test_a_dry_run_stores_nothing():
    assert counts(load_budgets(A_WITHOUT, dry_run=True)) == (4, 0, 0, 0)
    assert not BudgetSet.objects.exists()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Alpha,A,2020-02-01,no,-1,5,0,1", 'row 6, column surface_t, value "-1"'),
        ("Alpha,A,2020-02-01,no,1,,0,1", "row 6, column water_column_t"),
        ("Alpha,A,2020-02-01,no,30,30,40,1.1", "row 6, column coastline_t.*add up to 101.1 t.*the 100 t released in A"),
        ("ALPHA,a,2020-01-02T00:00Z,no,1,1,1,1", "row 6, column start.*repeats row 3"),
        ("Alpha,Z,2020-02-01,no,1,1,1,1", "row 6, column scenario.*unknown scenario"),
        ("Alpa,A,2020-02-01,no,1,1,1,1", 'row 6, column installation.*Did you mean "Alpha"'),
        ("Alpha,A,2020-02-01,maybe,1,1,1,1", "row 6, column response"),
        ("Alpha,A,soon,no,1,1,1,1", "row 6, column start"),
    ],
)
def test_one_bad_run_refuses_the_file(row, message):
    with pytest.raises(tables.Refused, match=message):
        load_budgets(f"{A_WITHOUT}{row}\n")
    assert not BudgetSet.objects.exists()


def test_a_file_whose_only_run_is_bad_is_refused_like_any_other():
    with pytest.raises(tables.Refused, match="row 2, column start"):
        load_budgets("Alpha,A,soon,no,1,1,1,1\n")


def test_rounding_may_exceed_the_released_mass_by_one_percent():
    assert load_budgets("Alpha,A,2020-02-01,no,30,30,40,1\n").created == 1


def test_a_set_cannot_be_changed_or_deleted():
    load_budgets(B_WITHOUT)
    for write in (
        lambda sets: sets.update(data=b""),
        lambda sets: sets.update(duration_h=1),
        lambda sets: sets.delete(),
    ):
        with pytest.raises(Error), transaction.atomic():
            write(BudgetSet.objects.all())


@pytest.mark.parametrize(
    ("column", "new", "old"),
    [
        ("oil", "Marine diesel", "Statfjord C"),
        ("release", "topside", "subsea"),
        ("rate_t_per_day", "400", "200"),
        ("duration_h", "13", "12"),
    ],
)
def test_another_basis_outdates_the_budgets_until_it_is_undone(column, new, old):
    load_budgets(A_WITHOUT + B_WITHOUT)
    scenario = Scenario.objects.get(code="A")
    edit(scenario, **{column: new})
    assert index("A") is None
    assert index()["missing_scenarios"] == "A, C"
    assert surface() == [100, 300]
    assert [row["state"] for row in export_rows("budget-sets")] == ["outdated", "current"]
    for table in ("risk-indexes", "oil-budgets"):
        assert "of A are outdated" in " ".join(tables.table(table).notices(SYSTEM, tables.Query()))
    edit(scenario, **{column: old})
    assert index("A")["expected_t_per_year"] == pytest.approx(0.3)


def test_outdated_runs_are_never_mixed_with_new_ones():
    load_budgets(A_WITHOUT)
    assert "outdated now" in load_scenarios("Alpha,A,leaks,Statfjord C,subsea,400,12,0.01\n").text()
    assert counts(load_budgets("Alpha,A,2020-01-01,no,10,5,0,1\n")) == (1, 0, 0, 4)
    assert index("A")["runs"] == 1


def test_a_withdrawn_set_is_missing_until_it_is_loaded_again(transactional_db):
    load_budgets(A_WITHOUT)
    set_retired(record=BudgetSet.objects.get(), actor=SYSTEM, retired=True)
    assert index() is None
    assert counts(load_budgets(A_WITHOUT)) == (4, 0, 0, 0)
    assert index()["runs"] == 4
    assert verify().findings == []


def test_pages_of_the_list_cross_sets():
    load_budgets(A_WITHOUT + A_WITH + B_WITHOUT)
    rows = tables.table("oil-budgets").rows(SYSTEM)
    assert rows.count() == 10
    assert rows[3:9] == list(rows)[3:9]
    assert surface(scenario="a", response="yes") == [5, 10, 15, 20]
    assert surface(surface_t__gte=50) == [50, 100, 300]


def test_only_the_operators_writers_reach_its_budgets():
    load_budgets(A_WITHOUT, actor=make_user("editor"))
    rival = make_user("editor", make_organisation("Beta Oil"))
    with pytest.raises(InputError, match="unknown installation"):
        load_budgets(B_WITHOUT, actor=rival)
    with pytest.raises(InputError, match="role"):
        load_budgets(B_WITHOUT, actor=make_user("viewer"))
    names = ["scenarios", "oil-budgets", "budget-sets", "risk-indexes", "risk-curves", "risk-categories"]
    for name in [*names, "risk-category-curves"]:
        assert export_rows(name, actor=make_user("viewer"))
        for outsider in (rival, make_user("reviewer")):
            assert export_rows(name, actor=outsider) == tables.table(name).notices(outsider, tables.Query()) == []


def test_loading_the_same_runs_again_can_mark_them_as_generated():
    load_budgets(A_WITHOUT)
    assert counts(load_budgets(A_WITHOUT, constants={"generated_weather": "yes"})) == (0, 4, 0, 0)
    assert index()["generated_weather"]
    assert counts(load_budgets(A_WITHOUT, constants={"generated_weather": "yes"})) == (0, 0, 4, 0)
