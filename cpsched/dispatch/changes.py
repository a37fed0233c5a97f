"""How a new plan differs from the running one, and where its started pours break their pace."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cpsched.dispatch.because import Because
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model import rules, underway
from cpsched.model.plan import Breach, Change
from cpsched.model.work import Load


def breaches(day: RestOfDay, coming: Sequence[Load]) -> Iterator[Breach]:
    """`coming` are the new plan's loads that have not started."""
    rests = defaultdict(list)
    for load in coming:
        if load.order in day.started:
            rests[load.order].append(load)
    for name, past in day.underway.items():
        order = day.orders[name]
        pour = sorted([*day.state.pours[name].made, *rests[name]], key=turn)
        for before, load in pairwise(pour):
            if (over := rules.gap_between(order, before, load) - order.max_gap) > 0:
                yield Breach(order=name, load=load.load, minutes=over)
        if order.wanted and past.due and underway.still_due(order, pour):
            numbers = (*(slot.number for slot in day.slots(name)), *range(1, len(pour) + 2))
            taken = {load.load for load in pour}
            first = next(number for number in numbers if number not in taken)
            yield Breach(order=name, load=first, minutes=0, kind="unfinished")


def turn(load: Load) -> tuple[int, int]:
    """Sorts a pour's loads as they unload."""
    return load.begins, load.load


def changes(day: RestOfDay, coming: Sequence[Load], because: Because) -> list[Change]:
    """Each load is listed once. A ticket that is written off stands for the load that replaces
    it."""
    old = {(load.order, load.load): load for load in day.state.timelines.coming}
    timed, served = [], {load.order for load in coming}
    for load in coming:
        was = old.pop((load.order, load.load), None)
        if was is not load and (kind := _difference(was, load) if was else "added"):
            change = {"kind": kind, "order": load.order, "load": load.load, "was": was}
            why = because.changed(load.order, was)
            timed.append((load.deliver, Change.model_validate(change | {"because": why})))
    for (name, number), was in old.items():
        wanted = name in day.orders and day.orders[name].wanted
        wanted = wanted and any(slot.number == number for slot in day.slots(name))
        if (
            wanted and day.scenario.fleet_features and name in served
        ):  # larger trucks may have taken it
            made = [*day.state.pours[name].made, *(x for x in coming if x.order == name)]
            wanted = bool(underway.still_due(day.orders[name], made))
        why = because.changed(name, was) if wanted else because.cancelled(was)
        gone = Change(
            kind="dropped" if wanted else "cancelled", order=name, load=number, was=was, because=why
        )
        timed.append((was.deliver, gone))
    lost = [
        change.model_copy(update={"because": because.written_off(change.was)})
        for change in day.state.timelines.written_off
        if change.was
    ]
    told = {(change.order, change.load) for change in lost if change.was and change.was.ticket}
    rest = (change for _, change in sorted(timed, key=lambda pair: pair[0]))
    return [*lost, *(change for change in rest if (change.order, change.load) not in told)]


def _difference(was: Load, load: Load) -> str | None:
    if (was.plant, was.deliver) != (load.plant, load.deliver):
        return "moved"
    if (was.truck, was.bay) != (load.truck, load.bay):
        return "reassigned"
    if was.quantity not in (None, load.quantity):
        return "resized"
    return "retimed" if (was.start, was.back, was.to) != (load.start, load.back, load.to) else None
