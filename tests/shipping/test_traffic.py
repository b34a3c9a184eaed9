import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from scipy.stats import norm

import riskregister
from core import tables
from core.errors import InputError
from core.tables.columns import as_text
from riskcalc import coastline
from riskcalc.shipping.causes.collisions import collisions
from riskcalc.shipping.parameters import Parameters
from shipping.traffic import selectors
from shipping.traffic.models import RouteLeg, RouteNode, TrafficSet
from tests.factories import SYSTEM, export_rows, load_text, make_user

pytestmark = pytest.mark.django_db
HEAD = "year,leg,direction,ship_type,size_class,passages_per_year"
ROWS = f"{HEAD},lateral_sd_m,speed_kn\n2024,East,forward,tanker,4,100,300,10\n2024,east,backward,cruise,3,50,200,\n"
IWRAP = """<riskmodel name="m"><traffic_distributions><traffic_distribution guid="t" adjustment_factor="0.5"><shiptypes>
<shiptype name="Crude oil tanker"><categories><category name="225-250" freq="80" speed="12" width="40"/></categories>
</shiptype></shiptypes></traffic_distribution></traffic_distributions><waypoints>
<waypoint guid="a" name="A" latitude="55" longitude="15"/><waypoint guid="b" name="B" latitude="55" longitude="16"/>
</waypoints><manoeuvring_aspects_legs><manoeuvring_aspects_leg guid="m"><mixed_dist>
<mixed_dist_item type="Normal" param_0="100" param_1="50" weight="3"/>
<mixed_dist_item type="Uniform" param_0="-500" param_1="500" weight="1"/>
</mixed_dist></manoeuvring_aspects_leg></manoeuvring_aspects_legs><legs><leg guid="l" name="L" first_waypoint_guid="a"
last_waypoint_guid="b" traffic_distribution_first_to_last_guid="t" man_aspects_first_to_last_guid="m"/></legs>
</riskmodel>"""


@pytest.fixture
def net():
    load_text("route-nodes", "name,latitude,longitude\nA,55,15\nB,55,16\n")
    load_text("route-legs", "name,from_node,to_node\nEast,A,B\n")


def model(year=2024):
    return selectors.net_and_flows(json.loads(json.dumps(selectors.traffic_inputs(year))))


def lines(**named):
    shapes = [({"name": name}, {"type": "LineString", "coordinates": line}) for name, line in named.items()]
    features = [{"type": "Feature", "properties": names, "geometry": line} for names, line in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_a_repeated_load_and_an_export_change_nothing(net):
    assert load_text("traffic", ROWS).created == 2
    assert load_text("traffic", ROWS).unchanged == 2
    rows, text = export_rows("traffic"), io.StringIO()
    csv.writer(text).writerows([list(rows[0]), *([as_text(cell) for cell in row.values()] for row in rows)])
    assert load_text("traffic", text.getvalue()).unchanged == 2
    assert TrafficSet.objects.count() == 1


def test_a_load_updates_by_key_and_keeps_absent_columns(net):
    load_text("traffic", ROWS)
    report = load_text("traffic", f"{HEAD}\n2024,East,forward,liquid_bulk,4,120\n")
    assert [(each.column, each.before, each.after) for each in report.changes] == [("passages_per_year", "100", "120")]
    (row,) = export_rows("traffic", direction="forward")
    assert (row["passages_per_year"], row["speed_kn"], row["lateral_sd_m"]) == (120, 10, 300)
    assert load_text("traffic", ROWS.rsplit("2024", 1)[0], replace=True).removed == 1
    assert len(export_rows("traffic")) == 1


def test_rows_are_sorted_searched_and_paged_across_years(net):
    load_text("traffic", ROWS + "2036,East,forward,tanker,4,70,300,10\n")
    traffic = tables.table("traffic")

    def passages(part=slice(0, 9), **query):
        return [row["passages_per_year"] for row in traffic.rows(SYSTEM, tables.Query.parse(traffic, **query))[part]]

    assert passages(slice(1, 3)) == [100, 70]
    assert passages(sort="-passages_per_year") == [100, 70, 50]
    assert passages(search="CRUISE") == passages(where={"speed_kn": ""}) == [50]


def test_ship_classes_fill_what_rows_leave_empty(net):
    load_text("traffic", ROWS)
    load_text("ship-classes", "ship_type,size_class,speed_kn\ncruise,3,20\nliquid_bulk,4,15\n")
    assert sorted(model()[1].speed_m_s * 3600 / 1852) == pytest.approx([10, 20])
    assert selectors.traffic_inputs(2024)["assumed"]


@pytest.mark.parametrize(("year", "share"), [(2024, 0.6), (2036, 0.8)])
def test_large_ships_take_the_published_share_of_protected_bunker_tanks(net, year, share):
    load_text("traffic", ROWS.replace("2024", str(year)))
    flows = model(year)[1]
    assert dict(zip(flows.size_class, flows.bunker_double_hull_share, strict=True)) == {3: 0, 4: share}


def test_a_retired_leg_has_no_traffic(net):
    load_text("traffic", ROWS)
    RouteLeg.objects.update(retired=True)
    assert len(model()[1]) == 0
    assert collisions(*model(), Parameters()).per_year["head_on"].sum() == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (ROWS.replace("East", "Eest"), "row 2, column leg.*East"),
        (ROWS + "2024,EAST,forward,liquid_bulk,4,1,1,\n", "row 4.*repeats"),
        (ROWS.replace(",300,", ",,"), "row 2, column lateral_sd_m"),
        (f"{HEAD},lateral_mixture\n2024,East,forward,other,1,5,normal 0 9 0.5\n", "add up to 0.5"),
        (f"{HEAD},lateral_sd_m,cargo_t\n2024,East,forward,other,1,5,9,100\n", "both cargo_t and substance"),
    ],
)
def test_bad_rows_refuse_the_file(net, text, cause):
    with pytest.raises(InputError, match=cause):
        load_text("traffic", text)
    assert not TrafficSet.objects.exists()


def test_an_operator_may_not_load_traffic(net):
    with pytest.raises(InputError, match="role"):
        load_text("traffic", ROWS, actor=make_user())


def test_geojson_lines_become_nodes_and_legs_that_share_the_traffic():
    text = lines(East=[[15, 55], [16, 55], [17, 55.5]], North=[[16, 55], [16, 56]], Over=[[15.5, 54], [15.5, 56]])
    report = load_text("route-legs", text, name="net.geojson")
    assert [row["name"] for row in export_rows("route-legs")] == ["East/1", "East/2", "North", "Over"]
    assert RouteNode.objects.count() == 6
    assert any("East/1 and Over" in note for note in report.notes)
    assert load_text("route-legs", text, name="net.geojson").unchanged == 4
    assert load_text("traffic", ROWS).created == 4
    with pytest.raises(InputError, match="East/1 is no longer a part"):
        load_text("route-legs", lines(East=[[15, 55], [17, 55.5]]), name="net.geojson")


def test_iwrap_traffic_is_scaled_and_mapped():
    load_text("traffic", IWRAP, name="m.xml", constants={"year": "2036"})
    (row,) = export_rows("traffic", year=2036)
    assert (row["passages_per_year"], row["length_m"], row["substance"]) == (40, 237.5, "crude_oil")
    assert model(2036)[1].lateral_weight.tolist() == [[0.75, 0.25]]
    assert (
        load_text("traffic", IWRAP.replace("225-250", "200-225"), name="m.xml", constants={"year": "2036"}).removed == 1
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE r [<!ENTITY e "x">]>' + IWRAP, "Entities are not expanded"),
        (IWRAP[:-30], "damaged"),
        (IWRAP.replace("Uniform", "Weibull"), "weibull"),
        (IWRAP.replace('speed="12"', 'speed="120"'), "speed_kn.*on m L"),
        (IWRAP.replace('param_1="50"', 'param_1="0"'), "width above 0"),
        (IWRAP.replace('last_waypoint_guid="b"', 'last_waypoint_guid="c"'), "names nothing"),
    ],
    ids=range(6),
)
def test_a_bad_iwrap_file_stores_nothing(text, cause):
    with pytest.raises(InputError, match=cause):
        load_text("traffic", text, name="m.xml")
    assert not RouteNode.objects.exists()


def test_halsafjord_loads_and_computes(shared_data):
    data = (shared_data / "traffic" / "iwrap_halsafjord.xml").read_bytes()
    notes = " ".join(load_text("traffic", data, name="h.xml").notes)
    assert all(words in notes for words in ("bridges (1)", "(452)", "drifting", "no speed", "head_on = 5e-05"))
    assert load_text("traffic", data, name="h.xml").summary.startswith("0 created, 0 changed")
    net, flows = model()
    assert (len(net.node_names), len(net.leg_names)) == (9, 8)
    leg = net.leg_names.index("case2_23 LEG_6")
    ships = flows.take((flows.leg == leg) & (flows.direction == 0))
    assert ships.passages_per_year.sum() == 1063
    # Both directions are alike: 200 m to starboard, with a deviation of 50 m.
    reach, slowness = np.add.outer(ships.breadth_m, ships.breadth_m) / 2, 1 / ships.speed_m_s
    course = norm(400, 50 * 2**0.5).cdf(reach) - norm(400, 50 * 2**0.5).cdf(-reach)
    pairs = np.outer(ships.passages_per_year, ships.passages_per_year) * np.add.outer(slowness, slowness)
    result = collisions(net, flows, Parameters()).per_year
    assert result["head_on"][leg] == pytest.approx(
        (pairs * course).sum() * net.length_m[leg] / 31_557_600 * 4e-4, rel=1e-5
    )
    assert all(each.sum() > 0 for each in result.values())


def test_the_baltic_net_is_illustrative_and_at_sea():
    for name in ("route-nodes", "route-legs", "traffic"):
        report = load_text(name, (Path(riskregister.__file__).parent / f"demo/cases/baltic-{name}.csv").read_bytes())
        assert not report.notes
    net, flows = model(2036)
    assert flows.illustrative.all()
    assert selectors.traffic_inputs(2024)["illustrative"]
    nodes = np.column_stack([net.node_longitude, net.node_latitude])
    legs = shapely.linestrings(np.stack([nodes[net.leg_from], nodes[net.leg_to]], axis=1))
    assert not shapely.intersects(coastline.land(coastline.Box(10, 54, 27, 66)), legs).any()


def test_a_tanker_may_carry_no_oil(net):
    load_text("traffic", f"{HEAD},lateral_sd_m,substance\n2024,East,forward,tanker,4,5,90,None\n")
    flows = model()[1]
    assert (flows.substance.tolist(), flows.cargo_t.tolist()) == ([-1], [0])
