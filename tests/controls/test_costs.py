import pytest
from django.urls import reverse

from controls.costs.calculations import EXPECTED_COST
from core import audit, calculations
from core.errors import InputError
from installations.models import Installation, SeaArea
from reports.sections import costs
from reports.selectors import Subject
from riskregister.demo import prudence
from riskregister.demo.case import load_case
from riskregister.validation import published
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user
from tests.pages.support import Page, signed_in, url
from tests.spills.cases import A_WITH, A_WITHOUT, load_budgets, load_scenarios

pytestmark = pytest.mark.django_db
HEAD = "name,operator,component,sea_area,oil,compartment,form,coefficient,exponent,points,currency,price_year\n"
AREAS = """name,outline
Wide,"POLYGON ((-10 50, 30 50, 30 66, -10 66, -10 50))"
Firth,"POLYGON ((-4 57, -2 57, -2 59, -4 59, -4 57))"
"""


@pytest.fixture
def alpha():
    """It releases 1 t a year in each of A and B (crude) and C (diesel)."""
    installation = make_installation()
    load_scenarios()
    load_text("sea-areas", AREAS)
    return installation


def add(rows):
    load_text("cost-functions", HEAD + rows + "\n")


def cost(scenario="all", response="no"):
    return export_rows("expected-costs", scenario=scenario, response=response)[0]


def usd(*where):
    return pytest.approx(cost(*where)["expected_usd_per_year"])


def test_prudence_costs_28896_usd_a_year():
    load_case(prudence.WITHOUT_STUDY, SYSTEM)
    assert round(cost()["expected_usd_per_year"]) == published.PRUDENCE_USD_PER_YEAR
    assert cost()["cost_function"] == "Published default"


def test_the_most_specific_function_wins_and_an_own_one_over_all(alpha):
    make_organisation("Beta")
    for row, expected in [
        ("Any,,,,,,linear,1,,,USD,2020", 3),
        ("Diesel,,,,Marine diesel,,linear,10,,,USD,2020", 12),
        ("Wide,,,Wide,,,linear,100,,,USD,2020", 300),
        ("Firth,,,Firth,,,linear,200,,,USD,2020", 600),
        ("Firth diesel,,,Firth,Marine diesel,,linear,1000,,,USD,2020", 1400),
        ("Theirs,Beta,,Firth,,,linear,9,,,USD,2020", 1400),
        ("Ours,Alpha Energy,cleanup,,,,linear,5,,,USD,2020", 15),
        ("Our damage,Alpha Energy,damage,,,,linear,2,,,USD,2020", 21),
    ]:
        add(row)
        assert usd() == expected, row
    assert cost()["cost_function"] == "Ours (own); Our damage (own)"
    add("Twin,Alpha Energy,damage,,,,linear,2,,,USD,2020")
    assert '"Our damage" and "Twin" apply alike' in calculations.status(EXPECTED_COST, alpha).error


def test_money_is_converted_only_as_the_user_says(alpha):
    add("Diesel,,,,Marine diesel,,linear,10,,,eur,2020")
    assert export_rows("expected-costs") == []
    assert "EUR of 2020" in next(costs.sections(Subject(alpha, audit.head()))).html()
    rates = "currency,price_year,usd_per_unit,to_price_year,price_index_ratio\nEUR,2020,1.1,2024,1.2\n"
    load_text("cost-conversions", rates)
    assert usd("C") == 13.2
    assert cost()["price_year"] == "2024 unstated"
    page = Page(signed_in(make_user()).get(url("detail", "installations", alpha.pk, tab="controls")))
    assert "mixed unconverted: 2024, an unstated year" in page.text


def test_a_compartment_is_priced_run_by_run_and_missing_budgets_are_unknown(alpha):
    load_budgets(A_WITHOUT + A_WITH)
    add("Slick,,,,,surface,power,1,2,,USD,2020")
    assert usd("A") == 0.01 * (100 + 900 + 900 + 2500) / 4
    assert usd("A", "yes") == 0.01 * (25 + 100 + 225 + 400) / 4
    assert cost("B")["expected_usd_per_year"] is None
    assert not cost()["complete"]


def test_a_function_that_is_not_used_recomputes_nothing(alpha):
    add("Ours,Alpha Energy,,,,,linear,5,,,USD,2020")
    assert usd() == 15
    add("Any,,,,,,linear,1,,,USD,2020")
    load_budgets(A_WITHOUT)
    calculations.refresh("risk-indexes")
    assert calculations.status(EXPECTED_COST, alpha).fresh


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("X,,,,,,power,5,,,USD,2020", "is needed for the form power"),
        ("X,,,,,,linear,5,0.7,,USD,2020", "must be empty"),
        ("X,,,,,,table,,,1: 9; 10: 5,USD,2020", "must not cost less"),
        ("X,,,,,,table,,,1 9,USD,2020", "must be pairs"),
        ("X,,,,,,linear,5,,,$,2020", "three letters"),
    ],
)
def test_a_bad_function_is_refused(row, cause):
    with pytest.raises(InputError, match=cause):
        add(row)


def test_a_sea_area_adds_ships_and_the_installations_that_one_may_see(alpha):
    load_text("transfer-sites", "name,kind,latitude,longitude,operations_per_year\nQuay,terminal,56,21,89\n")
    spills = export_rows("spill-frequencies")
    ships = sum(row["frequency_per_year"] * 35_951 * row["mass_t"] ** 0.68 for row in spills)
    add("Firth,,,Firth,,,linear,200,,,USD,2020")

    def whole(area, actor=SYSTEM):
        return export_rows("sea-area-costs", actor=actor, sea_area=area, kind="all")[0]["expected_usd_per_year"]

    assert ships > 0
    assert whole("Wide") == pytest.approx(ships + 600)
    assert whole("Firth") == pytest.approx(600)
    assert whole("Wide", make_user("editor", make_organisation("Beta"))) == pytest.approx(ships)
    page = signed_in(make_user()).get(url("detail", "sea-areas", SeaArea.objects.get(name="Firth").pk, tab="controls"))
    assert "Together 600" in Page(page).text
    Installation.objects.update(design_option_of="Another")
    assert whole("Wide") == pytest.approx(ships)


def test_the_calculator_prices_each_size():
    client, address = signed_in(make_user("viewer")), reverse("controls:cost-calculator")
    # 2 x (0.9 x 823,589 + 0.1 x 18,867,000), from the paper's cost per tonne.
    assert "5,260,000" in Page(client.get(address, {"rate": "2", "sizes": "100: 0.9; 10000: 0.1"})).text
    assert "add up to 0.9, not 1" in Page(client.get(address, {"rate": "2", "sizes": "100: 0.9"})).text
