from collections import Counter
from statistics import mean

import pytest

import cpsched
from cpsched.model.parsing.spelling import DAY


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


@pytest.mark.parametrize("bad", [["0"], ["--plants", 0], ["--days", 999], ["--fleet", "nan"]])
def test_nonsense_is_refused(cli, bad):
    assert cli("generate", *bad).exit_code == 2
