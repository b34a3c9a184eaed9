import pytest
from django.urls import reverse

from barriers.register.selectors import leak_counts
from controls.designs.services import copy_installation, parts
from core import audit
from core.errors import InputError
from installations.models import Installation
from reports import comparison
from spills.scenarios.models import Scenario
from spills.sea_areas.totals import installations_in
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user
from tests.pages.support import Page, fill_register, signed_in
from tests.spills.cases import A_WITHOUT, edit, load_budgets, load_scenarios

pytestmark = pytest.mark.django_db


@pytest.fixture
def alpha():
    installation = make_installation()
    load_scenarios()
    load_budgets(A_WITHOUT)
    return installation


@pytest.mark.thorough
def test_a_copy_of_everything_has_the_same_inputs_and_results_and_shares_no_part():
    register = fill_register()
    option = copy_installation(installation=register.installation, name="Option B", actor=register.editor)
    rows = export_rows("design-comparison", actor=register.editor)
    assert {"Spills", "EXm", "Escalation", "Cost"} <= {row["section"] for row in rows}
    assert [row for row in rows if row["kind"] == "input"] == []
    for row in (each for each in rows if each["section"] != "Criteria"):
        assert (row["first_value"], row["first_text"]) == (pytest.approx(row["second_value"]), row["second_text"]), row
    paths = dict(parts())
    for model, path in paths.items():
        for field in (each for each in model._meta.concrete_fields if each.related_model in paths):
            into_original = {f"{field.name}__{paths[field.related_model]}": register.installation}
            assert not model.objects.filter(**{path: option}).filter(**into_original).exists(), field
    assert "copied from Zebra Field" in audit.history(option).first().reason
    assert option not in installations_in(None, SYSTEM)


def test_incidents_stay_with_the_original_and_their_leaks_count_in_both(alpha):
    """The log has more leaks than the history in 2021, fewer in 2022, and alone knows 2023."""
    load_text("leak-history", "installation,year,size,leaks\nAlpha,2021,large,1\nAlpha,2022,small,3\n")
    rows = "".join(f"Alpha,I{n},{year}-05-01,A,Leak,0.5\n" for n, year in enumerate((2021, 2021, 2022, 2023)))
    load_text("incidents", "installation,reference,date,categories,description,leak_rate_kg_s\n" + rows)
    option = copy_installation(installation=alpha, name="Option B", actor=SYSTEM)
    assert not option.incidents.exists()
    counts = [[2021, "small", "", 2], [2022, "small", "", 3], [2023, "small", "", 1]]
    assert leak_counts(option) == leak_counts(alpha) == counts


def test_a_changed_option_shows_on_the_page_in_the_table_and_in_the_report(alpha):
    editor = make_user()
    client, address = signed_in(editor), reverse("controls:copy-design", args=[alpha.pk])
    assert "exists already" in Page(client.post(address, {"name": "ALPHA"})).text
    assert client.post(address, {"name": "<b>B</b>"}).status_code == 302
    option = Installation.objects.get(design_option_of="Alpha")
    export_rows("design-comparison")
    edit(Scenario.objects.get(installation=option, code="A"), frequency_per_year="0.005")
    both = {"first": alpha.pk, "second": option.pk}
    assert "Released (t/year) 3.00 –" in Page(client.get(reverse("controls:compare"), both)).text

    rows = {row["item"]: row for row in export_rows("design-comparison")}
    assert rows["A: frequency_per_year"]["second_value"] == 0.005
    assert rows["Released"]["difference"] == pytest.approx(-0.5)
    assert rows["Expected cost"]["difference"] == pytest.approx(-0.005 * 823_600, rel=1e-4)
    assert "3.00 2.50 -16.7 %" in Page(client.get(reverse("controls:compare"), both)).text
    report = comparison.html((alpha.pk, option.pk), editor)
    assert "-16.7 %" in report
    assert "<b>B</b>" not in report


def test_others_can_neither_copy_nor_compare(alpha):
    outsider = make_user("editor", make_organisation("Beta"))
    client, own = signed_in(outsider), make_installation("Theirs", outsider.organisation)
    copy = reverse("controls:copy-design", args=[alpha.pk])
    assert client.post(copy, {"name": "X"}).status_code == 404
    assert signed_in(make_user("viewer")).post(copy, {"name": "X"}).status_code == 403
    for route in ("controls:compare", "reports:comparison"):
        assert client.get(reverse(route), {"first": own.pk, "second": alpha.pk}).status_code == 404
    assert export_rows("design-comparison", actor=outsider, first="Theirs", second="Alpha") == []
    with pytest.raises(InputError, match="no such record"):
        copy_installation(installation=alpha, name="X", actor=outsider)
