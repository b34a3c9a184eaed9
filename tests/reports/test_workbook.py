import io

import openpyxl
import pytest

from core import calculations
from core._sending import OfInstallation
from core.intake import Column, Raw
from core.tables import tables
from reports import workbook
from reports._checks import answers
from reports._sent import sent_tables
from reports.workbook import Sheet, register_sheets, sea_area_sheets
from tests.factories import load_text, make_installation, make_organisation, make_user

SCENARIOS = "code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year\nS1,Leak,{},topside,240,10,0.01"


def read(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def test_cells_are_exact_and_never_formulas():
    columns = [Column("a", Raw())]
    sheets = [
        Sheet("one", columns, [{"a": "=1+1"}, {"a": 0.1 + 0.2}], "First", "A note"),
        Sheet("Contents", columns, [{"a": "x" * 40_000}]),
        Sheet("one", columns, [{"a": "=1+1"}, {"a": 3}]),
    ]
    data = workbook.workbook(sheets)
    found = read(data)
    assert found["one"] == [("a",), ("=1+1",), (0.1 + 0.2,), (3,)]
    assert openpyxl.load_workbook(io.BytesIO(data))["one"]["A2"].data_type == "s"
    assert found["contents"][1] == ("one", "First", 3, "A note")
    assert found["Contents (2)"][1][0].endswith(workbook.CUT)
    assert data == workbook.workbook(sheets)


def test_every_table_of_an_installation_is_in_or_left_out_on_purpose():
    about = {each.name for each in tables() if "installation" in each.key}
    left_out = {"oil-budgets", "risk-category-curves", "risk-owners"}
    reporting = {each.name for each in tables() if each.group == "Reporting"}
    assert about - reporting - set(sent_tables(OfInstallation)) == left_out
    assert answers() == []


@pytest.mark.django_db
def test_sheets_hold_one_installation_and_no_users():
    alpha = make_installation()
    make_installation("Sibling", alpha.operator)
    stranger = make_installation("Stranger", make_organisation("Stranger Oil"))
    user = make_user("editor", alpha.operator, "secret-user")
    load_text("oils", "name\nAlpha crude\nSibling crude\nStranger crude")
    for name in ("Alpha", "Sibling", "Stranger"):
        constants = {"installation": name}
        load_text("scenarios", SCENARIOS.format(f"{name} crude"), constants=constants)
        load_text("incidents", f"reference,date,categories,description\n1,2015-05-01,E,At {name}", constants=constants)
    load_text(
        "criteria",
        "organisation,name,installation,kind,limit,owner\n"
        f"{alpha.operator.name},For all,,expected_mass,0.1,secret-user\n"
        f"{alpha.operator.name},Sibling limit,Sibling,expected_mass,5,\n"
        f"{stranger.operator.name},Stranger limit,,expected_mass,5,",
    )
    calculations.recompute()
    found = read(workbook.workbook(register_sheets(alpha)))
    assert {"installations", "scenarios", "incidents", "oils", "criteria", "verdicts", "risk-curves"} <= found.keys()
    assert [word for word in ("Sibling", "Stranger", "secret-user") if word in repr(found)] == []
    indexes = [dict(zip(found["risk-indexes"][0], row, strict=True)) for row in found["risk-indexes"][1:]]
    assert [row["expected_t_per_year"] for row in indexes if row["scenario"] == "S1"] == [pytest.approx(1.0)]
    assert "Stranger" not in repr(sea_area_sheets(None, user))
