"""Sweeps of trucks that differ, and of all plants together."""

import threading
from decimal import Decimal
from itertools import product

import pytest

from cpsched import InputError, Scenario, sweep
from cpsched.fleet_sizing import basing
from cpsched.fleet_sizing.basing import apportioned
from cpsched.solvers.fast import jit, kernel_cache
from cpsched.solvers.parallel import pools
from tests.support.enumeration import all_plans
from tests.support.tiny import tiny_fields


def on_fleets(scenario, fleets):
    plants = zip(scenario.plants, fleets, strict=True)
    changed = tuple(plant.model_copy(update={"vehicles": count}) for plant, count in plants)
    return scenario.model_copy(update={"plants": changed})


@pytest.mark.parametrize("seed", range(10))
def test_a_total_is_worth_as_much_as_its_best_basing_by_enumeration(seed):
    scenario = Scenario.model_validate(tiny_fields(seed, orders=3, plants=2 + seed % 2))

    def plans_with(total):
        spread = product(range(total + 1), repeat=len(scenario.plants))
        return [
            x for own in spread if sum(own) == total for x in all_plans(on_fleets(scenario, own))
        ]

    result = sweep(scenario, vehicles="1..3", workers=1)
    assert not result.failures
    for point in result.points:
        best = max((plan.value for plan in plans_with(point.vehicles)), default=None)
        assert point.value == point.bound == best
        if best is not None:
            assert sum(point.based.values()) <= point.vehicles
            assert best == max(
                x.value for x in all_plans(on_fleets(scenario, point.based.values()))
            )
    fewest = result.smallest[-1]
    enough = [total for total in range(4) if any(plan.count == 3 for plan in plans_with(total))]
    assert fewest.proved
    assert fewest.vehicles == enough[0] if enough else (fewest.vehicles or 4) > 3


def pour_day(vehicles, *more):
    """One pour of 24 at 10 each. No truck is back in time for a second load."""
    slab = {"id": "slab", "quantity": 24}
    defaults = {"requested": 480, "manufacture": 1, "outbound": 60, "unload": 5, "unit_value": 10}
    plant = {"capacity": 3, "vehicles": vehicles}
    return Scenario(plant=plant, defaults=defaults, orders=[slab, *more])


@pytest.mark.parametrize(("size", "fewest"), [(None, 4), (16, 3), ("4", 5)])
def test_added_trucks_have_the_size_that_is_asked_for_or_else_the_commonest(size, fewest):
    day = pour_day([{"id": "T1", "size": 6}, {"id": "T2", "size": 6}])
    result = sweep(day, vehicles=[fewest - 1, fewest], size=size, workers=1)
    assert [(point.value, point.bound) for point in result.points] == [(0, 0), (240, 240)]
    assert (result.smallest[-1].vehicles, result.smallest[-1].proved) == (fewest, True)
    assert result.size == (size and Decimal(size))


def test_trucks_are_taken_off_from_the_end_of_the_list_with_what_they_have():
    trucks = [{"count": 2, "size": 12, "cost": 7}, {"id": "belt", "size": 4, "tags": ["belt"]}]
    wall = {"id": "wall", "quantity": 3, "needs": ["belt"]}
    held = {"id": "later", "quantity": 1, "status": "hold"}
    notes = []
    result = sweep(pour_day(trucks, wall, held), vehicles="2..4", workers=1, on_note=notes.append)
    assert [(x.value, x.count, x.orders) for x in result.points] == [
        (226, 1, 2),
        *[(256, 2, 2)] * 2,
    ]
    assert (result.smallest[-1].vehicles, result.smallest[-1].proved) == (3, True)
    assert "of size 12" in notes[0]


def test_roaming_trucks_are_based_where_they_save_a_transfer():
    scenario = Scenario(
        plants=[
            {"id": "north", "capacity": 1, "vehicles": 1, "travel": {"south": 20}},
            {"id": "south", "capacity": 1, "vehicles": 0},
        ],
        vehicle_defaults={"size": 8, "roams": True, "transfer_cost": 1},
        defaults={"requested": 480, "manufacture": 5, "unload": 5, "quantity": 8, "value": 100},
        orders=[{"id": "shed", "outbound": {"south": 10}}],
    )
    (point,) = sweep(scenario, vehicles=1, workers=1).points
    assert (point.value, point.status, point.based) == (100, "optimal", {"north": 0, "south": 1})
    assert sweep(scenario, vehicles=1, plant="north", workers=1).points[0].value == 60


def test_where_no_fleet_serves_everything_the_orders_at_fault_are_named(tmp_path):
    day = pour_day([{"count": 1, "size": 24}], {"id": "far", "quantity": 1, "shelf_life": 30})
    for _ in range(2):  # the second time, from the store
        fleet = sweep(day, vehicles=1, workers=1, store=tmp_path).smallest[0]
        assert (fleet.vehicles, fleet.proved) == (None, True)
        assert [(x.order, "shelf life" in x.reason) for x in fleet.at_fault] == [("far", True)]


def test_fleets_that_are_too_large_to_search_prove_nothing(monkeypatch):
    monkeypatch.setattr(basing, "_MOST_ROUTED_TRUCKS", 2)
    fleet = sweep(pour_day([{"count": 1, "size": 6}]), vehicles=1, workers=1).smallest[0]
    assert (fleet.vehicles, fleet.proved) == (None, False)


@pytest.mark.parametrize("size", ["0", "-8", "big", "nan"])
def test_a_size_that_is_no_quantity_is_refused(size):
    with pytest.raises(InputError, match="size"):
        sweep(pour_day([{"count": 1, "size": 6}]), size=size)


def test_trucks_are_added_where_the_work_is_and_taken_from_where_it_is_not():
    work = {"a": 300, "b": 100}
    assert apportioned({"a": 0, "b": 0}, work, 8) == {"a": 6, "b": 2}
    assert apportioned({"a": 2, "b": 4}, work, 7) == {"a": 3, "b": 4}
    assert apportioned({"a": 2, "b": 4}, work, 4) == {"a": 2, "b": 2}


def test_a_stop_ends_the_compiling_of_kernels_for_a_sweep_in_this_process(monkeypatch):
    stop, killed = threading.Event(), threading.Event()

    class Compiling:
        kill = close = killed.set

        def call(self, function):
            stop.set()
            assert killed.wait(60)

    monkeypatch.setattr(kernel_cache, "is_whole", lambda *_: False)
    monkeypatch.setattr(jit, "warm_up", lambda: pytest.fail("compiled where no stop can reach"))
    monkeypatch.setattr(pools, "Worker", Compiling)
    assert list(pools.in_this_process(print, ["a task"], stop)) == []
    assert killed.is_set()
