"""Measures, consequences and groundings against BRISK II's tables and values derived by hand from them."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from riskcalc.errors import InvalidInputError
from riskcalc.shipping.causes.groundings import Area, Point, basic_rates
from riskcalc.shipping.causes.hazards import PREFIXES, Situation, hazards
from riskcalc.shipping.mitigation import pilotage
from riskcalc.shipping.mitigation.measures import MEASURES, Measures, Rule
from riskcalc.shipping.outflow import spills
from riskcalc.shipping.outflow.collision import SpillFractions, collision_spills, side_share
from riskcalc.shipping.outflow.grounding import grounding_spills
from riskcalc.shipping.parameters import Parameters, published
from riskcalc.shipping.routes.fleet import Ships, assumed_mix
from riskcalc.shipping.routes.traffic import ICE, ICE_FREE, SHIP_TYPES, TANKER, Flows, Net

P = Parameters()
NET = Net.build([("N", 56, 11), ("S", 55, 11)], [("Belt", "N", "S")])  # Forward is south, into the Baltic.
MILES = NET.length_m[0] / 1852
CRUDE, HEAVY, DIESEL = map(spills.SUBSTANCES.index, ("crude_oil", "heavy_fuel_oil", "diesel"))
AFRAMAX = {"ship_type": TANKER, "dwt": 110e3, "gt": 60e3, "cargo_t": 100e3, "substance": CRUDE, "bunker_t": 3000}
BOX = "POLYGON ((10 54, 12 54, 12 57, 10 57, 10 54))"
NORTH = "POLYGON ((10 56, 12 56, 12 57, 10 57, 10 56))"
AREA = Area("Sea", 2e-7, (Point("A", 0.25, 56.5, 11), Point("B", 0.75, 54.5, 11)), outline=BOX)


def flows(**columns):
    return Flows.build(**{"passages_per_year": 1e6 / MILES} | columns)


def ships(**columns):
    return Ships.of(NET, flows(**columns))


def effect(*rules, **columns):
    return Measures(rules).effect(ships(**columns), {}, P)


def by_cause(result, cause):
    return [source for source in result.sources if source.cause == cause]


def test_size_classes_follow_table_2_1():
    assert spills.size_classes([0, 0.3, 1, 4, 67, 1200, 8700, 27e3, 87e3, 3e5]).tolist() == [
        0,
        1,
        1,
        2,
        3,
        4,
        5,
        6,
        7,
        7,
    ]
    assert spills.uniform_shares(0, 30)[:3] == approx([1 / 30, 14 / 30, 0.5])


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"measure.pilots": 0.5}, "Did you mean measure.pilot"),
        ({"foundering.spill": 50}, "from 0 to 1"),
        ({"measure.pilot": float("nan")}, "must be"),
        ({"operational.size_1": 0.9}, "add up to 1, not 0.933"),
    ],
)
def test_bad_departures_are_refused(overrides, cause):
    with pytest.raises(InvalidInputError, match=cause):
        Parameters(overrides)


def test_the_published_set_is_whole():
    assert all(each.unit and each.source for each in published().values())
    Parameters({name: each.value for name, each in published().items()})  # Checks every distribution's sum.
    assert P["fire.per_mile"] == approx(5.7 / 48.5e6, rel=5e-3)


@pytest.mark.parametrize(
    ("pilot", "vts", "ecdis", "collision", "grounding"),
    [
        (0, 0, 0, 1, 1),
        (1, 0, 0, 0.33, 0.33),
        (0, 1, 0, 0.5, 0.5),
        (0, 0, 1, 1, 0.5),
        (1, 1, 0, 0.33 * 0.95, 0.33 * 0.95),
        (1, 0, 1, 0.33, 0.33 * 0.95),
        (0, 1, 1, 0.5, 0.5 * 0.95),
        (1, 1, 1, 0.33 * 0.95, 0.33 * 0.95 * 0.95),
        (0.4, 0, 1, 0.4 * 0.33 + 0.6, 0.4 * 0.33 * 0.95 + 0.6 * 0.5),
    ],
)
def test_pilot_vts_and_ecdis_interact_as_in_section_3_9(pilot, vts, ecdis, collision, grounding):
    found = effect(Rule("pilotage", pilot), Rule("vts", vts), Rule("ecdis", ecdis))
    assert (found.collision[0], found.grounding[0]) == approx((collision, grounding))


def test_the_other_measures():
    assert effect(Rule("pilotage"), Rule("demanding_pilotage")).collision == approx([0.1])
    assert effect(gt=[2999, 3000, 10_000]).grounding == approx([1, 0.85, 0.5])
    escorted = effect(
        Rule("escort_towing", 0.2, min_dwt=20e3), Rule("ecdis", 0), ship_type=[5, 5, 0], dwt=[2e4, 1e4, 2e4]
    )
    assert escorted.grounding == approx([0.95, 1, 1])
    convoy = effect(Rule("icebreaker_convoy", 0.75), season=[ICE, ICE_FREE, 0]).collision_factors()
    assert convoy["overtaking"] == approx([1.75, 1, 1 + 0.75 / 4])
    assert convoy["head_on"] == approx([1, 1, 1])


def test_the_shadow_fleet_has_more_accidents_and_fewer_pilots():
    tankers = {"ship_type": TANKER, "dwt": [24_999, 25_000, 100_000], "shadow_fleet_share": 1}
    assert effect(**tankers).condition == approx([1, 2, 1])
    assert effect(Rule("shadow_fleet", 0), **tankers).collision == approx([1, 1, 1])
    piloted = 0.75 * np.array([0.19, 0.85, 1])  # Table C-2, ingoing.
    assert effect(Rule("pilotage", pilotage_area=2), **tankers).collision == approx([1, 2, 1] * (1 - 0.67 * piloted))
    assert effect(Rule("pilotage", pilotage_area=15), **tankers).collision == approx([0.33, 0.66, 0.33])


@pytest.mark.parametrize(
    ("area", "kind", "dwt", "ingoing", "outgoing"),
    [(1, "cruise", 5e3, 0.29, 0.91), (8, "dry_bulk", 5e4, 0.09, 1), (19, "liquid_bulk", 1e3, 1, 0.75)],
)
def test_piloted_shares_of_appendix_c(area, kind, dwt, ingoing, outgoing):
    both = ships(ship_type=SHIP_TYPES.index(kind), dwt=dwt, direction=[0, 1])
    assert pilotage.piloted_share(area, both, P) == approx([ingoing, outgoing])
    assert pilotage.piloted_share(area, both.pooled(), P) == approx([(ingoing + outgoing) / 2])


def test_compulsory_pilotage():
    sizes = ships(length_m=[39, 50, 69, 70], breadth_m=10)
    shares = {area: pilotage.piloted_share(area, sizes, P).tolist() for area in (7, 13, 17, 18, 20)}
    assert shares == {7: [0, 0, 0, 1], 13: [0, 0, 1, 1], 17: [1] * 4, 18: [0, 1, 1, 1], 20: [0] * 4}


def test_the_smaller_area_and_the_later_layer_win():
    layer = [{"measure": "vts", "share": 0, "area": "North"}, {"measure": "vts", "area": "Sea"}]
    measures = Measures.from_data({"layers": [layer], "outlines": {"Sea": BOX, "North": NORTH}})
    inside, three = measures.inside(np.array([56.5, 55, 50]), np.full(3, 11)), ships(dwt=[1e3] * 3)
    assert measures.effect(three, inside, P).collision == approx([1, 0.5, 1])
    assert measures.overruled([Rule("vts")]).effect(three, inside, P).collision == approx([0.5] * 3)


def test_struck_ships_spill_as_in_d_5_2():
    tanker = collision_spills(ships(**AFRAMAX, loaded_share=0.6), P).per_accident()[0]
    assert tanker.sum() == approx(0.10)
    assert tanker[CRUDE] == approx(0.07 * np.array([0, 0, 0, 0.25, 0.5, 0.2, 0.05]))
    assert collision_spills(ships(bunker_t=200), P).bunker[0] == approx([0, 0, 0.03, 0, 0, 0, 0])
    small = collision_spills(ships(**AFRAMAX | {"cargo_t": 4000}, double_hull_share=0), P)
    assert small.cargo[0] == approx([0, 0, 0, 0.07 / 0.6 * 0.98 / 0.16, 0, 0, 0])
    assert (side_share("overtaking", P), side_share("head_on", P)) == (0.1, 1)


def test_a_users_fractions_replace_the_simple_model_where_they_match():
    own = [SpillFractions("cargo", "double", [0.8, 0, 0, 0.2, 0, 0, 0], "liquid_bulk", 100e3)]
    found = collision_spills(ships(**AFRAMAX | {"dwt": [110e3, 99e3]}), P, own).cargo
    assert found[0] == approx([0, 0, 0, 0, 0.2 * 4 / 6, 0.2 * 2 / 6, 0])  # 11,000 to 17,000 t.
    assert found[1].sum() == approx(0.07 / 0.6)


def test_grounding_spills_follow_tables_3_7_to_3_10():
    found = grounding_spills(ships(**AFRAMAX, bunker_double_hull_share=1), 1.0, P)
    # 30 t; then 5,000 t; 15,000 t; 25,000 to 45,000 t; and the rest.
    large = np.array([0, 0, 0, 0.5, 0.25, 0.2188, 0.0313]) / 1.0001
    assert found.cargo[0] == approx(0.06 * (0.06 * large + 0.94 * np.eye(7)[2]))
    # 0 to 15 t, 0 to 500 t and 500 to 1,500 t.
    bunker = 0.875 * np.array([1, 14, 0, 0]) / 15 + 0.11875 * np.array([1, 14, 285, 200]) / 500 + [0, 0, 0, 0.00625]
    assert found.bunker[0, :4] == approx(0.05 * bunker)
    variants = {"double_hull_share": 0, "loaded_share": [1, 0, 1], "ship_type": [TANKER, TANKER, 0]}
    soft = grounding_spills(ships(**AFRAMAX | variants), 0.0, P)
    assert soft.cargo.sum(axis=1) == approx([0.15, 0, 0])
    assert soft.bunker.sum(axis=1) == approx([0.02, 0, 0.02])


def test_a_million_tanker_miles():
    result = hazards([AREA], Situation(net=NET, flows=flows(**AFRAMAX)), P)
    (fire,), (foundering,), (discharges,) = (by_cause(result, each) for each in ("fire", "foundering", "operational"))
    assert fire.accidents_per_year == approx(0.118)
    # 0 to 100 t, 100 to 400 t, 400 to 12,000 t and 12,000 to 100,000 t.
    sizes = [0.0012, 0.0168, 0.102 + 0.16, 0.08 + 0.58 * 46 / 116, 0.58 * 70 / 116 + 0.06 * 3 / 88]
    assert fire.spills_per_year[CRUDE] == approx(0.015 * np.array([*sizes, 0.06 * 35 / 88, 0.06 * 50 / 88]))
    assert foundering.spills_per_year[CRUDE, 6] == approx(6.5e-3 * 0.5)
    assert foundering.spills_per_year[[HEAVY, DIESEL], 3].sum() == approx(6.5e-3 * 0.5)
    assert discharges.accidents_per_year is None
    assert discharges.spills_per_year[DIESEL, :3] == approx(2.88 * 0.85 * np.array([0.967, 0.031, 0.002]))


def test_calibration_returns_the_observed_groundings_and_a_new_measure_acts_where_it_is():
    piloted = Measures((Rule("pilotage"), Rule("ecdis", 0)), {"North": NORTH})
    assert basic_rates(AREA, ships(), piloted, P) == approx([2e-7 / 0.33] * 2)
    before = Situation(piloted, net=NET, flows=flows())
    assert [each.accidents_per_year for each in by_cause(hazards([AREA], before, P), "grounding")] == approx(
        [0.05, 0.15]
    )
    doubled = flows(passages_per_year=2e6 / MILES)
    after = replace(before, measures=piloted.overruled([Rule("pilotage", 0, "North")]), flows=doubled)
    found = by_cause(hazards([AREA], after, P, before), "grounding")
    assert [each.accidents_per_year for each in found] == approx([0.1 / 0.33, 0.3])


def test_traffic_that_moves_into_the_ice_season_grounds_more():
    before, after = (Situation(net=NET, flows=flows(season=season)) for season in (ICE_FREE, ICE))
    for ice, ratio in ((True, 1.3 / 0.9), (False, 1)):
        assert hazards([replace(AREA, ice=ice)], after, P, before).areas[0]["groundings_per_year"] == approx(
            0.2 * ratio
        )


@pytest.mark.parametrize("situation", [Situation(), Situation(net=NET, flows=flows())])
def test_stated_miles_count_once_with_or_without_a_net(situation):
    result = hazards([replace(AREA, groundings_per_mile=2.41e-7, miles_per_year=48.5e6)], situation, P)
    assert result.areas[0]["groundings_per_year"] == approx(11.7, rel=2e-3)
    assert sum(each.spills_per_year.sum() for each in by_cause(result, "operational")) == approx(139.6, rel=2e-3)
    assert "assumed ship mix" in result.notices[0]


@pytest.mark.parametrize(("routed_before", "stated", "miles"), [(1, 1.2e6, 1.8e6), (1, None, 1.5e6), (0, 1.2e6, 1.8e6)])
def test_miles_count_once_where_only_one_of_the_two_years_has_traffic(routed_before, stated, miles):
    both = [Situation(), Situation(net=NET, flows=flows())]
    before, after = both[routed_before], replace(both[1 - routed_before], year=2036, mileage_factor=1.5)
    result = hazards([replace(AREA, miles_per_year=stated)], after, P, before)
    assert result.areas[0]["routed_miles_per_year"] + result.areas[0]["assumed_miles_per_year"] == approx(miles)
    assert sum(each.spills_per_year.sum() for each in by_cause(result, "operational")) == approx(2.88e-6 * miles)


def test_what_has_no_effect_is_reported():
    far = Measures((Rule("vts", area="Far"),))
    notices = hazards([replace(AREA, outline="")], Situation(far, net=NET, flows=flows()), P).notices
    assert [notice.split()[0] for notice in notices] == ["No", "Sea", "Measures"]


def test_the_mix_has_the_published_tanker_miles_and_hulls():
    now, later = (assumed_mix(48.5e6, year, P) for year in (2024, 2036))
    assert now.miles_per_year[now.ship_type == TANKER].sum() == approx(0.3 / 3.02e-8, rel=0.01)
    assert (now.double_hull_share[0], later.double_hull_share[0]) == approx((0.85, 0.9))
    assert (now.bunker_double_hull_share.max(), later.bunker_double_hull_share.max()) == approx((0.6, 0.8))


def test_more_of_a_protective_measure_never_adds_spilled_tonnes():
    random, areas = np.random.default_rng(5), [replace(AREA, miles_per_year=1e6)]
    for measure in set(MEASURES) - {"shadow_fleet", "icebreaker_convoy"}:
        before = Situation(Measures(tuple(Rule(each, random.uniform(0.1, 0.9)) for each in MEASURES)))
        after = Situation(before.measures.overruled([Rule(measure)]))
        old, new = (
            spills.tonnes_per_year(hazards(areas, each, P, before).sources.spills_per_year) for each in (before, after)
        )
        assert new.sum() < old.sum(), measure


def test_the_prefixes_cover_every_parameter_that_is_read():
    read = set()

    class Watched(Parameters):
        def __getitem__(self, name):
            read.add(name)
            return super().__getitem__(name)

    measures = Measures(tuple(Rule("pilotage", pilotage_area=area) for area in pilotage.AREAS))
    hazards([replace(AREA, miles_per_year=2e6)], Situation(measures, net=NET, flows=flows()), Watched())
    collision_spills(ships(), Watched())
    side_share("overtaking", Watched())
    assert read == {name for name in published() if name.startswith(PREFIXES)}


def test_sources_survive_plain_data():
    sources = hazards([AREA], Situation(net=NET, flows=flows(**AFRAMAX)), P).sources
    again = spills.Sources.from_data(sources.to_data())
    assert np.array_equal(again.spills_per_year, sources.spills_per_year)
    assert np.array_equal(again.accidents_per_year, sources.accidents_per_year, equal_nan=True)
