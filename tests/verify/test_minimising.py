from itertools import count

import pytest

import cpsched
from cpsched.verify.minimising import shrink
from cpsched.verify.random_days import random_scenario


def shrunk(scenario, shows):
    """The least scenario, which must be reached long before the tries run out."""
    tries = count()
    least = shrink(scenario, shows, lambda: next(tries) < 5000)
    assert next(tries) < 5000
    return least


def test_it_ends_by_itself_when_nothing_more_can_go():
    least = shrunk(random_scenario(0, 1), lambda day: bool(day.orders))
    assert (len(least.orders), len(least.plants), least.orders[0].manufacture) == (1, 1, 0)


@pytest.mark.parametrize("field", ["break", "time_cost", "pump", "rate", "size", "starts"])
def test_only_the_fleet_field_that_shows_the_fault_is_left(field):
    day = cpsched.generate(6, kind="fleet", plants=3, pumps=True, tags=True)
    least = shrunk(day, lambda smaller: field in smaller.fleet_features)
    assert least.fleet_features == {field}
    assert (len(least.orders), len(least.plants)) == (1, 1)
    assert len(least.trucks) <= 1
