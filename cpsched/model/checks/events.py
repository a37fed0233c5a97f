"""The rules for a re-planned day's past: its history, and vehicles that are down or late."""

from collections.abc import Iterator

from cpsched.model import rules, underway
from cpsched.model.checks.violation import Violation, broke
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario


def violations(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    yield from _the_past_is_past(scenario, plan)
    for absence in underway.absences(plan.events, (*plan.loads, *plan.history)):
        yield from _vehicle_is_left_alone(scenario, plan, absence)


def _the_past_is_past(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    show = scenario.show_time
    for load in plan.history:
        if not plan.has_started(load):
            yield broke("history", load, "is in the history but has not started", load.start)
    for load in (*plan.loads, *plan.history):
        times = [load.start, load.depart, load.deliver, load.leave, load.back]
        if plan.has_started(load) and times != sorted(times):
            yield broke("times", load, "has its times out of order", load.start)
    for event in plan.events:
        what = f"vehicle {event.plant}/{event.vehicle} is {event.kind} from {show(event.since)}"
        if plan.now is None or event.since > plan.now:
            message = f"{what}, which is not yet past"
            yield Violation(rule="event", message=message, time=event.since)
        elif event.kind == "late" and (event.minutes or 0) <= 0:
            yield Violation(rule="event", message=f"{what}, by no minutes", time=event.since)


def _vehicle_is_left_alone(
    scenario: Scenario, plan: Plan, absence: underway.Absence
) -> Iterator[Violation]:
    show, (event, until) = scenario.show_time, absence
    state = f"down from {show(event.since)}" if until is None else f"away until {show(until)}"
    for load in plan.loads:
        if (load.plant, load.vehicle) != (event.plant, event.vehicle):
            continue
        held = rules.vehicle_held_from(scenario, load.start, load.depart)
        if load.start < event.since:
            clash = event.kind == "down" and load.deliver > event.since
        else:
            clash = until is None or held < min(until, load.back)
        if clash:
            what = f"needs vehicle {load.plant}/{load.vehicle} at {show(held)}, but it is {state}"
            yield broke(f"vehicle_{event.kind}", load, what, held)
