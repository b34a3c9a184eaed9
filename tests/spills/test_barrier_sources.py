"""Expected values are worked by hand from the PFDs."""

import pytest

from core import calculations
from core.errors import InputError
from installations.models import Installation
from riskregister.demo import goliat
from riskregister.demo.case import load_case
from spills.scenarios.barrier_frequency import frequency_with
from tests.factories import SYSTEM, load_text, make_installation

pytestmark = pytest.mark.django_db
HEAD = "installation,code,category,oil,release,rate_t_per_day,duration_h,frequency_per_year,"


def derive(source, of, factor="", name="Alpha"):
    row = f'{name},A,leak,Statfjord C,topside,24,10,9,{source},"{of}",{factor}\n'
    load_text("scenarios", HEAD + "frequency_source,frequency_of,frequency_factor\n" + row)
    site = Installation.objects.get(name=name)
    status = calculations.refresh("risk-indexes", [site])[site.pk]
    return status.result.inputs["scenarios"][0] if status.fresh else status.error


@pytest.fixture
def barriers():
    make_installation("Alpha")
    elements = "".join(f"Alpha,{name},Shut-off\n" for name in ("Logic", "Left", "Right", "Untested"))
    load_text("barrier-elements", "installation,name,function\n" + elements)
    load_text(
        "stated-pfds",
        "installation,element,year,pfd,source\nAlpha,Logic,2020,0.1,x\nAlpha,Left,2020,0.2,x\nAlpha,Right,2020,0.3,x\n",
    )
    load_text("barrier-systems", "installation,name,function,logic\nAlpha,L,Shut-off,series\nAlpha,R,Shut-off,series\n")
    members = "Alpha,L,Logic,1\nAlpha,L,Left,1\nAlpha,R,Logic,1\nAlpha,R,Right,1\n"
    load_text("barrier-members", "installation,system,element,count\n" + members)


def test_a_shared_element_fails_for_both_barriers_at_once(barriers):
    scenario = derive("barriers", "2; l ; R", 0.5)
    assert scenario["frequency_per_year"] == pytest.approx(0.1 + 0.9 * 0.2 * 0.3)  # Not 0.28 x 0.37.
    assert frequency_with(scenario, {"logic": 0}) == pytest.approx(0.2 * 0.3)
    assert frequency_with(scenario, {"L": 0.5}) == pytest.approx(0.5 * 0.37)
    assert frequency_with(scenario, {"Untested": 1}) == scenario["frequency_per_year"]


def test_what_has_no_exact_answer_fails_and_says_why(barriers):
    assert "no tests, stated PFD or prior for Untested" in derive("barriers", "1; Untested")
    assert "leak frequency" in derive("barriers", "leaks; Left")
    load_text("barrier-members", "installation,system,element,count\nAlpha,L,Logic,2\n")
    assert "Logic is in several branches" in derive("barriers", "1; L; R")


def test_badly_written_sources_are_refused(barriers):
    for source, of, cause in [
        ("barriers", "Left", "must start with a frequency"),
        ("barriers", "0.1", "must name the barriers"),
        ("barriers", "0.1; Lefft", "not an active element"),
        ("barriers", "0.1; Left; left", "each barrier once"),
        ("network", "escalation", "NODE = STATE"),
        ("network", "large leaks; escalation = yes", "any size"),
    ]:
        with pytest.raises(InputError, match=cause):
            derive(source, of)


def test_goliat_follows_its_leaks_and_its_network():
    load_case(goliat.CASE, SYSTEM)
    large = derive("barriers", "Large leaks; Inflow shut-off valve", name="Goliat")
    assert large["frequency_per_year"] == pytest.approx(0.2 * 0.0378 / 0.9998 * 0.02)
    # Shut-off fails if detection does, which has 1, 2 or 3 detectors by the leak's size, or else if the valve does.
    shares = (0.708, 0.254, 0.0378)
    detected = sum(share / 0.9998 * 0.9956 * (1 - 0.014**n) for n, share in enumerate(shares, 1))
    scenario = derive("network", "Inflow_shut_off = FAILS", name="Goliat")
    assert scenario["frequency_per_year"] == pytest.approx(0.2 * (1 - detected * 0.98))
    assert frequency_with(scenario, {"Inflow shut-off valve": 0.5}) == pytest.approx(0.2 * (1 - detected * 0.5))
    assert "The leak frequency is assumed." in scenario["frequency_assumed"]
    assert "not a node" in derive("network", "3; nothing = yes", name="Goliat")
