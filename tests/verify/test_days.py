from collections import Counter
from hashlib import sha256
from statistics import mean

import pytest

import cpsched
from cpsched.model.parsing.spelling import DAY
from cpsched.verify.days import KINDS

RELEASED = [
    ({}, "5d33f7f95d06"),
    ({"plants": 3}, "2771173c81a0"),
    ({"pours": True}, "e5d86b2ea81e"),
    ({"pours": True, "plants": 6, "days": 2, "fleet": 1.5}, "cf24770c26e2"),
]


def test_a_seed_repeats_its_day_and_another_does_not():
    assert cpsched.generate(20, seed=3) == cpsched.generate(20, seed=3)
    assert cpsched.generate(20, seed=3).orders != cpsched.generate(20, seed=4).orders


def test_a_day_has_a_morning_and_an_afternoon_peak():
    hours = Counter(order.requested // 60 for order in cpsched.generate(2000).orders)
    assert hours[9] > hours[13] > hours[11] > hours[16]


def test_the_morning_peak_asks_for_more_trucks_than_there_are():
    day = cpsched.generate(500)
    out = [o for o in day.orders if -o.outbound <= 540 - o.requested < o.unload + o.return_]
    assert len(out) > day.plants[0].fleet_size


def test_pours_take_several_loads_from_one_of_four_plants():
    region = cpsched.generate(400, plants=16, pours=True)
    assert 2 < mean(order.load_count for order in region.orders) < 3
    assert {len(order.outbound) for order in region.orders} == {4}


def test_days_share_the_orders_and_the_fleet_is_sized_for_one():
    week = cpsched.generate(700, days=7)
    assert Counter(order.requested // DAY for order in week.orders) == dict.fromkeys(range(7), 100)
    assert week.plants == cpsched.generate(100).plants


@pytest.mark.parametrize("kind", [[], ["--pours"], ["--plants", 3], ["--pours", "--plants", 6]])
def test_the_command_writes_a_scenario_that_reads_back(cli, tmp_path, kind):
    path = tmp_path / "day.yaml"
    assert cli("generate", 12, *kind, "--output", path).exit_code == 0
    assert len(cpsched.load(path).orders) == 12
    assert cli("generate", "--orders", 12, *kind).stdout == path.read_text()


@pytest.mark.parametrize(
    "bad",
    [
        ["0"],
        ["--plants", 0],
        ["--days", 999],
        ["--fleet", "nan"],
        ["--kind", "mixed"],
        ["--kind", "single", "--pours"],
    ],
)
def test_nonsense_is_refused(cli, bad):
    assert cli("generate", *bad).exit_code == 2


def test_a_fleet_has_three_sizes_two_shifts_a_break_and_costs():
    day = cpsched.generate(100, kind="fleet", plants=4)
    assert {truck.size for truck in day.trucks} == {6, 8, 10}
    assert len({(truck.starts, truck.ends) for truck in day.trucks}) == 2
    assert day.fleet_features >= {"roams", "travel", "break", "cost", "time_cost", "rate"}


def test_trucks_at_stations_start_from_a_yard_that_loads_nothing():
    day = cpsched.generate(20, kind="stations", plants=3)
    assert {truck.home for truck in day.trucks} == {"yard"}
    assert len({truck.size for truck in day.trucks}) > 1
    assert not any(order.travel("yard") for order in day.orders)
    assert all(order.split and order.full_value == order.quantity for order in day.orders)


@pytest.mark.parametrize("kind", KINDS)
def test_pumps_and_tags_are_added_to_the_same_day(kind):
    plain = cpsched.generate(40, kind=kind, plants=2)
    day = cpsched.generate(40, kind=kind, plants=2, pumps=True, tags=True)
    assert day.fleet_features - plain.fleet_features == {"pump", "needs", "tags"}
    assert [(o.window, o.outbound) for o in day.orders] == [
        (o.window, o.outbound) for o in plain.orders
    ]
    assert Counter(t.size for t in day.trucks) == Counter(t.size for t in plain.trucks)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("orders", "plants", "days"), [(1, 1, 1), (3, 9, 2), (30, 2, 3)])
def test_every_kind_reads_back_the_same(tmp_path, kind, orders, plants, days):
    day = cpsched.generate(
        orders, kind=kind, plants=plants, days=days, pumps=True, tags=True, booked=True
    )
    cpsched.save_scenario(day, tmp_path / "day.yaml")
    assert cpsched.load(tmp_path / "day.yaml").model_dump() == day.model_dump()


@pytest.mark.parametrize(("options", "digest"), RELEASED)
def test_a_seed_gives_the_day_that_it_gave_in_the_first_release(options, digest):
    day = cpsched.generate(60, seed=3, **options)
    facts = [(plant.capacity, plant.vehicles) for plant in day.plants]
    facts += [(o.id, o.window, o.outbound, o.spacing, str(o.full_value)) for o in day.orders]
    assert sha256(repr(facts).encode()).hexdigest().startswith(digest)


def test_some_orders_are_booked_on_the_day_and_nothing_else_changes():
    day = cpsched.generate(50, pours=True, booked=True)
    notice = [order.requested - order.booked for order in day.orders if order.booked is not None]
    assert len(notice) == 15
    assert 60 <= min(notice) < max(notice) <= 240
    unbooked = [order.model_dump() | {"booked": None} for order in day.orders]
    assert unbooked == [order.model_dump() for order in cpsched.generate(50, pours=True).orders]
