"""Moves made for no reason are undone."""

from cpsched.dispatch.putting_back import put_back
from cpsched.dispatch.rest import Rest, as_planned
from cpsched.dispatch.state import Day
from cpsched.model.plan import Assignment
from tests.dispatch.days import planned, yard


def test_only_the_order_that_makes_room_stays_moved():
    names = "a", "b", "c", "new"
    scenario = yard(*({"id": name, "requested": 100, "max_late": 600} for name in names))
    day = Day(scenario, planned(scenario, a=100, b=300, c=400))
    scrambled = {"new": 100, "a": 200, "b": 500, "c": 300}  # b can go back only once c has
    decided = [Assignment(name, "plant", (time,)) for name, time in scrambled.items()]
    tidied = {
        each.order: each.arrivals[0] for each in put_back(Rest(day, as_planned(day)), decided)
    }
    assert tidied == {"new": 100, "a": 200, "b": 300, "c": 400}
