"""BRISK II's Appendix D from its inputs. Published frequencies are per 10,000 years."""

import numpy as np
import pytest
from pytest import approx

from riskcalc.shipping.outflow.spills import tonnes_per_year
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.sites.objects import Passing
from riskcalc.shipping.sites.platforms import Platform, any_valve_fails, platform, ship_impact
from riskcalc.shipping.sites.transfers import TransferSite, presence, transfer
from riskcalc.shipping.sites.windfarms import WindFarm, wind_farm
from riskregister.validation import published
from riskregister.validation.sites import per_10000_years

PUBLISHED = Parameters()
ONE_COLLISION = [Passing("leg", 0, 1e4, 1 / 3e-4, False)]


def by_class(sources, cause):
    return sum(source.spills_per_year.sum(axis=0) for source in sources if source.cause == cause)


def test_table_d2():
    (source,) = platform(
        Platform("D-6", 55, 20, aggregated_spills_per_year=1e-3, aggregated_spill_t=1500), [], PUBLISHED
    )
    assert 1e4 * source.spills_per_year.sum(axis=0) == approx([0, 0, 0, 10, 0, 0, 0])
    assert tonnes_per_year(source.spills_per_year).sum() == approx(1.2)


def test_tables_d3_and_d4_are_the_two_polish_platforms_together():
    both = [source for width in (35, 10) for source in platform(Platform("P", 55, 18, width), [], PUBLISHED)]
    assert 1e4 * by_class(both, "operation") == approx([12568, 1396, 0, 0, 0, 0, 0])
    assert 1e4 * by_class(both, "dedicated_vessel").sum() == approx(31.17)  # Printed: 31.41.


@pytest.mark.parametrize(("operations", "d6", "d7"), [(n, *rows) for n, rows in published.BRISK_D6_D7.items()])
def test_tables_d6_and_d7(operations, d6, d7):
    assert per_10000_years("sts", operations, "operation") == approx([*d6, 0, 0, 0], abs=0.05)
    assert per_10000_years("sts", operations, "dedicated_vessel") == approx([0, 0, 0, *d7], abs=0.005)


@pytest.mark.parametrize(("operations", "share"), published.BRISK_D8.items())
def test_table_d8(operations, share):
    assert presence(TransferSite("Site", "sts", 57, 11, operations), PUBLISHED) == approx(share, abs=5e-5)


@pytest.mark.parametrize(("operations", "row"), published.BRISK_D9.items())
def test_table_d9(operations, row):
    assert per_10000_years("bunkering", operations, "operation") == approx([*row, 0, 0, 0], abs=0.51, rel=3e-4)


def test_bunkering_from_the_stated_inputs():
    assert per_10000_years("bunkering", 2865, "operation").sum() == approx(8060, abs=5)
    feeders = per_10000_years("bunkering", 2865, "dedicated_vessel")
    assert feeders.sum() == approx(60, abs=0.5)
    assert tonnes_per_year(feeders / 1e4) == approx(11.2, abs=0.05)


@pytest.mark.parametrize(("operations", "row", "total"), [(n, *row) for n, row in published.BRISK_D10.items()])
def test_table_d10_is_met_closely_with_26_and_to_rounding_with_25_percent_tankers(operations, row, total):
    for parameters, tolerance in ((PUBLISHED, 0.3), (Parameters({"object.tanker_share": 0.25}), 0.05)):
        found = per_10000_years("bunkering", operations, "dedicated_vessel", parameters)
        assert [*found, found.sum()] == approx([0, 0, *row, total], abs=tolerance)


def test_the_printed_tonnes_need_25_percent_tankers_and_the_operations_of_table_d9():
    feeders = per_10000_years("bunkering", 2857, "dedicated_vessel", Parameters({"object.tanker_share": 0.25}))
    assert tonnes_per_year(feeders / 1e4) == approx(10.89, abs=0.005)


def test_a_terminal_has_spills_from_operation_and_no_feeders():
    (source,) = transfer(TransferSite("Butinge", "terminal", 56, 21, 89), [], PUBLISHED)
    assert source.spills_per_year.sum(axis=0) == approx(2.5e-2 * np.array([0.2, 0.55, 0.24, 0.01, 0, 0, 0]), rel=2e-3)


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        # At 0.85 t/m3 the holds give 8,245 and 13,855 t, and four masses from 16,490 to 44,540 t.
        ("sts", [0, 0, 0.015, 0.015, 0.07 * 2 / 6, 0.07 * 4 / 6, 0]),
        ("terminal", [0, 0, 0.015, 0.015 + 0.07 / 4, 0.07 / 2, 0.07 / 4, 0]),  # 4,123, twice 8,245, and 16,490 t.
        ("bunkering", [0, 0, 0.015, 0.015 + 0.00455, 0.0091, 0.00364, 0.00091]),
    ],
)
def test_spills_of_a_struck_ship(kind, expected):
    found = transfer(TransferSite("Site", kind, 57, 11, 50, presence=0.5), ONE_COLLISION, PUBLISHED)
    assert by_class(found, "passing_vessel") == approx(0.5 * np.array(expected))


def test_a_collision_spills_in_4_8_percent_of_cases():
    (source,) = wind_farm(WindFarm("Farm", "POLYGON ((14 55, 14.1 55, 14.1 55.1, 14 55))"), ONE_COLLISION, PUBLISHED)
    assert source.spills_per_year.sum() / source.accidents_per_year == approx(0.048, abs=5e-4)


@pytest.mark.parametrize(
    ("stored_t", "sizes"), [(None, (3, 4)), (600, (3, 4)), (40_000, (3, 6)), (10, (2, 2)), (0, ())]
)
def test_a_struck_platform_loses_its_oil_or_a_well(stored_t, sizes):
    assert any_valve_fails(7, 0.0055) == approx(0.038, abs=5e-4)
    expected = 0.962 / 2 * np.bincount([*sizes, 7], minlength=8)[1:]
    expected[6] = 0.038
    found = ship_impact(Platform("P", 55, 18, 35, stored_oil_t=stored_t), ONE_COLLISION, PUBLISHED)
    assert by_class(found, "passing_vessel") == approx(0.33 * expected, abs=1e-4)


@pytest.mark.parametrize(
    "build",
    [
        lambda: TransferSite("Site", "pier", 57, 11, 1),
        lambda: TransferSite("Site", "sts", 57, 11, float("nan")),
        lambda: Platform("Site", 55, 18),
        lambda: Platform("Site", 55, 18, 35, valve_pfd=2),
    ],
)
def test_impossible_sites_are_refused_by_name(build):
    with pytest.raises(ValueError, match="Site"):
        build()
