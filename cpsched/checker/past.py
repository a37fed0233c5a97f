"""The rules for a re-planned day's past: its history, and vehicles that are down or late."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from cpsched.checker.violation import Violation, broke
from cpsched.model import rules
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.model.work import Absence, Load, Transfer, is_fact


def violations(scenario: Scenario, plan: Plan, absences: Sequence[Absence]) -> Iterator[Violation]:
    yield from impossible_facts(scenario, plan)
    work: list[Load | Transfer] = [*plan.loads, *plan.transfers]
    by_truck = defaultdict(list)
    for each in work if absences else ():
        by_truck[each.truck].append(each)
    listed = {(each.kind, each.truck, each.since) for each in plan.events}
    for away in absences:
        yield from _vehicle_is_left_alone(scenario, by_truck[away.truck], away)
        if (away.kind, away.truck, away.since) not in listed:
            since = scenario.show_time(away.since)
            what = f"vehicle {'/'.join(away.truck)} was reported {away.kind} at {since}"
            yield Violation(rule="event", message=f"{what}, but events lacks that", time=away.since)


def impossible_facts(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    show = scenario.show_time
    for load in plan.history:
        if not plan.has_started(load):
            yield broke("history", load, "is in the history but has not started", load.start)
    for load in (*plan.loads, *plan.history):
        times = [load.start, load.depart, load.deliver, load.begins, load.leave, load.back]
        if plan.has_started(load) and times != sorted(times):
            yield broke("times", load, "has its times out of order", load.start)
    for transfer in plan.transfers:
        if transfer.end < transfer.start and is_fact(transfer, plan.now):
            message = f"a transfer of vehicle {'/'.join(transfer.truck)} ends before it starts"
            yield Violation(rule="times", message=message, time=transfer.start)
    for event in plan.events:
        what = f"vehicle {event.plant}/{event.vehicle} is {event.kind} from {show(event.since)}"
        if event.since > (plan.now or 0):
            message = f"{what}, which is not yet past"
            yield Violation(rule="event", message=message, time=event.since)
        elif event.kind == "late" and (event.minutes or 0) <= 0:
            yield Violation(rule="event", message=f"{what}, by no minutes", time=event.since)


def _vehicle_is_left_alone(
    scenario: Scenario, work: Sequence[Load | Transfer], event: Absence
) -> Iterator[Violation]:
    show, until = scenario.show_time, event.until
    stopped = "off duty" if event.kind == "off" else "down"
    state = f"{stopped} from {show(event.since)}" if until is None else f"away until {show(until)}"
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
