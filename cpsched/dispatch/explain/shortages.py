"""When bays and trucks are all taken where one order would need them."""

from collections.abc import Iterator
from typing import Literal

from cpsched.dispatch.trials import Trial
from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.solvers.problem.attempts import Attempt
from cpsched.solvers.problem.spans import Level, Window, clipped, levels, overlapping
from cpsched.solvers.problem.state import Hold

Resource = Literal["bay", "vehicle"]


class Shortage(Frozen):
    """A stretch with at most `free` left, too few for the order, and the `orders` with the rest."""

    plant: str
    resource: Resource
    since: int
    until: int
    free: int
    orders: tuple[str, ...]


def shortages(trial: Trial, window: Window) -> Iterator[Shortage]:
    """At each plant whose hours would do, the stretches that keep the order out of the window.

    They are those with none free, and those with too few for a pour at its best time and pace.
    """
    for attempt in trial.openings.attempts:
        for resource in lacking(attempt, window) if attempt.resource("vehicle").capacity else ():
            if resource in attempt.uses:
                yield from _short_of(trial, attempt, window, resource)


def lacking(attempt: Attempt, window: Window) -> list[Resource]:
    """What the order is short of at that plant: nothing if it fits, or if its own rules bar it."""
    if not attempt.earliest(window, ()) or attempt.earliest(window):
        return []
    both: list[Resource] = ["bay", "vehicle"]
    return [kind for kind in both if not attempt.earliest(window, [kind])] or both


def _short_of(trial: Trial, attempt: Attempt, window: Window, kind: Resource) -> Iterator[Shortage]:
    order, plant, resource = attempt.order, attempt.site.id, attempt.resource(kind)
    _, lead, length = attempt.uses[kind]
    first, last = attempt.narrowed(window)
    offsets = [load * order.least_step - lead for load in range(order.load_count)]
    best = min(max(order.requested, first), last)
    own = levels((best + offset, best + offset + length, 1) for offset in offsets)
    short: list[Level] = []
    for begin, end, level in clipped(resource.taken, first - lead, last + offsets[-1] + length):
        free = max(0, resource.capacity - level)
        if free < max((needed for *_, needed in overlapping(own, begin, end)), default=1):
            if short and short[-1][1] == begin:
                begin, _, before = short.pop()
                free = max(free, before)
            short.append((begin, end, free))
    for begin, end, free in short:
        users = _users(trial, Hold(plant, kind, begin, end))
        yield Shortage(plant=plant, resource=kind, since=begin, until=end, free=free, orders=users)


def _users(trial: Trial, wanted: Hold) -> tuple[str, ...]:
    plan, names = trial.day.running, []
    for load in (*plan.loads, *plan.history):
        if load.plant != wanted.plant or load.order == trial.name:
            continue
        held = rules.vehicle_held_from(trial.day.scenario, load.start, load.depart)
        since, until = (load.start, load.depart) if wanted.resource == "bay" else (held, load.back)
        if max(since, wanted.since) < min(until, wanted.until):
            names.append(load.order)
    return tuple(dict.fromkeys(names))
