import subprocess

import pytest
from django.core.management import call_command
from django.urls import reverse

from core import calculations
from core.errors import InputError
from core.models import Result
from installations.models import Installation, SeaArea
from riskregister.demo import baltic
from riskregister.demo.case import load_case
from shipping.parameters.models import ShippingScenario
from shipping.sites.models import TransferSite
from spills.scenarios.models import Scenario
from spills.sea_areas.services import adopt_location
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user
from tests.pages.support import BUDGET_HEADER, SCENARIO_HEADER, Page, signed_in, url

pytestmark = pytest.mark.django_db
SITES = "name,kind,latitude,longitude,operations_per_year\n"
DERIVED = SCENARIO_HEADER.strip() + ",frequency_source,frequency_of,frequency_factor\n"
TOTALS = "sea_area,first_year,last_year,port_approach,type,accidents\n"


@pytest.fixture
def quay():
    load_text("transfer-sites", SITES + "Quay,terminal,56,21,89\n")


def total(rows, column="expected_t_per_year"):
    return sum(row[column] for row in rows)


def released(installation):
    return total(export_rows("risk-indexes", installation=installation, scenario="all", compartment="released"))


def together(compartment="released", area="all", **options):
    return total(export_rows("sea-area-indexes", sea_area=area, compartment=compartment, **options))


def test_transfer_sites_alone_give_frequencies_and_a_report(quay, tmp_path):
    rows = export_rows("spill-frequencies")
    assert {(row["location"], row["cause"], row["scenario"]) for row in rows} == {("Quay", "operation", "2024")}
    assert total(rows, "frequency_per_year") == pytest.approx(2.5e-2, rel=0.02)
    curve = export_rows("ship-spill-curves")
    assert curve[0]["frequency_per_year"] == pytest.approx(total(rows, "frequency_per_year"))
    call_command("report", "sea-area", "-o", str(tmp_path / "sea.pdf"))
    text = " ".join(subprocess.check_output(["pdftotext", tmp_path / "sea.pdf", "-"], text=True).split())
    assert all(words in text for words in ("Quay", "Groundings are not assessed", "no traffic for 2024", "Audit head"))


def test_only_the_baseline_is_exported_by_default(quay):
    load_text("shipping-scenarios", "name,traffic_year,baseline\nToday,2024,yes\nLater,2036,no\n")
    assert {row["scenario"] for row in export_rows("spill-frequencies")} == {"Today"}
    assert {row["scenario"] for row in export_rows("scenario-spill-frequencies")} == {"Today", "Later"}


def test_a_locations_scenarios_follow_the_model_until_it_is_gone(quay):
    adopted = adopt_location(location="quay", actor=SYSTEM, operator="Alpha Energy")
    before = total(export_rows("spill-frequencies"))
    assert released("Quay") == pytest.approx(before)
    assert adopt_location(location="Quay", actor=SYSTEM).created == 0

    load_text("transfer-sites", SITES + "Quay,terminal,56,21,178\n")
    assert calculations.status("risk-indexes", adopted.installation).state == "stale"
    assert released("Quay") == pytest.approx(2 * before)
    row = export_rows("risk-indexes", scenario="crude_oil-1")[0]
    assert row["frequency_source"] == "shipping_location" and "size class 1 at Quay" in row["frequency_from"]

    TransferSite.objects.update(retired=True)
    failed = calculations.recompute()
    assert [each.calculation.name for each in failed] == ["risk-indexes", "expected-cost"]
    assert all('no location "Quay"' in each.error for each in failed)


@pytest.mark.usefixtures("reports_as_html")
def test_an_area_counts_nothing_twice_and_only_what_the_user_may_see(quay):
    load_text("sea-areas", 'name,outline\nEast,"POLYGON ((20 55, 22 55, 22 57, 20 57, 20 55))"\n')
    ships = total(export_rows("spill-frequencies"))
    small = total(export_rows("spill-frequencies", size_class=2), "frequency_per_year")
    for name in ("First", "Second"):
        adopt_location(location="Quay", actor=SYSTEM, operator="Alpha Energy", name=name)
        load_text("oil-budgets", BUDGET_HEADER + f"{name},crude_oil-2,2001-01-01,no,3,0,1,0\n")
    make_installation("Near", latitude=56.5, longitude=21)
    make_installation("Far")
    load_text(
        "scenarios", SCENARIO_HEADER + "".join(f"{n},S1,Leak,IFO 380,topside,48,12,0.5\n" for n in ("Near", "Far"))
    )
    load_text("oil-budgets", BUDGET_HEADER + "Near,S1,2001-01-01,no,10,0,0,0\n")
    assert together() == pytest.approx(ships + 24)
    assert together(area="East") == pytest.approx(ships + 12)
    assert together("surface", "East") == pytest.approx(3 * small + 0.5 * 10)

    stranger, page = (
        make_user("editor", make_organisation("Other")),
        url("detail", "sea-areas", SeaArea.objects.get().pk, tab="spill-risk"),
    )
    assert together(actor=stranger) == pytest.approx(ships)
    assert together("surface", actor=stranger) == 0
    assert "Near" not in Page(signed_in(stranger).get(page)).text
    assert "Near 12.0" in Page(signed_in(make_user("viewer")).get(page)).text
    for user, sees in ((stranger, False), (make_user("viewer"), True)):
        report = signed_in(user).get(reverse("reports:sea-area"))
        assert report.status_code == 200 and (b"Near" in report.content) == sees
    assert signed_in(stranger).get(reverse("reports:sea-area"), {"area": "x"}).status_code == 404


def test_ship_impact_gives_a_frequency_and_replaces_the_public_platforms():
    make_installation("Alpha")
    load_text("scenarios", DERIVED + "Alpha,S1,Impact,IFO 380,topside,24,1,9,Ship impact,,0.5\n")
    assert "no row in ship-exposure" in calculations.recompute()[0].error
    load_text(
        "ship-exposure",
        "installation,collision_diameter_m,dedicated_visits_per_year,collision_probability_per_visit,"
        "dedicated_spill_probability\nAlpha,50,100,0.001,0.2\n",
    )
    assert released("Alpha") == pytest.approx(100 * 0.001 * 0.2 * 0.5)
    assert "Passing vessels are not assessed" in export_rows("risk-indexes")[0]["assumed"]
    load_text("platforms", "name,latitude,longitude,collision_diameter_m\nALPHA,58.1,-3.05,50\n")
    assert together() == pytest.approx(0.01 + total(export_rows("spill-frequencies", cause="operation")))


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("ship_impakt,,", "ship_impact"),
        ("ship_impact,whales,", "passing_vessel"),
        ("shipping_location,Quay / crude_oil / 8,", "LOCATION / SUBSTANCE"),
        (",,0.5", "multiplies a source's frequency only"),
    ],
)
def test_a_badly_named_source_is_refused(cells, cause):
    make_installation("Alpha")
    with pytest.raises(InputError, match=cause):
        load_text("scenarios", DERIVED + f"Alpha,S1,Leak,IFO 380,topside,24,1,9,{cells}\n")


def test_the_button_makes_scenarios_for_the_editors_own_operator(quay):
    address, sent = reverse("spills:adopt"), {"location": "Quay", "operator": "Somebody else"}
    assert signed_in(make_user("viewer")).post(address, sent).status_code == 403
    assert signed_in(make_user("editor")).post(address, sent).status_code == 302
    assert Installation.objects.get().operator.name == "Alpha Energy"
    count = Scenario.objects.count()
    refused = signed_in(make_user("editor", make_organisation("Other"))).post(address, sent)
    assert "is taken" in Page(refused).text and Scenario.objects.count() == count


def test_the_baltic_case_is_calibrated_only_when_asked_and_follows_its_history():
    load_case(baltic.CASE, SYSTEM)

    def collisions():
        rows = export_rows("ship-spill-tonnes", scenario="2024", sea_area="Baltic Sea")
        causes = ("head_on", "overtaking", "crossing", "merging", "bend")
        return total([row for row in rows if row["cause"] in causes], "accidents_per_year")

    compared = {row["accident_type"]: row for row in export_rows("model-against-history", sea_area="Baltic Sea")}
    assert compared["grounding"]["modelled_per_year"] == pytest.approx(11.7, rel=0.02)
    assert compared["collision_vessel"]["factor"] == pytest.approx(6.7 / collisions())
    assert compared["collision_vessel"]["partial_net"] and collisions() < 6
    load_text("calibrations", "accident_type,sea_area,apply\ncollision_vessel,Baltic Sea,yes\n")
    assert collisions() == pytest.approx(6.7)
    runs = Result.objects.filter(calculation="ship-model").count()
    load_text("published-accidents", TOTALS + "Baltic Sea,2016,2025,yes,collision_vessel,30\n")
    assert collisions() == pytest.approx(3)
    assert Result.objects.filter(calculation="ship-model").count() == runs
    page = url("detail", "shipping-scenarios", ShippingScenario.objects.get(name="2024").pk)
    text = Page(signed_in(make_user("viewer")).get(page)).text
    assert "traffic is illustrative" in text and "Calibrated: collision_vessel" in text
    assert "cuts through" not in text
    page = url("detail", "sea-areas", SeaArea.objects.get(name="The Sound").pk, tab="spill-risk")
    assert "cuts through" in Page(signed_in(make_user("viewer")).get(page)).text


def test_the_demo_finds_the_helcom_files_below_a_folder(shared_data, tmp_path):
    assert {path.name: table for path, table in baltic.helcom_files(shared_data).items()} == {
        "Shipping_Accidents.csv": "accidents",
        "helcom_detected_spills.geojson": "detected-spills",
        "helcom_ais_passage_crossings.geojson": "passage-crossings",
    }
    with pytest.raises(InputError, match="no HELCOM file"):
        baltic.helcom_files(tmp_path)
