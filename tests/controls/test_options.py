"""Expected values are worked out here from the scenarios, or by really making the option's change in the register."""

import itertools
import math
import random

import pytest
from pytest import approx

from controls.options.calculations import _notices
from core import calculations, tables
from core.errors import InputError
from core.tables.services import save_record
from reports import sea_area
from reports.sections import controls
from reports.selectors import Subject
from riskregister.demo import baltic, prudence
from riskregister.demo.case import load_case
from riskregister.validation import published
from shipping.parameters.models import ShippingScenario
from shipping.risk import selectors
from spills.changes.states import figures
from spills.risk.indexes import ScenarioInput
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user
from tests.simulation.study_support import load_study, make_site

pytestmark = pytest.mark.django_db
SCENARIOS = """installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year
Alpha,A,leaks,Statfjord C,topside,100,24,0.01
Alpha,B,leaks,Statfjord C,topside,1000,24,0.001
"""
SPILLS = {"A": (0.01, 100), "B": (0.001, 1000)}


def usd(mass_t):
    return 35_951 * mass_t**0.68


TODAY = 0.01 * usd(100) + 0.001 * usd(1000)


@pytest.fixture
def site():
    installation = make_installation()
    load_text("scenarios", SCENARIOS)
    return installation


def offer(columns, *rows):
    load_text(
        "control-options", "\n".join([f"name,annual_cost_usd,{columns}", *rows]), constants={"installation": "Alpha"}
    )


def price(columns, *rows):
    constants = {"form": "linear", "currency": "USD", "price_year": "2020"}
    load_text("cost-functions", "\n".join([f"name,coefficient,{columns}", *rows]), constants=constants)


def output(name="control-ranking"):
    (status,) = calculations.refresh(name).values()
    assert status.fresh, status.error
    return status.result.output


def ranking(name="control-ranking"):
    return {row["name"]: row for row in output(name)["options"]}


def test_the_interfaces_columns_are_enough_for_prudence():
    load_case(prudence.WITHOUT_STUDY, SYSTEM)
    load_text(
        "control-options",
        "installation,name,annual_cost_usd,scenarios,frequency_factor,mass_factor,fatalities_averted_per_year\n"
        "Prudence,Rarer,10000,,0.5,,\nPrudence,Smaller,11000,,,0.5,\nPrudence,Safer,1000,s1 S2,,,0.002\n",
    )
    output()
    safer, rarer, smaller = sorted(export_rows("control-ranking"), key=lambda row: row["rank"])
    assert (safer["name"], safer["net_benefit_usd"], safer["cats_usd_per_t"]) == ("Safer", 5000, None)
    assert rarer["averted_cost_usd"] == approx(published.PRUDENCE_USD_PER_YEAR / 2, abs=0.5) and rarer["cost_effective"]
    assert (
        smaller["averted_cost_usd"] == approx(published.PRUDENCE_USD_PER_YEAR * (1 - 0.5**0.68), abs=0.5)
        and not smaller["cost_effective"]
    )
    assert rarer["cats_usd_per_t"] == approx(10_000 / (14.5 / 2), rel=0.01)


@pytest.mark.parametrize(
    ("columns", "row", "cause"),
    [
        ("scenarios", "A C", "has no scenario C"),
        ("scenarios", ";", "has no scenario"),
        ("frequency_factor", "-1", "frequency_factor"),
        ("investment_usd,lifetime_years", "100,5", "is needed to annualise"),
        ("pfd", "0.1", "is needed with pfd"),
        ("barrier,pfd", "Valve,0.1", "no active element"),
        ("to_oil", "Marine diesel", "is needed with to_oil"),
    ],
)
def test_bad_options_are_refused(site, columns, row, cause):
    with pytest.raises(InputError, match=cause):
        offer(columns, f"X,1,{row}")
    assert not export_rows("control-options")


def test_investment_and_own_thresholds(site):
    offer("investment_usd,lifetime_years,discount_rate,fatalities_averted_per_year", "X,5,100,1,0.1,0.001")
    assert ranking()["X"]["net_benefit_usd"] == approx(3000 - 115)
    load_text("control-thresholds", "installation,fatality_usd,source\nAlpha,1e5,Ours\n,2e6,The site's\n")
    assert ranking()["X"]["net_benefit_usd"] == approx(100 - 115)


def test_an_option_whose_scenario_is_retired_does_not_spread_to_all(site):
    offer("scenarios,frequency_factor", "X,1,A,0")
    site.scenarios.filter(code="A").update(retired=True)
    row = ranking()["X"]
    assert row["averted_cost_usd"] == 0 and "no scenario in use" in row["remarks"][0]


@pytest.mark.parametrize("seed", range(4))
def test_best_sets_match_an_exhaustive_search_of_the_whole_chain(site, seed):
    rng = random.Random(seed)
    offered = [
        (f"O{n}", rng.randint(0, 2500), rng.choice(["A", "B", "A B"]), rng.random(), rng.uniform(0.3, 1.3), group)
        for n, group in enumerate(rng.choices(["", "", "g", "G", "h"], k=7))
    ]
    offer("scenarios,frequency_factor,mass_factor,exclusive_group", *(",".join(map(str, each)) for each in offered))
    candidates = []
    for chosen in (each for size in range(8) for each in itertools.combinations(offered, size)):
        if len(groups := [each[5].lower() for each in chosen if each[5]]) == len(set(groups)):
            left, cost = 0, sum(each[1] for each in chosen)
            for code, (per_year, mass_t) in SPILLS.items():
                own = [each for each in chosen if code in each[2]]
                left += per_year * math.prod(each[3] for each in own) * usd(mass_t * math.prod(each[4] for each in own))
            candidates.append((cost, TODAY - left - cost))
    sets = output()["sets"]
    assert {row["net_benefit_bound_usd"] for row in export_rows("control-sets")} == {None}
    for budget in range(0, 9000, 250):
        found = [each for each in sets if each["cost_usd"] <= budget][-1]
        assert found["net_benefit_usd"] == approx(max(net for cost, net in candidates if cost <= budget), abs=1e-6)


def test_past_14_options_the_method_and_its_bound_are_shown(site, client):
    offer("frequency_factor", *(f"O{n},{100 * n},0.9" for n in range(15)))
    found = output()
    assert calculations.status("control-ranking", site).result.inputs["bounded_search"]
    assert len(found["options"]) == 15 and "16,384" in found["set_notices"][0]
    best = max(TODAY * (1 - 0.9**count) - 100 * sum(range(count)) for count in range(16))  # The cheapest come first.
    row = max(export_rows("control-sets"), key=lambda each: each["cost_usd"])
    assert row["net_benefit_usd"] == approx(best) and best <= row["net_benefit_bound_usd"] <= 1.01 * best
    client.force_login(make_user())
    page = client.get(f"/tables/installations/{site.pk}/?tab=controls").text
    (section,) = controls.sections(Subject(site, None))
    for text in (page, section.html()):
        assert "A local search tried" in text and "No set gives over" in text


def test_oil_and_location_shares(site):
    load_text("sea-areas", 'name,outline\nFar,"POLYGON ((10 50, 11 50, 11 51, 10 51, 10 50))"\n')
    shifts = ("Oil,0,Marine diesel,0.25,,", "Place,0,,,Far,0.5", "Both,0,Marine diesel,0.25,Far,0.5")
    offer("to_oil,oil_share,to_area,area_share", *shifts)
    assert all("same cost function" in row["remarks"][0] for row in ranking().values())
    price("oil,sea_area", "Any,1000,,", "Diesel,200,Marine diesel,", "Far,100,,Far")
    averted = {name: row["averted_cost_usd"] for name, row in ranking().items()}  # Of 2 t a year.
    assert averted == approx({"Oil": 0.5 * 800, "Place": 900, "Both": 900 + 0.25 * 800})
    assert output()["sets"][-1]["averted_cost_usd"] == approx(1100)


def test_a_barrier_option_follows_the_valves_tests(site):
    load_text(
        "barrier-elements", "installation,name,kind,mode\nAlpha,Valve,technical,active\nAlpha,Idle,technical,active"
    )
    load_text("barrier-tests", "installation,element,year,tests,failures\nAlpha,Valve,2020,50,1\n")
    follows = {"frequency_source": "barriers", "frequency_of": "0.2; Valve"}
    save_record(table=tables.table("scenarios"), actor=SYSTEM, pk=site.scenarios.get(code="A").pk, texts=follows)
    offer("barrier,pfd", "New,1,valve,0.001", "Newer,2,Valve,0.0005", "Useless,1,Idle,0.001")
    for failures in (1, 2):
        load_text("barrier-tests", f"installation,element,year,tests,failures\nAlpha,Valve,2020,50,{failures}\n")
        found = ranking()
        pfd = export_rows("barrier-pfd", element="Valve")[-1]["pfd"]
        assert found["New"]["averted_cost_usd"] == approx(0.2 * (pfd - 0.001) * usd(100))
    assert "changes nothing" in found["Useless"]["remarks"][0]
    assert output()["sets"][-1]["options"] == ["Newer"]


@pytest.mark.thorough
def test_a_response_plan_averts_what_putting_it_in_force_does():
    make_site()
    load_study(starts=2, reference_days=0.5)
    load_text("response-plans", "installation,name,in_force\nAlpha,More,no\nAlpha,None,no\n")
    resources = "".join(f"Alpha,More,1,Skimmer {n},mechanical,0\n" for n in range(4))
    load_text("response-resources", "installation,plan,tier,name,kind,arrival_h\n" + resources)
    offer("response_plan", "More,1,More", "Same,1,Plan", "Less,0,None")
    assert not calculations.recompute()
    assert "released mass only" in ranking()["More"]["remarks"][0]

    def surface_t(response):
        rows = export_rows("risk-indexes", scenario="A", response=response, compartment="surface")
        return rows[0]["expected_t_per_year"]

    price("compartment", "Afloat,1000,surface")
    assert not calculations.recompute()
    found, before = ranking(), surface_t("yes")
    assert "same resources" in found["Same"]["remarks"][0]
    assert found["Less"]["averted_cost_usd"] == approx(1000 * (before - surface_t("no")))
    load_text("response-plans", "installation,name,in_force\nAlpha,Plan,no\n")
    load_text("response-plans", "installation,name,in_force\nAlpha,More,yes\n")
    assert not calculations.recompute()
    assert found["More"]["averted_cost_usd"] == approx(1000 * (before - surface_t("yes")))
    assert found["More"]["averted_cost_usd"] > 0


@pytest.mark.thorough
def test_a_measure_averts_what_a_shipping_scenario_with_it_does():

    load_case(baltic.CASE, SYSTEM)
    load_text(
        "sea-area-options", "sea_area,name,annual_cost_usd,measure,share,measure_area\nBaltic Sea,Old,1,vts,1,The Sound"
    )
    load_text("shipping-scenarios", "name,traffic_year\nWith,2024\n")
    load_text("shipping-measures", "scenario,measure,sea_area,share\nWith,vts,Around Bornholm,1\n")
    found = ranking("sea-area-ranking")
    area = calculations.calculation("sea-area-ranking").subjects().get()

    def cost(name):
        (status,) = calculations.refresh("ship-spills", ShippingScenario.objects.filter(name=name)).values()
        by_class = selectors.by_class(selectors.sources_of(status.result, area))
        return sum(f * usd(t) for f, t in zip(by_class, (0.3, 4, 67, 1200, 8700, 27_000, 87_000), strict=True))

    assert found["VTS around Bornholm"]["averted_cost_usd"] == approx(cost("2024") - cost("With"))
    assert found["VTS around Bornholm"]["averted_cost_usd"] > 0
    assert "changes no spill" in found["Old"]["remarks"][0]
    assert "VTS around Bornholm" in sea_area.html(None, area, SYSTEM)


def test_a_decision_keeps_its_figures_and_the_page_says_when_the_verdict_changes(site, client):
    offer("frequency_factor", "Half,1000,0.5", "Other half,2000,0.5")
    decision = "installation,option,decided_on,decision,owner,reason,due_date\nAlpha,Half,2020-01-05,adopt,editor,Pays,"
    with pytest.raises(InputError, match="no current figures"):
        load_text("control-decisions", decision + "2020-06-01")
    output()
    with pytest.raises(InputError, match="is needed to adopt"):
        load_text("control-decisions", decision)
    load_text("control-decisions", decision + "2020-06-01")
    offer("frequency_factor", "Half,9000,0.5")
    load_text("control-decisions", decision + "2020-07-01")
    (row,) = export_rows("control-decisions")
    assert (row["net_benefit_usd"], row["rank"], row["due_date"].month) == (approx(TODAY / 2 - 1000), 1, 7)
    with pytest.raises(InputError, match="Record a new decision"):
        save_record(table=tables.table("control-decisions"), actor=SYSTEM, pk=row["_pk"], texts={"decision": "reject"})

    client.force_login(make_user())
    address = f"/tables/installations/{site.pk}/?tab=controls"
    assert "options-answer" not in client.get(address).text  # Stale.
    output()
    text = client.get(address).text
    assert all(each in text for each in ("1 of 2 options pays", "the verdict has changed", "overdue"))
    assert "<b>Other half</b>" in client.get(address + "&budget=2000").text
    assert "<b>do nothing</b>" in client.get(address + "&budget=1999").text
    assert "Enter a number" in client.get(address + "&budget=nan").text
    (section,) = controls.sections(Subject(site, None))
    assert "Adopt Half" in section.html()
    stranger = make_user("editor", make_organisation("Other"), "stranger")
    assert not any(export_rows(f"control-{each}", actor=stranger) for each in ("ranking", "sets", "decisions"))


def test_a_cost_that_cannot_be_priced_is_never_counted_as_averted(site):
    price("compartment,oil", "Shore,1000,coastline,Marine diesel")
    offer("to_oil,oil_share,frequency_factor", "Diesel,1000,Marine diesel,1,", "Both,1000,Marine diesel,1,0.5")
    rows = ranking()
    assert (rows["Diesel"]["averted_cost_usd"], rows["Diesel"]["cost_effective"]) == (0, False)
    assert rows["Both"]["averted_cost_usd"] == approx(TODAY / 2)
    assert "not evaluated for A, B" in rows["Diesel"]["remarks"][0]

    price("compartment", "Any shore,1000,coastline")
    assert "averted cost is incomplete" in ranking()["Both"]["remarks"][0]
    (beside,) = (each for each in figures if each.calculation == "expected-cost")
    assert beside.read(output("expected-cost")) is None


def test_a_ranking_by_fate_says_that_oil_left_the_domain():
    leaking = [ScenarioInput("A", "leaks", 0.01, 100, 24, {}, [], outside_share=0.4)]
    assert "the risk is understated" in _notices(leaking, with_budgets=True)[0]
    assert _notices(leaking, with_budgets=False) == []
