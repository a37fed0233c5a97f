"""The drivers' fields: how they are written, what a day costs, and what the checker asks of it."""

import pytest

from cpsched import InputError, Scenario, check, load, save_scenario
from cpsched.model.decisions import Decision
from cpsched.model.layout import as_plan, lay_out
from cpsched.model.trucks.worked_shifts import shifts_worked

PAY = {"cost": 100, "time_cost": 1, "pre_trip": 15, "min_paid": "4h"}
PAY |= {"overtime": {"after": "8h", "time_cost": "90/h"}}
MEAL = {"minutes": 30, "within": "5h"}


def driven(*starts, **terms):
    """One truck with a load of two hours at each of these minutes."""
    trip = {"manufacture": 0, "outbound": 50, "unload": 20}
    day = Scenario(
        plant={"id": "P", "capacity": 1, "vehicles": [{"id": "T", "driver": "Ana"}]},
        vehicle_defaults=terms,
        orders=[{"id": str(start), "requested": start + 50, **trip} for start in starts],
    )
    decisions = [Decision(x.id, x.requested, "P", "P", "P", "T") for x in day.orders]
    return day, as_plan(day, lay_out(day, decisions))


def broken(*starts, **terms):
    return [each.rule for each in check(*driven(*starts, **terms)).violations]


@pytest.mark.parametrize(
    ("starts", "paid", "overtime", "cost"),
    [([400], 240, 0, 340), ([400, 600], 335, 0, 435), ([400, 805], 540, 60, 100 + 480 + 90)],
)
def test_a_day_is_paid_its_minimum_its_minutes_and_its_overtime(starts, paid, overtime, cost):
    day, plan = driven(*starts, **PAY)
    (shift,) = shifts_worked(day, plan)
    assert (shift.paid_minutes, shift.overtime_minutes, shift.cost) == (paid, overtime, cost)
    assert [(x.driver, x.start) for x in plan.call_ins] == [("Ana", 385)]


def test_the_pre_trip_is_part_of_the_day():
    assert broken(400, pre_trip=15, starts=385, longest_day=135) == []
    assert broken(400, pre_trip=16, starts=385, longest_day=135) == ["shift", "longest_day"]
    assert broken(400, 520, 640, 790, pre_trip=0, **{"break": MEAL | {"within": 360}}) == []
    assert broken(400, 520, 640, 790, pre_trip=1, **{"break": MEAL | {"within": 360}}) == ["break"]


def test_a_day_that_ends_in_time_needs_no_break():
    assert broken(400, 520, **{"break": MEAL}) == []
    assert broken(400, 520, 640, **{"break": MEAL}) == ["break"]


def test_each_break_of_a_list_needs_its_own_time():
    both = {"break": [MEAL, {"minutes": 15, "earliest": 500, "latest": 560}]}
    assert broken(400, 550, 670, **both) == ["break"]
    day, plan = driven(400, 565, 685, **both)
    assert check(day, plan).ok and [(x.start, x.end) for x in plan.breaks] == [
        (520, 535),
        (535, 565),
    ]


@pytest.mark.parametrize("name", ["day.yaml", "day.json"])
def test_the_fields_come_back_from_a_dump_and_from_a_file(tmp_path, name):
    day, _ = driven(400, **PAY, notice=20, **{"break": [MEAL, MEAL | {"within": "10h"}]})
    assert Scenario.model_validate_json(day.model_dump_json(by_alias=True)).trucks == day.trucks
    save_scenario(day, tmp_path / name)
    assert load(tmp_path / name).trucks == day.trucks


@pytest.mark.parametrize(
    ("terms", "field", "remedy"),
    [
        ("time_cost: 2, overtime: {after: 8h, time_cost: 1}", "overtime.time_cost", "whole rate"),
        ("overtime: 8h", "overtime", "after: 8h"),
        ("break: {minutes: 30}", "break.earliest", "or give within"),
        ("break: [{minutes: 30, within: 5h, latest: 600}]", "within", "either within"),
        ("break: {minutes: 30, within: 0}", "break.within", "within: 5h"),
        ("driver: Ana", "driver", "a plant's vehicles"),
    ],
)
def test_a_field_at_fault_is_named_with_a_remedy(tmp_path, terms, field, remedy):
    path = tmp_path / "day.yaml"
    path.write_text(
        f"plant: {{capacity: 1, vehicles: 2}}\nvehicle_defaults: {{{terms}}}\norders: []"
    )
    with pytest.raises(InputError) as caught:
        load(path)
    assert caught.value.problems[0].field.endswith(field) and remedy in str(caught.value)


def test_a_roster_gives_drivers_and_their_terms(tmp_path):
    (tmp_path / "roster.csv").write_text(
        "Truck,Driver,Notice,Pre-trip,Min paid (h),OT after (h),OT rate ($/h),Lunch within (h)\n"
        "1,Ana Ruiz,30,15,4,8,90,5\n2,,,,,,,\n"
    )
    (path := tmp_path / "day.yaml").write_text(
        "plant: {capacity: 1}\nvehicles: {file: roster.csv}\norders: []\n"
        'vehicle_defaults: {break: {minutes: 30, earliest: "11:00", latest: "13:00"}}'
    )
    first, second = load(path).trucks
    assert (first.driver, first.notice, first.pre_trip, first.min_paid) == ("Ana Ruiz", 30, 15, 240)
    assert (first.overtime.after, first.overtime.time_cost, first.break_.within) == (480, 1.5, 300)
    assert (second.driver, second.notice, second.overtime, second.break_.within) == (
        None,
        45,
        None,
        None,
    )
