"""The rules for a re-planned day's past: its history, and vehicles that are down or late."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsched.model import rules, underway
from cpsched.model.checks.violation import Violation, broke
from cpsched.model.plan import Load, Plan, Transfer
from cpsched.model.scenario import Scenario


def violations(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    yield from _the_past_is_past(scenario, plan)
    if not plan.events:
        return
    work: list[Load | Transfer] = [*plan.loads, *plan.transfers]
    by_truck = defaultdict(list)
    for each in work:
        by_truck[underway.truck_for(scenario, each, plan.now)].append(each)
    for absence in underway.absences(plan.events, (*work, *plan.history), scenario):
        own = by_truck[absence.event.plant, absence.event.vehicle]
        yield from _vehicle_is_left_alone(scenario, own, absence)


def _the_past_is_past(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    show = scenario.show_time
    for load in plan.history:
        if not plan.has_started(load):
            yield broke("history", load, "is in the history but has not started", load.start)
    for load in (*plan.loads, *plan.history):
        times = [load.start, load.depart, load.deliver, load.begins, load.leave, load.back]
        if plan.has_started(load) and times != sorted(times):
            yield broke("times", load, "has its times out of order", load.start)
    for transfer in plan.transfers:
        if transfer.end < transfer.start and underway.is_fact(transfer, plan.now):
            message = f"a transfer of vehicle {'/'.join(transfer.truck)} ends before it starts"
            yield Violation(rule="times", message=message, time=transfer.start)
    for event in plan.events:
        what = f"vehicle {event.plant}/{event.vehicle} is {event.kind} from {show(event.since)}"
        if plan.now is None or event.since > plan.now:
            message = f"{what}, which is not yet past"
            yield Violation(rule="event", message=message, time=event.since)
        elif event.kind == "late" and (event.minutes or 0) <= 0:
            yield Violation(rule="event", message=f"{what}, by no minutes", time=event.since)


def _vehicle_is_left_alone(
    scenario: Scenario, work: Sequence[Load | Transfer], absence: underway.Absence
) -> Iterator[Violation]:
    show, (event, until) = scenario.show_time, absence
    state = f"down from {show(event.since)}" if until is None else f"away until {show(until)}"
    rule, name = f"vehicle_{event.kind}", f"{event.plant}/{event.vehicle}"
    for each in work:
        if each.ordered if isinstance(each, Transfer) else each.ticket:
            continue
        if isinstance(each, Transfer):
            if event.since <= each.start and (until is None or each.start < until):
                what = f"needs vehicle {name} at {show(each.start)}, but it is {state}"
                message = f"the transfer from {each.from_} to {each.to} {what}"
                yield Violation(rule=rule, message=message, time=each.start)
            continue
        held = rules.vehicle_held_from(scenario, each.start, each.depart)
        if each.start < event.since:
            clash = event.kind == "down" and each.deliver > event.since
        else:
            clash = until is None or held < min(until, each.back)
        if clash:
            yield broke(
                rule, each, f"needs vehicle {name} at {show(held)}, but it is {state}", held
            )
