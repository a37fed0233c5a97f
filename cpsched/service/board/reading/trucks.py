"""Each truck's status, since when it has had it, and what it does next."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from cpsched.model import underway
from cpsched.model.live.ticketed import durations
from cpsched.model.plan import Break, Event, Load, Transfer
from cpsched.model.trucks.shifts import NEVER, shift_at
from cpsched.model.trucks.vehicle import Truck, TruckKey
from cpsched.service.board.reading import actions
from cpsched.service.board.reading.shapes import Errand, TruckRow, TruckStatus
from cpsched.service.board.reading.snapshot import Snapshot, number
from cpsched.views.run_sheets import step_in_words

OVERDUE_AFTER = 5
"""A truck is marked when its next report is this many minutes late. An alert follows later."""

_STATUS_AFTER: dict[str, TruckStatus] = {
    "leave": "returning",
    "pour": "pouring",
    "deliver": "on-job",
    "depart": "to-job",
    "start": "loading",
}


@dataclass
class _Work:
    """One truck's day. Each list is in order of time."""

    truck: Truck
    started: list[Load]
    coming: list[Load]
    transfers: list[Transfer] = field(default_factory=list)
    breaks: list[Break] = field(default_factory=list)
    absences: list[tuple[Event, int | None]] = field(default_factory=list)


class _Standing(NamedTuple):
    status: TruckStatus
    since: int | None
    due: int | None = None
    note: str = ""
    is_off_duty: bool = False


def truck_rows(day: Snapshot) -> list[TruckRow]:
    """In the scenario's order, which no event changes."""
    work = _work(day)
    return [_row(day, name, work[key]) for key, name in day.truck_ids.items()]


def _work(day: Snapshot) -> dict[TruckKey, _Work]:
    live = day.live
    started, coming = day.by_truck(live.facts), day.by_truck(day.coming_by_start)
    work: dict[TruckKey, _Work] = defaultdict(lambda: _Work(Truck("", ""), [], []))
    for key in day.truck_ids:
        truck = day.scenario.trucks_by_key.get(key) or Truck(*key)
        work[key] = _Work(truck, started.get(key, []), coming.get(key, []))
    planned = (x for x in day.plan.transfers if x.start >= day.minute and not x.ordered)
    for transfer in sorted((*live.transfers, *planned), key=lambda each: each.start):
        work[day.key(transfer.truck)].transfers.append(transfer)
    for rest in day.plan.breaks:
        work[day.key(rest.truck)].breaks.append(rest)
    facts: list[Load | Transfer] = [*live.facts, *live.transfers]
    for event, until in underway.absences(live.events, facts, day.scenario):
        work[event.plant, event.vehicle].absences.append((event, until))
    return work


def _row(day: Snapshot, name: str, work: _Work) -> TruckRow:
    last = work.started[-1] if work.started else None
    load = last if last and not day.has_done(last, "back") else None
    out = _on_load(day, work.truck, load) if load else None
    standing = _down(day, work, load) or out or _between_loads(day, work)
    action = None
    if standing.status == "down":
        action = actions.repairing(day, name)
    elif load:
        action = actions.moving_on(day, load, standing.status)
    place, following = _place(day, work), work.coming[0] if work.coming else None
    return TruckRow(
        id=name,
        home=work.truck.home,
        size=number(work.truck.size),
        tags=sorted(work.truck.tags),
        **standing._asdict(),
        is_overdue=standing.due is not None and day.minute - standing.due >= OVERDUE_AFTER,
        place=place,
        plants=list(dict.fromkeys([place, *(x.plant for x in (load, following) if x)])),
        load=day.load_row(load) if load else None,
        next_load=day.load_row(following) if following else None,
        errands=sorted(_errands(work), key=lambda errand: errand.start),
        action=action,
    )


def _down(day: Snapshot, work: _Work, load: Load | None) -> _Standing | None:
    for event, until in work.absences:
        if event.kind == "down" and event.since <= day.minute < (until or NEVER):
            is_loaded = load and not day.has_done(load, "leave")
            return _Standing("down", event.since, until, "load on board" if is_loaded else "")
    return None


def _on_load(day: Snapshot, truck: Truck, load: Load) -> _Standing:
    step = next(step for step in _STATUS_AFTER if step == "start" or day.has_done(load, step))
    since = load.begins if step == "pour" else getattr(load, step)
    note = load.status or ("not wanted" if day.is_wasted(load) else "")
    return _Standing(_STATUS_AFTER[step], since, _due(day, truck, load, step, since), note)


def _due(day: Snapshot, truck: Truck, load: Load, done: str, since: int) -> int:
    """When the next step should be reported. The load's own time for it slips with the clock."""
    if done == "deliver":
        return load.begins
    if done == "depart" and "eta" in load.reported:
        return load.deliver
    order = day.state.orders[load.order]
    minutes = durations(order, truck, load.plant, load.to, load.quantity)
    following = {"start": "depart", "depart": "deliver", "pour": "leave", "leave": "back"}[done]
    eta = day.state.tickets[load.ticket or ""].eta if done == "depart" else None
    return since + minutes[following] if eta is None else eta


def _between_loads(day: Snapshot, work: _Work) -> _Standing:
    now, show = day.minute, day.scenario.show_time
    for transfer in work.transfers:
        if transfer.start <= now < transfer.end:
            return _Standing("returning", transfer.start, transfer.end, f"from {transfer.from_}")
    for rest in work.breaks:
        if rest.start <= now < rest.end:
            return _Standing("on-break", rest.start, rest.end)
    first = work.coming[0].start if work.coming else 0
    shift = shift_at(day.scenario, work.truck, first if day.now is None else now)
    if now < shift.since:
        return _Standing("at-plant", None, note=f"starts {show(shift.since)}", is_off_duty=True)
    if now >= shift.until:
        return _Standing("at-plant", None, note="shift over", is_off_duty=True)
    ends = [load.back for load in work.started] + [x.end for x in work.transfers]
    ends += [x.end for x in work.breaks] + [until or NEVER for _, until in work.absences]
    since = max((end for end in (*ends, shift.since) if 0 <= end <= now), default=None)
    return _Standing("at-plant", since, note=_waiting_for(day, work))


def _waiting_for(day: Snapshot, work: _Work) -> str:
    """What comes before an idle truck's next load: the end of a delay, or an empty drive."""
    now, show = day.minute, day.scenario.show_time
    if late := [until for x, until in work.absences if x.kind == "late" and (until or now) > now]:
        return f"late, free {show(max(filter(None, late)))}"
    loads_at = work.coming[0].start if work.coming else NEVER
    drive = next((x for x in work.transfers if now < x.start <= loads_at), None)
    return f"to {drive.to} {show(drive.start)}" if drive else ""


def _place(day: Snapshot, work: _Work) -> str:
    """Where its last load or its last transfer that has begun ends."""
    moves = [(load.start, load.to) for load in work.started]
    moves += [(x.start, x.to) for x in work.transfers if x.start <= day.minute]
    if moves:
        return max(reversed(moves), key=lambda move: move[0])[1]
    return work.transfers[0].from_ if work.transfers else work.truck.home


def _errands(work: _Work) -> Iterator[Errand]:
    steps: list[Transfer | Break] = [*work.transfers, *work.breaks]
    return (Errand(start=x.start, end=x.end, words=step_in_words(x)) for x in steps)
