"""Scenarios built in code are held to the same rules, in the same spellings, as files."""

from decimal import Decimal

import pytest
from pydantic import ValidationError

from cpsched import Order, Plant, Scenario
from cpsched.model.order import Pin, Step
from cpsched.model.parsing.faults import faults_of
from cpsched.model.parsing.spelling import Daily

ORDER = {"id": "a", "requested": "8:30", "manufacture": 10, "outbound": 20, "unload": 15}
PLANT = {"id": "North", "capacity": 1, "vehicles": 2}


def build(order=None, plant=None, /, **top):
    return Scenario(**{"plant": PLANT | (plant or {}), "orders": [ORDER | (order or {})]} | top)


def faults(*parts, **top):
    with pytest.raises(ValidationError) as caught:
        build(*parts, **top)
    return {".".join(map(str, fault.at)): str(fault) for fault in faults_of(caught.value)}


def test_code_takes_the_spellings_of_files():
    order = Order(**ORDER, shelf_life="1h30", late_penalty="1.5%", value=0.1, pin="8:30")
    assert (order.requested, order.shelf_life, order.value) == (510, 90, Decimal("0.1"))
    assert order.late_penalty == (Step(rate=Decimal("1.5"), share=True),)
    assert order.pin == Pin(time=510)


@pytest.mark.parametrize(
    ("fields", "at", "words"),
    [
        ({"value": 9, "unit_value": 2, "quantity": 4, "loads": 1}, "value", "quantity is 8"),
        ({"earliest": "8:00", "max_early": 10}, "earliest", "max_early puts it at 8:20"),
        ({"latest": "9:00", "max_late": 10}, "latest", "max_late puts it at 8:40"),
        ({"quantity": 17, "load_size": 8, "loads": 2}, "loads", "makes 3"),
        ({"earliest": "8:31"}, "earliest", "after requested"),
        ({"latest": "8:29"}, "latest", "before requested"),
        ({"quantity": 17}, "quantity", "neither loads nor load_size"),
        ({"unit_value": 150}, "quantity", "unit_value needs it"),
        ({"outbound": {"Nort": 5}}, "outbound.Nort", "did you mean 'North'"),
        ({"return": {"East": 5}}, "return.East", "not a plant"),
        ({"outbound": {}}, "outbound", "names no plant"),
        ({"pin": {"plant": "East"}}, "pin.plant", "not a plant"),
        ({"pin": "8:31"}, "pin.time", "outside the order's window"),
        ({"pin": {}}, "pin", "neither a time nor a plant"),
        ({"late_penalty": [{"after": 9, "rate": 1}] * 2}, "late_penalty.1", "rising order"),
        ({"late_penalty": -1}, "late_penalty", "negative"),
        ({"manufacture": 0, "outbound": 0, "unload": 0}, "unload", "for no time"),
        ({"max_lat": 5}, "max_lat", "did you mean 'max_late'"),
        ({"id": " "}, "id", "empty"),
        ({"loads": 1.5}, "loads", "whole number"),
        ({"loads": 2001}, "loads", "limit of 2,000"),
        ({"quantity": 2001, "load_size": 1}, "quantity", "limit of 2,000"),
        ({"max_late": 576_001}, "max_late", "limit of 400 days"),
    ],
)
def test_an_order_at_fault_has_one_error_at_its_field(fields, at, words):
    ((where, message),) = faults(fields).items()
    assert where == f"orders.0.{at}"
    assert words in message


@pytest.mark.parametrize(
    ("fields", "at", "words"),
    [
        ({"vehicles": ["T1", "T2", "T1"]}, "vehicles", "'T1' more than once"),
        ({"vehicles": 100_001}, "vehicles", "limit"),
        ({"capacity": -1}, "capacity", "0 or more"),
        ({"closed": [["12:00", 750]]}, "closed.0", "mixes a clock time"),
        ({"closed": [[750, 720]]}, "closed.0", "ends before it begins"),
        ({"closed": [["12:00", "12:00"]]}, "closed.0", "begins and ends"),
        ({"closed": [[1, 2, 3]]}, "closed.0", "not a pair"),
        ({"opens": 600, "closes": 300}, "closes", "before opens"),
    ],
)
def test_a_plant_at_fault_has_one_error_at_its_field(fields, at, words):
    ((where, message),) = faults(None, fields).items()
    assert where == f"plant.{at}"
    assert words in message


@pytest.mark.parametrize(
    ("top", "at", "words"),
    [
        ({"timezone": "Europe/Madrid"}, "timezone", "without a date"),
        ({"timezone": "Europe/Madird", "date": "2026-03-04"}, "timezone", "'Europe/Madrid'"),
        ({"format": 3}, "format", "upgrade"),
        ({"plants": [PLANT]}, "plant", "keep one"),
        ({"plant": [PLANT, PLANT]}, "plant.1.id", "earlier plant"),
        ({"orders": [ORDER, ORDER]}, "orders.1.id", "earlier order"),
        ({"unload": 15}, "unload", "under `defaults`"),
        ({"defaults": {"wash": "x"}}, "defaults.wash", "not a duration"),
        ({"defaults": {"load_size": -1, "quantity": 5}}, "defaults.load_size", "above 0"),
        ({"defaults": {"return": {"East": 1}}}, "defaults.return.East", "not a plant"),
    ],
)
def test_a_scenario_at_fault_has_one_error_at_its_key(top, at, words):
    ((where, message),) = faults(**top).items()
    assert where == at
    assert words in message


def test_a_pin_must_name_a_plant_that_reaches_the_order():
    order = {"outbound": {"North": 5}, "pin": {"plant": "South"}}
    with pytest.raises(ValidationError, match="not among the plants in the order's outbound"):
        Scenario(plants=[PLANT, PLANT | {"id": "South"}], orders=[ORDER | order])


def test_a_vehicle_that_is_free_during_manufacture_must_be_held_after_it():
    instant = {"outbound": 0, "unload": 0}
    assert build(instant).orders[0].manufacture == 10
    assert list(faults(instant, vehicle_during_manufacture=False)) == ["orders.0.unload"]


def test_one_bad_field_hides_no_other_fault():
    orders = [ORDER | {"wash": "x", "quantity": 5}, ORDER | {"outbound": {"East": 1}, "loads": 0}]
    assert set(faults(None, {"capacity": "x"}, orders=orders)) == {
        "plant.capacity",
        "orders.0.wash",
        "orders.0.quantity",
        "orders.1.id",
        "orders.1.loads",
        "orders.1.outbound.East",
    }


def test_two_spellings_may_agree_and_value_may_be_negative():
    agreed = {"value": -32, "unit_value": -2, "quantity": 16, "load_size": 8, "loads": 2}
    order = build(agreed | {"latest": "8:40", "max_late": 10}).orders[0]
    assert (order.full_value, order.load_count, order.window) == (-32, 2, (510, 520))


def test_an_orders_own_spelling_beats_either_in_the_defaults():
    defaults = {"unit_value": 150, "max_late": 45, "earliest": "6:00", "load_size": 8}
    own = {"value": 9, "latest": "8:35", "max_early": 5, "loads": 5, "quantity": 10}
    order = build(own, defaults=defaults).orders[0]
    assert (order.full_value, order.load_count, order.window) == (9, 5, (505, 515))


def test_an_empty_field_takes_the_default_and_none_sets_it_aside():
    defaults = {"shelf_life": 90}
    assert build({"shelf_life": ""}, defaults=defaults).orders[0].shelf_life == 90
    assert build({"shelf_life": "none"}, defaults=defaults).orders[0].shelf_life is None


def test_an_order_object_takes_the_defaults_and_the_time_zone():
    spring = {"date": "2026-03-29", "timezone": "Europe/Madrid"}
    scenario = build(orders=[Order(**ORDER, pin="8:30")], defaults={"wash": 5}, **spring)
    order = scenario.orders[0]
    assert (order.requested, order.pin.time, order.wash) == (450, 450, 5)


def test_clock_times_take_the_date_of_requested_and_the_first_date_is_day_zero():
    orders = [ORDER | {"id": day, "requested": f"2026-03-0{day} 8:30"} for day in "54"]
    scenario = build(orders=orders, defaults={"finish_by": "17:00"})
    assert str(scenario.date) == "2026-03-04"
    assert [(x.requested, x.finish_by) for x in scenario.orders] == [(1950, 2460), (510, 1020)]


def test_a_window_may_cross_midnight():
    assert build({"requested": "23:30", "latest": "0:30"}).orders[0].window == (1410, 1470)
    assert build({"requested": "0:15", "earliest": "23:45"}).orders[0].window == (-15, 15)


@pytest.mark.parametrize(
    "closed",
    [[["22:00", "2:00"]], ["22:00", "2:00"], "22:00-2:00", [{"from": "10 pm", "to": "26:00"}]],
)
def test_clock_times_at_a_plant_repeat_daily(closed):
    assert Plant(**PLANT, closed=closed).closed == ((Daily(1320), Daily(120)),)


def test_minutes_and_dates_at_a_plant_happen_once():
    plant = build(None, {"opens": 360, "closes": "2026-03-05 6:00"}, date="2026-03-04").plants[0]
    assert (plant.opens, plant.closes) == (360, 1800)
