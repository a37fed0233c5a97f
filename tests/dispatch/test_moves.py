"""Moves made for no reason are undone."""

from cpsched.dispatch.moves import put_back
from cpsched.dispatch.reading import day_at
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.decisions import per_load
from cpsched.model.plan import Assignment
from tests.dispatch.days import planned, yard


def test_only_the_order_that_makes_room_stays_moved():
    names = "a", "b", "c", "new"
    scenario = yard(*({"id": name, "requested": 100, "max_late": 600} for name in names))
    plan = planned(scenario, a=100, b=300, c=400)
    day = RestOfDay(day_at(scenario, plan))
    scrambled = {"new": 100, "a": 200, "b": 500, "c": 300}  # b can go back only once c has
    decided = per_load(Assignment(name, "plant", (time,)) for name, time in scrambled.items())
    found = put_back(day.compiler.problem(), day.compiler.schedule(decided), day.as_planned())
    tidied = {each.order: each.arrival for each in day.compiler.decisions(found)}
    assert tidied == {"new": 100, "a": 200, "b": 300, "c": 400}
