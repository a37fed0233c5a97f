"""A good plan of a live day is corrupted in each way, and the checker must name the rule."""

from functools import cache

import pytest

from cpsched import check, replan
from tests.support.live_days import DAY, MORNING, changed, event, ticket

TIMES = ("start", "depart", "deliver", "leave", "back")
TICKETS = [
    ticket("1", "7:44", "slab", "N1", quantity=8, start="6:38", deliver="7:09", leave="7:44"),
    ticket("2", "7:25", "slab", "N2", quantity=8, start="6:58", deliver="7:25"),
    ticket("3", "7:33", "wall", "S1", quantity=6, start="6:41", back="7:33"),
]
DAYS = {
    "tickets": ("7:45", TICKETS),
    "promised": ("9:00", [event("promise", order="patio", time="10:45")]),
    "assigned": ("9:00", [event("assign", "9:00", order="patio", vehicle="N3", time="10:10")]),
    "plant down": ("7:10", [event("down", "7:10", plant="North", until="9:30")]),
    "truck down": ("9:00", [event("down", "9:00", vehicle="N3")]),
    "moved": ("9:00", [event("move", "9:00", vehicle="S2", plant="North")]),
    "will-call": ("9:45", [event("order", order={"id": "patio", "status": "will-call"})]),
    "put off": ("7:05", [event("order", "7:05", order={"id": "slab", "requested": "9:00"})]),
}


@cache
def good(name):
    now, events = DAYS[name]
    plan = replan(DAY, MORNING, now, events=events, workers=1)
    assert check(DAY, plan).ok
    return plan.model_copy(update={"totals": None, "stages": (), "status": "feasible"})


def edit(name, number, by=0, **fields):
    def corrupt(plan):
        def one(load):
            if (load.order, load.load) != (name, number):
                return load
            return load.model_copy(update={x: getattr(load, x) + by for x in TIMES} | fields)

        return plan.model_copy(update={"loads": tuple(map(one, plan.loads))})

    return corrupt


def put(**fields):
    return lambda plan: plan.model_copy(update=fields)


def drop(name):
    return lambda plan: put(loads=tuple(x for x in plan.loads if x.order != name))(plan)


def plant_never_down(plan):
    return put(log=(), book={})(plan)


@pytest.mark.parametrize(
    ("day", "corrupt", "rule"),
    [
        ("tickets", edit("slab", 1, leave=463), "ticket"),
        ("tickets", edit("slab", 1, quantity=7), "ticket"),
        ("tickets", edit("slab", 1, vehicle="N3"), "ticket"),
        ("tickets", edit("slab", 1, reported=("start",)), "ticket"),
        ("tickets", edit("slab", 3, by=-1), "ticket"),
        ("tickets", edit("slab", 3, ticket="9"), "ticket"),
        ("tickets", drop("wall"), "ticket"),
        ("tickets", edit("slab", 1, back=470), "projection"),
        ("tickets", edit("slab", 2, leave=470), "projection"),
        ("tickets", edit("slab", 2, pour=450), "queue"),
        ("tickets", edit("slab", 2, leave=495, back=510), "spacing"),
        ("tickets", edit("slab", 5, by=30), "max_gap"),
        ("tickets", edit("slab", 5, quantity=3), "quantity"),
        ("promised", edit("patio", 1, by=-5), "promise"),
        ("promised", edit("patio", 1, by=5), "promise"),
        ("promised", drop("patio"), "promise"),
        ("assigned", edit("patio", 1, vehicle="N1"), "assign"),
        ("assigned", edit("patio", 1, by=1), "assign"),
        ("assigned", drop("patio"), "assign"),
        ("plant down", put(alerts=()), "one_plant"),
        ("plant down", plant_never_down, "one_plant"),
        ("plant down", edit("patio", 1, by=-60), "hours"),
        ("truck down", edit("patio", 1, vehicle="N3"), "vehicle_down"),
        ("truck down", put(events=()), "event"),
        ("moved", put(transfers=()), "move"),
        ("will-call", edit("patio", 1, by=-5), "notice"),
        ("will-call", edit("patio", 1, reserved=False), "reserved"),
        ("put off", edit("slab", 3, by=-60), "window"),
    ],
)
def test_a_corrupted_plan_breaks_the_rule(day, corrupt, rule):
    assert rule in {each.rule for each in check(DAY, corrupt(good(day))).violations}


def test_facts_that_break_every_rule_are_not_refused():
    scenario = changed(wall={"pin": "7:00", "finish_by": "7:30", "release": "6:30"})
    events = [
        event("down", "5:00", plant="North"),
        event("late", "5:00", vehicle="N1", minutes=120),
        ticket("1", "9:00", "wall", "N1", plant="North", quantity=20, start="6:00", pour="8:50"),
        ticket("2", "9:00", "wall", "N2", plant="South", quantity=1, start="6:00", pour="8:50"),
    ]
    plan = replan(scenario, MORNING, events=events, workers=1)
    assert check(scenario, plan).ok and len(plan.loads_by_order()["wall"]) == 2
    assert {alert.kind for alert in plan.alerts} >= {"too-old", "other-plant"}
