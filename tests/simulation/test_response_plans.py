from importlib.resources import files

import pytest

from core import tables
from core.errors import InputError
from core.tables import services
from riskcalc.drift.response_plan import ResponsePlan
from simulation.response import selectors
from simulation.response.models import Plan, PlanResource
from simulation.response.summary import parameters, plan_context
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user

pytestmark = pytest.mark.django_db
HEAD = "installation,plan,tier,name,kind,arrival_h"


@pytest.fixture
def alpha():
    installation = make_installation()
    load_text("response-plans", "installation,name,in_force\nAlpha,Now,\nAlpha,Better,no\n")
    load_text("response-resources", f"{HEAD}\nAlpha,Now,1,Skimmer,mechanical,9\nAlpha,Better,1,Skimmer,mechanical,2\n")
    return installation


def arrival_h(spec):
    return spec["resources"][0]["arrival_h"]


def test_the_plan_in_force_is_used_and_one_file_can_swap_it(alpha):
    assert arrival_h(selectors.plan_spec(alpha, 1)) == 9
    assert arrival_h(selectors.plan_spec(alpha, 1, Plan.objects.get(name="Better"))) == 2
    load_text("response-plans", "installation,name,in_force\nAlpha,Better,yes\nAlpha,Now,no\n")
    assert arrival_h(selectors.plan_spec(alpha, 1)) == 2


def test_two_plans_in_force_are_refused(alpha):
    with pytest.raises(InputError, match="in force too"):
        load_text("response-plans", "installation,name\nAlpha,Third\n")
    with pytest.raises(InputError, match="in force too"):
        texts = {"installation": "Alpha", "name": "Third"}
        services.save_record(table=tables.table("response-plans"), actor=SYSTEM, texts=texts)
    assert Plan.objects.count() == 2
    Plan.objects.update(in_force=True)
    with pytest.raises(InputError, match="several response plans"):
        selectors.plan_spec(alpha, 1)


def test_scenarios_without_response_are_named(alpha):
    rows = "".join(f"Alpha,S{tier},leak,Statfjord C,topside,1,1,0.1,{tier}\n" for tier in ("", 1, 2))
    head = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year,tier\n"
    load_text("scenarios", head + rows)
    assert selectors.plan_spec(alpha, None) is selectors.plan_spec(alpha, 2) is None
    assert plan_context(alpha)["gaps"] == [
        "No runs with response for S: no tier is given.",
        "No runs with response for S2: the plan has no resources in tier 2.",
    ]
    Plan.objects.update(retired=True)
    assert selectors.plan_spec(alpha, 1) is None
    assert selectors.why_no_response(alpha, 1) == "no response plan is in force"


def test_units_convert_and_defaults_show_as_assumed(alpha):
    load_text("response-resources", f"{HEAD},Speed (kn)\nAlpha,Now,1,Skimmer,Mechanical recovery,45 min,1\n")
    record = PlanResource.objects.get(plan__name="Now")
    assert (record.arrival_h, record.speed_m_s) == pytest.approx((0.75, 1852 / 3600))
    assumed = {each.name: each.assumed for each in parameters(record)}
    assert assumed["swath_m"] and not assumed["speed_m_s"]


def test_a_parameter_of_another_kind_is_refused(alpha):
    with pytest.raises(InputError, match="does not apply to mechanical"):
        load_text("response-resources", f"{HEAD},stock_m3\nAlpha,Now,1,Other,mechanical,1,5\n")


def test_another_operator_reaches_nothing(alpha):
    stranger = make_user(organisation=make_organisation("Beta"))
    assert export_rows("response-plans", actor=stranger) == export_rows("response-resources", actor=stranger) == []


def test_the_prudence_plan_adds_up_to_table_2():
    prudence = make_installation("Prudence")
    for table in ("response-plans", "response-resources"):
        load_text(table, files("riskregister.demo").joinpath("cases", f"prudence-{table}.csv").read_bytes())

    def total(tier, kind, name):
        found = ResponsePlan.from_dict(selectors.plan_spec(prudence, tier)).resources
        return sum(each.value(name) for each in found if each.kind == kind)

    assert [total(tier, "vessel_dispersant", "stock_m3") for tier in (1, 2, 3)] == [5, 5 + 5 + 15 + 10, 5 + 15]
    assert total(3, "mechanical", "daily_limit_m3") == pytest.approx(1000, abs=0.1)
    assert total(3, "aerial_dispersant", "daily_limit_m3") == 3 * 20
    assert total(3, "subsea_injection", "daily_limit_m3") == 20
