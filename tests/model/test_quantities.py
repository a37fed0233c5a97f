"""What each load carries, and how long it takes to unload."""

from decimal import Decimal

import pytest

from cpsched import Load, Order
from cpsched.model import rules, underway
from cpsched.model.vehicle import Truck


def order(**fields):
    return Order(id="a", requested=0, manufacture=5, outbound=10, **fields)


def trucks(*sizes):
    return [Truck("plant", "1", size=size and Decimal(size)) for size in sizes]


def made(*amounts):
    times = dict.fromkeys(rules.TripTimes._fields, 0)
    same = {"order": "a", "plant": "plant", "bay": 1, "vehicle": "1"} | times
    return [Load(load=n, quantity=amount, **same) for n, amount in enumerate(amounts, 1)]


@pytest.mark.parametrize(
    ("fields", "sizes", "amounts"),
    [
        ({"quantity": 20}, (10, 6, 8), [10, 6, 4]),
        ({"quantity": 20, "load_size": 7}, (10, 6, None), [7, 6, 7]),
        ({"quantity": 16.25, "min_load": 2}, (8, 8, 8), [8, 6.25, 2]),
        ({"quantity": 9, "min_load": 5}, (8, 8), [8, 1]),
        ({"quantity": 10, "min_load": 5}, (8, 8), [5, 5]),
        ({"quantity": 18, "loads": 3}, (10, 6, 8), [6, 6, 6]),
        ({"quantity": "12+"}, (8, 8, 8), [8, 4, None]),
        ({"loads": 2}, (8, 8), [None, None]),
    ],
)
def test_the_trucks_decide_what_each_load_carries(fields, sizes, amounts):
    pour, row = order(**fields), trucks(*sizes)
    assert rules.carried(pour, row) == amounts
    assert rules.finishes(pour, row)
    assert not rules.finishes(pour, row[:-1])
    assert not rules.finishes(pour, row + row[:1])


def test_load_size_leaves_the_least_load_too():
    assert rules.quantities(order(quantity=16.25, load_size=8, min_load=2)) == [8, 6.25, 2]


def test_a_pour_under_way_needs_the_rest_and_may_drop_its_plus_load():
    pour = order(quantity="20+")
    assert rules.carried(pour, trucks(8, 8), made(9)) == [8, 3]
    assert rules.finishes(pour, trucks(8, 8), made(9))
    assert rules.finishes(pour, trucks(8, 8, 8), made(9))
    assert underway.still_due(pour, made(9)) == {2: 11}
    assert underway.still_due(pour, made(9, 11)) == {}
    assert underway.still_due(order(quantity="12+", load_size=8), ()) == {1: 8, 2: 4, 3: None}


@pytest.mark.parametrize(
    ("fields", "truck", "quantity", "minutes"),
    [
        ({"unload": 15}, {}, 8, 15),
        ({"rate": 40}, {}, 8, 12),
        ({"rate": "45 m3/h", "unload": 5}, {}, 8, 5 + 11),
        ({"rate": 40, "unload": 5}, {"unload": 7}, 8, 7),
        ({"rate": 40}, {"size": Decimal(6)}, None, 9),
        ({"rate": 40}, {}, None, 30),
    ],
)
def test_unloading_is_by_the_truck_or_else_by_the_rate(fields, truck, quantity, minutes):
    pour = order(quantity=20, **fields)
    assert rules.unloading(pour, Truck("plant", "1", **truck), quantity) == minutes
