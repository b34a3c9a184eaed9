"""One workbook for a whole installation."""

import io

import openpyxl
import pytest
from django.core.files.base import ContentFile
from django.core.management import call_command

from core import audit
from core.errors import InputError
from core.intake.headings import Match, Vocabulary
from core.models import SourceFile
from core.tables import Refused
from installations.models import Installation
from installations.workbook import selectors, sheets, writing
from installations.workbook.loading import load_workbook
from spills.oils.models import Oil
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user
from tests.installations.workbooks import typed_into, workbook
from tests.pages.support import fill_register

pytestmark = pytest.mark.django_db
ALPHA = [["name", "operator", "kind", "latitude", "longitude"], ["Alpha", "Alpha Energy", "FPSO", 58.1, 1.5]]
HEADINGS = ["code", "category", "oil", "release", "rate_t_per_day", "duration_h", "frequency_per_year"]
LEAK = ["L1", "Leak", "Marine diesel", "topside", 100, 24, 0.01]
TESTS = [["element", "year", "tests", "failures"], ["Valve", 2020, 10, 1]]


def load(data, actor=SYSTEM, **options):
    return load_workbook(file=ContentFile(data, name="alpha.xlsx"), actor=actor, **options)


def problems(data, actor=SYSTEM):
    head = audit.head()
    with pytest.raises(Refused) as refusal:
        load(data, actor)
    assert audit.head() == head and not SourceFile.objects.filter(name="alpha.xlsx", loaded_by=actor.username).exists()
    return refusal.value.problems


def test_each_sheet_follows_those_that_it_names_and_its_headings_read_back():
    tables = sheets.sheet_tables()
    assert len({each.sheet_order for each in tables}) == len(tables)
    for place, table in enumerate(tables):
        later = {each.model for each in tables[place + 1 :]} - {table.model}
        assert not later & {column.model for column in sheets.references(table)}, table.name
        for column in sheets.typed_columns(table):
            assert Vocabulary(table.file_columns).match(writing.heading(column)) == Match(column), column.name


def test_the_template_filled_in_loads_in_one_step_and_then_changes_nothing():
    editor = make_user()
    template = writing.template(editor)
    sheet = openpyxl.load_workbook(io.BytesIO(template))["scenarios"]
    assert [cell.value for cell in sheet[1]][:3] == ["code *", "category *", "description"]
    assert sheet["F1"].value == "rate_t_per_day (t/d) *"
    lists = {each.promptTitle: each.formula1 for each in sheet.data_validations.dataValidation}
    assert lists["release"] == '"topside,subsea"' and lists["oil"].startswith("'choices'!")

    follows = {"frequency_source": "barriers", "frequency_of": "2; Valve"}
    data = typed_into(
        template,
        installations=[{"name": "Alpha", "kind": "FPSO", "latitude": 58.1, "longitude": 1.5}],
        scenarios=[dict(zip(HEADINGS, LEAK, strict=True)) | {"duration_h": "2 d"} | follows],
        barrier_tests=[dict(zip(*TESTS, strict=True))],
        criteria=[{"name": "Ten tonnes", "kind": "expected_mass", "limit": 10}],
    )
    preview = load(data, editor, dry_run=True)
    assert not Installation.objects.exists() and not SourceFile.objects.exists()
    report = load(data, editor, reason="First load")
    assert report.text() == preview.text() and report.notes == []
    assert [each.table for each in report.sheets] == ["installations", "barrier-tests", "scenarios", "criteria"]
    scenario = Scenario.objects.get(installation__name="Alpha", installation__operator=editor.organisation)
    assert (scenario.duration_h, scenario.source.open().read()) == (48, data)
    assert scenario.source in SourceFile.objects.restrict(editor) and not scenario.source.public
    assert (audit.history(scenario).get().user, audit.history(scenario).get().reason) == (editor.username, "First load")
    assert export_rows("criteria")[0]["organisation"] == "Alpha Energy"
    head = audit.head()
    assert load(data, editor).summary == "0 created, 0 changed, 4 unchanged" and audit.head() == head


def test_a_row_with_only_the_name_adopts_the_escalation_template_once():
    data = typed_into(writing.template(SYSTEM), escalation_models=[{"installation": "Alpha"}])
    data = workbook(data, installations=ALPHA)
    assert load(data).summary == "2 created, 0 changed, 0 unchanged"
    assert load(data).summary == "0 created, 0 changed, 2 unchanged"
    assert export_rows("escalation-models")[0]["network"] == "Alpha escalation"


def test_an_export_of_everything_loads_back_unchanged_and_holds_nothing_of_others():
    register = fill_register()
    make_installation("Sister", register.operator)
    load_text("barrier-tests", "installation,element,year,tests,failures\nSister,Sister valve,2020,5,0\n")
    text = "=1+1 _x0041_ <b>\nÆø"
    Scenario.objects.filter(pk=register.scenario.pk).update(description=text, frequency_per_year=0.1 + 0.2)
    rows = selectors.rows_by_table(register.installation, register.editor)
    assert "Sister" not in repr(list(rows.values())) and sum(map(bool, rows.values())) > 20
    data = writing.export(register.installation, register.editor)
    assert openpyxl.load_workbook(io.BytesIO(data))["scenarios"]["C2"].data_type == "s"
    report = load(data, register.editor)
    assert (report.changes, report.notes) == ([], [])
    assert report.summary == f"0 created, 0 changed, {sum(map(len, rows.values()))} unchanged"


def test_the_faults_of_all_sheets_come_at_once_without_those_that_only_follow():
    found = problems(
        workbook(
            installations=ALPHA,
            scenarios=[["Title"], HEADINGS, LEAK, ["L2", "Leak", "Marine disel", "topside", 1, 1, 1]],
            barrier_tests=[["installation", *TESTS[0]], ["alpha", "Valve", 2020, 1, 2], ["Beta", "Pump", 2020, 1, 0]],
            response_plans=[["name", "in_force"], ["Main", "perhaps"]],
            response_resources=[["plan", "tier", "name", "kind", "arrival_h"], ["Main", 1, "Boat", "mechanical", 2]],
            incidents=[["reference"], ["I1"]],
        )
    )
    assert [(each.sheet, each.row, each.column) for each in found] == [
        ("barrier-tests", 2, "failures"),
        ("barrier-tests", 3, "installation"),
        ("scenarios", 4, "oil"),
        ("response-plans", 2, "in_force"),
        ("incidents", None, ""),
    ]
    assert str(found[2]).startswith('sheet "scenarios", row 4, column oil, value "Marine disel": unknown oil. Did you')
    assert found[2].cause.endswith("A new one goes on the sheet oils.") and not Installation.objects.exists()


@pytest.mark.parametrize(
    ("installations", "cause"),
    [([], "is missing or empty"), ([*ALPHA, ["Beta", *ALPHA[1][1:]]], "has 2 rows"), ([ALPHA[1]], "one row")],
)
def test_without_one_installation_the_other_sheets_are_still_checked(installations, cause):
    found = problems(workbook(installations=installations, scenarios=[HEADINGS, [*LEAK[:-1], "often"]]))
    assert cause in found[0].cause
    assert [(each.sheet, each.row, each.column) for each in found[1:]] == [("scenarios", 2, "frequency_per_year")]


def test_a_table_under_another_name_is_refused_and_other_sheets_are_named():
    others = {
        "Sheet2": TESTS,
        "senarios": [["a"], [1]],
        "oil_budgets": [["a"], [1]],
        "Spill scenarios": [HEADINGS, LEAK],
    }
    found = problems(workbook(installations=ALPHA, scenarios=[HEADINGS, LEAK], **others))
    causes = ("looks like barrier-tests", "looks like scenarios", "on its own", "Put them in one sheet")
    assert len(found) == 4 and all(cause in each.cause for cause, each in zip(causes, found, strict=True))
    report = load(workbook(Installation=ALPHA, Contacts=[["name", "phone"], ["Duty desk", 1]], notes_2020=TESTS))
    assert [note.split('"')[1] for note in report.notes] == ["Contacts", "notes-2020"]
    assert report.summary.startswith("1 created")


def test_an_editor_adds_no_oil_but_may_keep_one_that_the_register_has():
    editor, oils = make_user(), [["name", "density_kg_m3"], ["Alpha blend", 850]]
    data = workbook(installations=ALPHA, oils=oils, scenarios=[HEADINGS, [*LEAK[:2], "Alpha blend", *LEAK[3:]]])
    (problem,) = problems(data, editor)
    assert problem.sheet == "oils" and "site administrator" in problem.cause
    assert not Oil.objects.filter(name="Alpha blend").exists()
    load_text("oils", data, name="oils.xlsx")
    assert load(data, editor).summary == "2 created, 0 changed, 1 unchanged"
    assert not SourceFile.objects.filter(public=True).exists()


def test_a_workbook_takes_over_nothing_of_another_operator():
    make_organisation("Beta Oil")
    load_text("generated-weather", "name,operator\nNorth Sea,Beta Oil\n")
    (problem,) = problems(workbook(installations=ALPHA, generated_weather=[["name"], ["North Sea"]]))
    assert "is not this operator's" in problem.cause
    with pytest.raises(InputError, match="Your role"):
        load(workbook(installations=ALPHA), make_user("viewer"))
    with pytest.raises(InputError, match="not a workbook"):
        load(b"name,kind\n")


def test_single_files_need_neither_the_own_operator_nor_to_lack_the_linked_installation():
    editor, linked = make_user(), {"installation": "Alpha"}
    load_text("installations", "name,kind,lat,lon\nAlpha,FPSO,58,1\n", actor=editor)
    assert Installation.objects.get().operator == editor.organisation
    rows = "installation,element,year,tests,failures\nALPHA,Valve,2020,5,0\n"
    assert load_text("barrier-tests", rows, actor=editor, constants=linked).created == 1
    with pytest.raises(InputError, match="has that column too"):
        load_text("barrier-tests", rows + "Beta,Valve,2020,5,0\n", actor=editor, constants=linked)


def test_the_command_loads_and_exports(tmp_path):
    (first := tmp_path / "a.xlsx").write_bytes(workbook(installations=ALPHA, barrier_tests=TESTS))
    call_command("workbook", "load", str(first), stdout=(out := io.StringIO()))
    assert out.getvalue().startswith("Alpha from a.xlsx: 2 created, 0 changed, 0 unchanged\n  installations: 1 created")
    call_command("workbook", "export", "alpha", output=str(second := tmp_path / "b.xlsx"))
    assert [cell.value for cell in openpyxl.load_workbook(second)["barrier-tests"][2]] == TESTS[1]
    with pytest.raises(InputError, match='Did you mean "Alpha"'):
        call_command("workbook", "export", "Alpa", output=str(second))
    with pytest.raises(InputError, match="workbook template -o"):
        call_command("workbook", "template")
