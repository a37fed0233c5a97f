"""Trucks that are down, up or late, as `replan` takes them by name."""

from collections.abc import Iterable, Iterator, Mapping

from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import LiveEvent
from cpsched.model.events.fleet import Down, Late, Up
from cpsched.model.live.state import State
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import Fault
from cpsched.model.plan import Plan


def named_events(
    state: State,
    plan: Plan,
    now: int,
    down: Iterable[str],
    late: Mapping[str, int],
    up: Iterable[str],
) -> list[LiveEvent]:
    """Those reported now. Reporting a truck down twice does no harm."""
    is_down = {key for key, own in state.at(now, plan).trucks.items() if own.breakdown(now)}
    events: list[LiveEvent] = []
    problems: list[Problem] = []

    def found(names: Iterable[str], field: str) -> Iterator[tuple[str, tuple[str, str], str]]:
        for name in [names] if isinstance(names, str) else names:
            try:
                truck = state.names.find(str(name))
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
