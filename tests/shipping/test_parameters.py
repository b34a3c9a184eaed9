"""The tables of parameters, measures and groundings, and the Baltic case's files."""

from pathlib import Path

import pytest
from pytest import approx

import riskregister.demo
from core import tables
from core.errors import InputError
from core.tables.services import save_record, set_retired
from riskcalc.shipping.causes.groundings import Area
from riskcalc.shipping.causes.hazards import Situation, hazards
from riskcalc.shipping.outflow.collision import SpillFractions
from riskcalc.shipping.parameters import Parameters
from shipping.parameters import selectors
from shipping.parameters.models import ParameterDeparture, ShippingScenario
from tests.factories import SYSTEM, export_rows, load_text, make_user

pytestmark = pytest.mark.django_db
CASES = Path(riskregister.demo.__file__).parent / "cases"
DEPARTURES = "name,value,reason\n"
FRACTIONS = "tank,hull,no_spill,class_1,class_2,class_3,class_4,class_5,class_6,reference\n"


def load_case():
    load_text("sea-areas", (CASES / "baltic-measure-areas.csv").read_bytes())
    for table in ("sea-areas", "grounding-areas", "grounding-points", "shipping-scenarios", "shipping-measures"):
        load_text(table, (CASES / f"baltic-{table}.csv").read_bytes())


def computed(name):
    scenario = Situation.from_data(selectors.measure_inputs(ShippingScenario.objects.get(name=name)))
    areas = [Area.from_data(each) for each in selectors.grounding_inputs()]
    return hazards(areas, scenario, Parameters(), Situation.from_data(selectors.measure_inputs()))


def test_a_departure_is_listed_and_used_until_it_is_retired():
    load_text("parameter-departures", DEPARTURES + "Measure.Pilot,0.4,Local study")
    (row,) = export_rows("shipping-parameters", departs="yes")
    assert (row["name"], row["value"], row["published_value"], row["reason"]) == (
        "measure.pilot",
        0.4,
        0.33,
        "Local study",
    )
    assert selectors.parameter_inputs(["measure."])["measure.pilot"] == 0.4
    assert "measure.pilot" not in selectors.parameter_inputs(["fire."])
    set_retired(record=ParameterDeparture.objects.get(), actor=SYSTEM, retired=True)
    assert selectors.parameter_inputs("measure.")["measure.pilot"] == 0.33


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        ("parameter-departures", DEPARTURES + "measure.pilots,0.4,x", "Did you mean measure.pilot"),
        ("parameter-departures", DEPARTURES + "foundering.spill,50,x", "from 0 to 1"),
        ("parameter-departures", DEPARTURES + "foundering.spill,0.4,", "reason"),
        ("parameter-departures", DEPARTURES + "operational.size_1,0.9,x", "add up to 1"),
        ("collision-spill-fractions", FRACTIONS + "cargo,double,0.9,0.2,0,0,0,0,0,x", "add up to 1, not 1.1"),
        ("collision-spill-fractions", FRACTIONS + "bunker,double,0.9,0,0,0,0,0,0.1,x", "5 classes of bunker"),
    ],
)
def test_bad_rows_store_nothing(table, text, cause):
    with pytest.raises(InputError, match=cause):
        load_text(table, text)
    assert export_rows(table) == []


def test_a_distribution_changes_as_a_whole():
    texts = {"name": "operational.size_1", "value": "0.9", "reason": "x"}
    load_text("parameter-departures", DEPARTURES + "operational.size_2,0.033,x\noperational.size_3,0,x")
    with pytest.raises(InputError, match="add up to 1"):
        save_record(table=tables.table("parameter-departures"), actor=SYSTEM, texts=texts)
    set_retired(record=ParameterDeparture.objects.first(), actor=SYSTEM, retired=True)
    assert "add up to 1, not 0.998" in selectors.parameter_fault()


def test_operators_cannot_change_the_parameters():
    with pytest.raises(InputError, match="role"):
        load_text("parameter-departures", DEPARTURES + "measure.pilot,0.4,x", actor=make_user("editor"))


def test_spill_fractions_reach_the_model():
    load_text("collision-spill-fractions", FRACTIONS + "bunker,single,0.9,0.1,0,0,0,0,,x")
    assert SpillFractions(**selectors.spill_fraction_inputs()[0]).probabilities == [0.9, 0.1, 0, 0, 0, 0, 0]


def test_the_baltic_case_gives_table_b_1_and_a_scenario_changes_only_its_area():
    load_case()
    counts = {row["area"]: row["groundings_per_year"] for row in computed("2024").areas}
    assert (counts["Kattegat"], counts["Baltic Sea Entrance and Arkona Sea"]) == approx((2.8, 4.8), rel=1e-3)
    assert sum(counts.values()) - counts["E Gulf of Finland"] == approx(11.7, rel=1e-3)
    assert len(computed("2036").notices) == 1  # The assumed mix; every measure reaches a point or is about legs.

    load_text("shipping-scenarios", "name,traffic_year\nPilots,2024")
    load_text("shipping-measures", "scenario,measure,sea_area,share\nPilots,pilotage,Kattegat,1")
    changed = {
        row["area"] for row in computed("Pilots").areas if row["groundings_per_year"] < 0.999 * counts[row["area"]]
    }
    assert changed == {"Kattegat"}

    for table, text, cause in (
        ("grounding-points", "name,sea_area,weight,latitude,longitude\nNew,Kattegat,0.1,57,11", "add up to 1.1"),
        ("shipping-scenarios", "name,traffic_year,baseline\nPilots,2024,yes", "2024 is the baseline already"),
        ("shipping-measures", "scenario,measure,share,pilotage_area\n2024,pilotage,1,11", "not for 11"),
        ("shipping-measures", "scenario,measure,share,pilotage_area\n2024,vts,1,1", "Only the measure pilotage"),
    ):
        with pytest.raises(InputError, match=cause):
            load_text(table, text)
