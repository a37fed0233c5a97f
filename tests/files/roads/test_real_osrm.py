"""Road times from a real OSRM. tests/support/osrm_town.py describes the map."""

import pytest

from cpsched import InputError, check, load, new_order, save_scenario, solve
from cpsched.files.posted import load_posted
from tests.support.osrm_town import ISLAND, build, corner, serving


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    build(folder)
    return folder


@pytest.fixture(scope="module")
def osrm(town):
    with serving(town) as address:
        yield address


def test_roads_follow_the_streets(osrm, day):
    scenario = day(osrm, [corner(2, 0), corner(5, 4)], [corner(2, 4)])
    (order,) = scenario.orders
    assert order.outbound == order.return_ == {"P1": 8, "P0": 11}  # 3 and 4 blocks
    assert scenario.transfer_minutes("P0", "P1") == 19
    slower = day(osrm, [corner(2, 0)], [corner(2, 4)], "scale: 1.5, extra: 2")
    assert slower.orders[0].outbound == {"P0": 19}


def test_a_one_way_street_makes_the_way_back_longer(osrm, day):
    scenario = day(osrm, [corner(0, 1), corner(0, 3)], [corner(0, 3)])
    assert scenario.orders[0].travel("P0") == (6, 11)  # 2 blocks, and 4
    assert (scenario.transfer_minutes("P0", "P1"), scenario.transfer_minutes("P1", "P0")) == (6, 11)


def test_a_plant_with_no_route_cannot_serve(osrm, day):
    notes = []
    scenario = day(osrm, [corner(2, 0), corner(2, 20)], [corner(2, 4), ISLAND], notes=notes)
    assert [order.outbound for order in scenario.orders] == [{"P0": 11}, {"P1": 2}]
    assert scenario.transfer_minutes("P0", "P1") is None
    assert notes == ["no road joins these plants to any other: P0, P1"]


def test_a_saved_scenario_and_its_plan_need_no_server(town, day, tmp_path):
    with serving(town) as address:
        scenario = day(address, [corner(2, 0), corner(2, 20)], [corner(2, 4)], "cache_days: 0")
        stranded = day(address, [corner(2, 0)], [corner(2, 4), ISLAND], "cache_days: 0")
    for each in (scenario, stranded):
        save_scenario(each, tmp_path / "saved.yaml")
        assert load(tmp_path / "saved.yaml") == each
    plan = solve(stranded, time_limit=30, workers=1)
    assert [load.order for load in plan.loads] == ["o0"]
    assert check(load(tmp_path / "saved.yaml"), plan).ok


def test_the_cache_answers_once_the_server_is_gone(town, day):
    with serving(town) as address:
        first = day(address, [corner(2, 0)], [corner(2, 4), ISLAND])
    assert day(address, [corner(2, 0)], [corner(2, 4), ISLAND]) == first


@pytest.mark.parametrize(
    ("site", "words"), [(corner(2, 4)[::-1], "look swapped"), (corner(2, 8), "3.3 km from")]
)
def test_a_site_far_from_any_road_is_refused(osrm, day, site, words):
    with pytest.raises(InputError, match=rf"day.yaml:7: orders\[o1\].lat: .*{words}"):
        day(osrm, [corner(2, 0)], [corner(2, 4), site])


def test_a_plant_far_from_any_road_is_refused_unless_that_is_allowed(osrm, day):
    with pytest.raises(InputError, match=r"plants\[P0\].lat: .* raise `off_road`"):
        day(osrm, [corner(2, 8)], [corner(2, 1)])
    assert day(osrm, [corner(2, 8)], [corner(2, 1)], "off_road: 4").orders[0].outbound == {"P0": 11}


def test_more_pairs_than_one_table_takes(town, osrm, day):
    plants = [corner(2, column / 10) for column in range(24)]
    sites = [corner(2, 3 + step / 250) for step in range(450)]
    scenario = day(osrm, plants, sites, "nearest: all")
    for site, order in zip(sites, scenario.orders, strict=True):
        for number, plant in enumerate(plants):
            minutes = (site[1] - plant[1]) * 267.2
            assert -0.05 < order.outbound[f"P{number}"] - minutes < 1.05
    with serving(town, "--max-table-size", "5") as small:
        few = day(small, plants[:7], sites[:20], "nearest: all")
    for order, same in zip(few.orders, scenario.orders[:20], strict=True):
        assert order.outbound.items() <= same.outbound.items() and len(order.outbound) == 7


def test_a_new_order_and_a_posted_scenario_get_road_times(osrm):
    text = "{plant: {capacity: 1, vehicles: 1, lat: 0.02, lon: 10}, travel: {}, orders: []}"
    order = "id: n, requested: 9:00, manufacture: 5, unload: 5, lat: 0.02, lon: 10.04"
    assert new_order(load_posted(text, osrm=osrm), order).outbound == {"plant": 11}
    assert new_order(load_posted(text), order).outbound == {"plant": 9}
