import pytest
from django.db import IntegrityError, transaction

from core.errors import InputError
from spills.oils.models import Oil
from spills.scenarios.models import Scenario
from spills.scenarios.selectors import code_order
from tests.factories import export_rows, load_text, make_user
from tests.spills.cases import SCENARIOS, load_scenarios


def test_loading_twice_changes_nothing(alpha):
    report = load_scenarios(SCENARIOS)
    assert (report.created, report.changed, report.unchanged) == (0, 0, 3)


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("Alpha, ALL ,leaks,Statfjord C,subsea,1,1,0.1", "code"),
        ("Alpha,D,leaks,Statfjord C,subsea,0,1,0.1", "rate_t_per_day"),
        ("Alpha,D,leaks,Statfjord C,subsea,1,-1,0.1", "duration_h"),
        ("Alpha,D,leaks,Statfjord C,subsea,1,1,-0.1", "frequency_per_year"),
        ("Alpha,D,leaks,Statfjord C,airborne,1,1,0.1", "release"),
    ],
)
def test_a_bad_scenario_refuses_the_file(alpha, row, column):
    with pytest.raises(InputError, match=f"row 3, column {column}"):
        load_scenarios(f"Alpha,E,leaks,Statfjord C,subsea,1,1,0.1\n{row}\n")
    assert Scenario.objects.count() == 3


@pytest.mark.parametrize("values", [{"frequency_per_year": float("nan")}, {"duration_h": 0}, {"code": "All"}])
def test_the_database_refuses_what_a_load_would(alpha, values):
    with pytest.raises(IntegrityError), transaction.atomic():
        Scenario.objects.filter(code="A").update(**values)


def test_an_unknown_oil_is_refused_with_a_suggestion(alpha):
    with pytest.raises(InputError, match='Did you mean "Statfjord C"'):
        load_scenarios("Alpha,D,leaks,Stafjord,subsea,24,5,1\n")


def test_authorities_keep_the_properties_of_oils_and_operators_do_not(alpha):
    text = "name,density (kg/m3),viscosity (cP),source\nIFO 380,985,9000,a data sheet\n"
    editor = make_user("editor")
    with pytest.raises(InputError, match="role"):
        load_text("oils", text, actor=editor)
    assert not Oil.objects.restrict(editor, "change").exists()
    load_text("oils", text, actor=make_user("reviewer"))
    (row,) = export_rows("oils", actor=editor, name="IFO 380")
    assert (row["density_kg_m3"], row["viscosity_cp"], row["source"]) == (985, 9000, "a data sheet")


def test_codes_sort_as_people_count():
    assert sorted(["S10", "t1", "S2", "10", "9", "S2a"], key=code_order) == ["9", "10", "S2", "S2a", "S10", "t1"]
