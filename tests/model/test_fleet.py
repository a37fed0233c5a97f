"""Reading trucks, pumps and the order fields that go with them, and refusing what is wrong."""

import pickle
from decimal import Decimal

import pytest
from pydantic import ValidationError

from cpsched import Order, Plant, Scenario, Vehicle
from cpsched.model.parsing.faults import faults_of
from cpsched.model.parsing.notes import noting
from cpsched.model.scenario import one_more_order

ORDER = {"id": "a", "requested": 480, "manufacture": 5, "outbound": 20, "unload": 10}


def build(vehicles=2, order=None, south=None, **top):
    plants = [
        {"id": "north", "capacity": 1, "vehicles": vehicles},
        {"id": "south", "capacity": 1, "vehicles": 0} | (south or {}),
    ]
    return Scenario(plants=plants, orders=[ORDER | (order or {})], **top)


def truck(**fields):
    return {"vehicles": [{"id": "T"} | fields]}


def pause(minutes, earliest, latest):
    return {"break": {"minutes": minutes, "earliest": earliest, "latest": latest}}


def test_defaults_fill_in_for_every_truck_and_none_sets_one_aside():
    vehicles = ["T1", {"count": 2, "size": 6}, Vehicle(id="2", size="none", tags="chute, belt")]
    scenario = build(vehicles, south={"vehicles": 1}, vehicle_defaults={"size": 8, "cost": 5})
    assert [(x.home, x.name, x.size, x.cost) for x in scenario.trucks] == [
        ("north", "T1", 8, 5),
        ("north", "1", 6, 5),
        ("north", "3", 6, 5),
        ("north", "2", None, 5),
        ("south", "1", 8, 5),
    ]
    assert scenario.trucks[3].tags == {"chute", "belt"}
    assert scenario.plants[0].vehicle_names == ("T1", "1", "3", "2")


def test_a_copy_has_its_own_trucks_and_working_them_out_changes_nothing():
    scenario, fresh = build(), build()
    assert (len(scenario.trucks), scenario.fleet_features) == (2, set())
    assert scenario == fresh and pickle.dumps(scenario) == pickle.dumps(fresh)
    assert hash(scenario.orders) == hash(fresh.orders)
    copy = scenario.model_copy(update={"plants": (Plant(capacity=1, **truck(size=8)),)})
    assert (len(copy.trucks), copy.fleet_features) == (1, {"size"})


def test_travel_given_one_way_holds_both_ways():
    assert build(south={"travel": {"north": 25}}).transfer_minutes("north", "south") == 25
    assert build().transfer_minutes("north", "south") is None


@pytest.mark.parametrize(
    ("fields", "features"),
    [
        ({"format": 2}, set()),
        ({"vehicles": [{"count": 2}], "vehicle_defaults": {"cost": 0}}, set()),
        ({"order": {"split": False, "status": "firm"}}, set()),
        ({"order": {"status": "Will call", "details": {"mix": "C30"}}}, set()),
        ({"order": {"quantity": "8+", "load_size": 8}}, set()),
        (truck(tags=["belt"]), set()),
        (truck(tags=["belt"]) | {"order": {"needs": "belt"}}, {"tags", "needs"}),
        ({"vehicle_defaults": pause(30, 600, 700) | {"roams": True}}, {"break", "roams"}),
        ({"order": {"manufacture": {"north": 5}}}, {"manufacture"}),
    ],
)
def test_only_what_is_in_use_counts(fields, features):
    scenario = build(**fields)
    assert scenario.fleet_features == features


def test_a_plant_that_makes_nothing_for_an_order_cannot_serve_it():
    (order,) = build(order={"manufacture": {"north": 7}}).orders
    assert (order.making("north"), order.making("south"), order.travel("south")) == (7, None, None)


def test_a_load_may_end_at_the_plants_of_return_or_of_outbound():
    order = Order(**ORDER | {"outbound": {"a": 5, "b": 6}, "return": {"b": 7, "c": 8}})
    assert [order.return_from_site(plant) for plant in "abcd"] == [5, 7, 8, None]


def test_an_order_on_hold_need_not_be_served():
    assert not Order(**ORDER, required=True, status="hold").must_serve


@pytest.mark.parametrize(
    ("typed", "a_minute", "noted"), [("45/h", "0.75", 0), ("$50 per hour", "0.8333", 1)]
)
def test_a_cost_by_the_hour_is_noted_if_it_is_rounded(typed, a_minute, noted):
    notes = []
    with noting(notes.append):
        assert Vehicle(time_cost=typed).time_cost == Decimal(a_minute)
    assert len(notes) == noted


def test_an_order_given_later_is_read_against_the_fleet():
    scenario = build(vehicle_defaults={"size": 8}, pumps={"boom": 1})
    assert one_more_order(scenario, ORDER | {"quantity": 20, "pump": "boom"})[1] == []


T = "plants.0.vehicles.0"
ROAMING = {"vehicle_defaults": {"roams": True}}


@pytest.mark.parametrize(
    ("fields", "at", "words"),
    [
        (
            truck(tags=["conveyor"]) | {"order": {"needs": "convyor"}},
            "orders.0.needs",
            "'conveyor'",
        ),
        ({"defaults": {"needs": ["belt"]}}, "defaults.needs", "no truck has the tag"),
        ({"pumps": {"boom 32": 1}, "order": {"pump": "boom32"}}, "orders.0.pump", "'boom 32'?"),
        ({"order": {"pump": "boom"}}, "orders.0.pump", "list it at the top level"),
        ({"pumps": {"boom": -1}, "order": {"pump": "boom"}}, "pumps.boom", "not a count"),
        ({"pumps": ["boom"]}, "pumps", "not a mapping"),
        ({"south": {"travel": {"nort": 5}}}, "plants.1.travel.nort", "did you mean 'north'"),
        ({"south": {"travel": {"south": 5}}}, "plants.1.travel.south", "the plant itself"),
        ({"order": {"manufacture": {"nort": 5}}}, "orders.0.manufacture.nort", "'north'"),
        (
            {"order": {"manufacture": {"north": 5}, "outbound": {"south": 5}}},
            "orders.0.manufacture",
            "no minutes for 'south'",
        ),
        (truck(starts=600, ends=500), f"{T}.ends", "ends before it starts"),
        (truck(starts=600) | {"vehicle_defaults": {"ends": 500}}, f"{T}.starts", "ends before"),
        ({"vehicle_defaults": {"starts": 9, "ends": 8}}, "vehicle_defaults.ends", "ends before"),
        (truck(**pause(30, "13:00", "10:30")), f"{T}.break.latest", "cannot fit"),
        (truck(**pause(30, 700, 600)), f"{T}.break.latest", "cannot fit"),
        (truck(**pause(30, "10:00", 700)), f"{T}.break", "mixes a clock time"),
        (truck(starts=0, ends=20, **pause(30, 5, 9)), f"{T}.break", "cannot fit in a shift"),
        (truck(starts="5:00", ends="9:00", **pause(30, "11:00", "12:00")), f"{T}.break", "outside"),
        (truck(**{"break": 30}), f"{T}.break", "when the break may start"),
        (truck(size=0), f"{T}.size", "not above 0"),
        (truck(sise=8), f"{T}.sise", "did you mean 'size'"),
        (truck(count=3), f"{T}.count", "as well as an id"),
        (truck(tags=list(range(101))), f"{T}.tags", "limit of 100"),
        ({"vehicles": [{"size": 8}]}, T, "neither an id nor a count"),
        ({"vehicles": ["T", {"id": "T"}]}, "plants.0.vehicles", "more than once"),
        ({"vehicles": [{"count": 60_000}] * 2}, "plants.0.vehicles", "limit of 100,000"),
        ({"vehicle_defaults": {"count": 2}}, "vehicle_defaults.count", "cannot have a default"),
        ({"roams": True}, "roams", "under `vehicle_defaults`"),
        (truck(size=0.001) | {"order": {"quantity": 9}}, "orders.0.quantity", "smallest truck"),
        (
            {"vehicles": ["A", {"id": "B", "size": 8}], "order": {"quantity": 9}},
            "orders.0.quantity",
            "give every truck a size",
        ),
        ({"order": {"unload": None, "rate": 40}}, "orders.0.unload", "is missing"),
        (
            truck(unload=0) | {"order": {"manufacture": 0, "outbound": 0}},
            "orders.0.unload",
            "for no time",
        ),
        ({"order": {"status": "cancled"}}, "orders.0.status", "did you mean 'cancelled'"),
        (ROAMING | {"order": {"outbound": {"south": 5}}}, "plants.0", "never leave"),
        (
            ROAMING | {"order": {"outbound": {"north": 5}, "return": {"south": 5}}},
            "plants.1",
            "never leave",
        ),
        (ROAMING | {"south": {"capacity": 0, "vehicles": 1}}, "plants.1", "never leave"),
    ],
)
def test_a_fleet_at_fault_has_one_error_at_its_field(fields, at, words):
    with pytest.raises(ValidationError) as caught:
        build(**fields)
    (fault,) = faults_of(caught.value)
    assert ".".join(map(str, fault.at)) == at
    assert words in str(fault) and fault.remedy


def test_a_truck_at_fault_hides_no_unknown_pump():
    with pytest.raises(ValidationError) as caught:
        build(**truck(size=0), order={"pump": "boom"})
    assert [fault.at[-1] for fault in faults_of(caught.value)] == ["size", "pump"]


def test_unload_may_be_left_out_with_a_rate_or_when_every_truck_has_its_own():
    assert (
        build(order={"unload": None, "rate": 40, "quantity": 8, "loads": 1}).orders[0].unload == 0
    )
    assert build(**truck(unload=9), order={"unload": None}).orders[0].unload == 0
