"""Trucks that are down, up or late, as `replan` takes them by name and as format 1 stores them."""

from collections.abc import Iterable, Iterator, Mapping

from cpsched.model.errors import InputError, Problem
from cpsched.model.live.events import Down, Late, LiveEvent, Up
from cpsched.model.live.fleet import find_truck
from cpsched.model.live.state import State
from cpsched.model.plan import Plan
from cpsched.model.validation import limits
from cpsched.model.validation.faults import Fault


def stored_events(plan: Plan) -> Iterator[LiveEvent]:
    """The `events` of a plan that has no `log`."""
    for number, event in enumerate(() if plan.log else plan.events, 1):
        truck = {"vehicle": event.vehicle, "home": event.plant}
        if event.kind == "late":
            yield Late(
                id=f"earlier-{number}", at=event.since, minutes=max(0, event.minutes or 0), **truck
            )
            continue
        yield Down(id=f"earlier-{number}", at=event.since, **truck)
        if event.until is not None:
            yield Up(id=f"earlier-{number}-up", at=event.until, **truck)


def named_events(
    state: State, now: int, down: Iterable[str], late: Mapping[str, int], up: Iterable[str]
) -> list[LiveEvent]:
    """Those reported now. Reporting a truck down twice does no harm."""
    is_down = {key for key, own in state.truck_outages().items() if any(x.covers(now) for x in own)}
    events: list[LiveEvent] = []
    problems: list[Problem] = []

    def found(names: Iterable[str], field: str) -> Iterator[tuple[str, tuple[str, str], str]]:
        for name in [names] if isinstance(names, str) else names:
            try:
                truck = find_truck(state.base, str(name))
            except Fault as fault:
                problems.append(Problem(fault.message, fault.remedy, field=field))
            else:
                yield name, truck, f"{field}-{len(state.log) + len(events) + 1}-{'/'.join(truck)}"

    for name, truck, key in found(up, "up"):
        if truck in is_down:
            is_down.remove(truck)
            events.append(Up(id=key, at=now, home=truck[0], vehicle=truck[1]))
        else:
            problems.append(Problem(f"vehicle {name} is not down", "leave it out", field="up"))
    for _, truck, key in found(down, "down"):
        if truck not in is_down:
            is_down.add(truck)
            events.append(Down(id=key, at=now, home=truck[0], vehicle=truck[1]))
    for name, truck, key in found(late, "late"):
        if truck in is_down:
            problems.append(Problem(f"vehicle {name} is down", "leave it out", field="late"))
        elif not isinstance(minutes := late[name], int) or not 0 <= minutes <= limits.MINUTES:
            message = f"vehicle {name} cannot be {minutes} minutes late"
            problems.append(Problem(message, "give whole minutes, 0 or more", field="late"))
        elif minutes:
            events.append(Late(id=key, at=now, home=truck[0], vehicle=truck[1], minutes=minutes))
    if problems:
        raise InputError(problems)
    return events
