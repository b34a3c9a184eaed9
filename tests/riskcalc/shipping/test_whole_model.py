import math

import numpy as np
import pytest

from riskcalc.shipping.causes.hazards import Situation
from riskcalc.shipping.mitigation.measures import Measures, Rule
from riskcalc.shipping.model import History, assess
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.routes.traffic import Flows, Net
from riskregister.validation import published

NET = Net.build([("A", 56.0, 18.0), ("B", 56.5, 18.0)], [("AB", "A", "B")])
FLOWS = Flows.build(direction=[0, 1], passages_per_year=100, speed_m_s=5, breadth_m=16, lateral_sd_m=500)
TODAY = Situation(net=NET, flows=FLOWS)


def row(outcome, cause):
    return next(each for each in outcome.sources if each.cause == cause)


def test_head_on_spills_are_meetings_times_the_chances_of_collision_and_of_a_spill():
    meetings = published.HEAD_ON_MEETINGS * NET.length_m[0] / 1000
    collisions = meetings * math.erf(16 / (2 * 500)) * 4e-4
    found = row(assess(TODAY, Parameters()), "head_on")
    assert found.accidents_per_year == pytest.approx(collisions, rel=1e-3)
    assert found.spills_per_year.sum() == pytest.approx(0.03 * collisions, rel=1e-3)


def test_what_has_no_inputs_is_named():
    assert "Groundings are not assessed" in " ".join(assess(TODAY, Parameters()).not_assessed)
    empty = assess(Situation(), Parameters())
    assert not len(empty.sources) and "no traffic for 2024" in " ".join(empty.not_assessed)
    assert not empty.assumed_parameters


def test_calibration_meets_the_history_and_keeps_the_effect_of_a_measure():
    history, watched = History({"collision_vessel": 4, "collision": 1}, 10), Measures((Rule("vts", 1.0),))
    options = {"history": history, "calibrate": ["collision_vessel"]}
    today = assess(TODAY, Parameters(), **options)
    assert row(today, "head_on").accidents_per_year == pytest.approx(0.5)
    later = assess(Situation(watched, net=NET, flows=FLOWS), Parameters(), baseline=TODAY, **options)
    assert row(later, "head_on").accidents_per_year == pytest.approx(0.5 * Parameters()["measure.vts_unpiloted"])
    assert np.array_equal(row(today, "fire").spills_per_year, row(assess(TODAY, Parameters()), "fire").spills_per_year)


@pytest.mark.parametrize(("kind", "cause"), [("fire", "the history has no"), ("grounding", "the model gives no")])
def test_no_factor_is_zero_or_infinite(kind, cause):
    with pytest.raises(ValueError, match=cause):
        assess(TODAY, Parameters(), history=History({"fire": 0, "grounding": 3}, 10), calibrate=[kind])
