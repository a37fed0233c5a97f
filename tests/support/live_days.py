"""A small day under way, and short ways to write its events."""

from pathlib import Path

from cpsched import Scenario, load, load_plan
from cpsched.dispatch.reading import day_at

CASES = Path(__file__).parents[1] / "dispatch" / "live_day"
DAY = load(CASES / "day.yaml")
MORNING = load_plan(CASES / "plan.json")


def minute(clock):
    hours, minutes = clock.split(":")
    return int(hours) * 60 + int(minutes)


def event(kind, at="7:00", **fields):
    return {"kind": kind, "at": at, **fields}


def ticket(number, at, order=None, vehicle=None, **fields):
    return event("ticket", at, ticket=number, order=order, vehicle=vehicle, **fields)


def changed(scenario=DAY, *, without=(), extra=(), **orders):
    """The scenario, with other fields for the orders named."""
    data = scenario.model_dump(by_alias=True, exclude_unset=True)
    kept = [x | orders.get(x["id"], {}) for x in data["orders"] if x["id"] not in without]
    return Scenario.model_validate(data | {"orders": [*kept, *extra]})


def day(now, *events, scenario=DAY, plan=MORNING, **more):
    return day_at(scenario, plan, minute(now), events=events, **more)


def clocks(load):
    times = (load.start, load.depart, load.deliver, load.begins, load.leave, load.back)
    return " ".join(map(DAY.show_time, times))


def on_call(scenario):
    """The scenario with drivers who need no notice."""
    terms = scenario.vehicle_defaults.model_copy(update={"notice": 0})
    return scenario.model_copy(update={"vehicle_defaults": terms})
