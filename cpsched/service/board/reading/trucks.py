"""Each truck's status, since when it has had it, and what it does next."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from cpsched.model.events.ticket import STEPS
from cpsched.model.live.state import State
from cpsched.model.live.timelines import TruckTimeline
from cpsched.model.parsing.dates import NEVER
from cpsched.model.trucks.shifts import shift_at
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Break, Load, Transfer
from cpsched.service.board.reading import actions
from cpsched.service.board.reading.loads import is_wasted, load_row, minute, number
from cpsched.service.board.reading.shapes import Action, Errand, TruckRow, TruckStatus
from cpsched.views.run_sheets import step_in_words

OVERDUE_AFTER = 5
"""A truck is marked when its next report is this many minutes late. An alert follows later."""
_STATUS_BEFORE: dict[str, TruckStatus] = {
    "depart": "loading",
    "deliver": "to-job",
    "pour": "on-job",
    "leave": "pouring",
    "back": "returning",
}


class _Standing(NamedTuple):
    status: TruckStatus
    since: int | None
    due: int | None = None
    note: str = ""
    is_off_duty: bool = False


def truck_rows(day: State, coming: Sequence[Load]) -> list[TruckRow]:
    """In the scenario's order, which no event changes. A hired truck is there while it is out."""
    following = {load.truck: load for load in reversed(coming)}
    errands: dict[TruckKey, list[Transfer | Break]] = defaultdict(list)
    planned = (x for x in day.plan.transfers if x.start >= minute(day) and not x.ordered)
    steps: list[Transfer | Break] = [*day.timelines.transfers, *planned, *_breaks(day)]
    for step in sorted(steps, key=lambda step: step.start):
        errands[step.truck].append(step)
    hired = [key for key, own in day.trucks.items() if not own.in_fleet and _out_on(day, own)]
    return [
        _row(day, day.timelines.truck(key), following.get(key), errands[key])
        for key in (*day.base.trucks_by_key, *hired)
    ]


def _breaks(day: State) -> list[Break]:
    """Those that are reported, also since the plan was made, and those that it intends."""
    return [*day.timelines.attendance.breaks, *(x for x in day.plan.breaks if not x.reported)]


def _out_on(day: State, own: TruckTimeline) -> Load | None:
    return next((x for x in own.loads[-1:] if not day.timelines.has_done(x, "back")), None)


def _row(
    day: State, own: TruckTimeline, following: Load | None, errands: Sequence[Transfer | Break]
) -> TruckRow:
    name, load, now = day.names.id(own.truck.key), _out_on(day, own), minute(day)
    action = None
    if down := own.breakdown(now):
        note, action = _while_down(day, name, load)
        standing = _Standing("down", down.since, down.until, note)
    elif load:
        standing = _on_load(day, own, load)
        action = actions.moving_on(day, load, standing.status)
    else:
        standing = _between_loads(day, own, following, errands)
    place = own.place(now)
    return TruckRow(
        id=name,
        driver=own.truck.driver,
        home=own.truck.home,
        size=number(own.truck.size),
        tags=sorted(own.truck.tags),
        **standing._asdict(),
        is_overdue=standing.due is not None and now - standing.due >= OVERDUE_AFTER,
        place=place,
        plants=list(dict.fromkeys([place, *(x.plant for x in (load, following) if x)])),
        load=load_row(day, load) if load else None,
        next_load=load_row(day, following) if following else None,
        errands=[Errand(start=x.start, end=x.end, words=step_in_words(x)) for x in errands],
        action=action,
    )


def _while_down(day: State, name: str, load: Load | None) -> tuple[str, Action]:
    """A truck that pours although it is down must be reported empty, or its crew seems slow."""
    if load is None or day.timelines.has_done(load, "leave"):
        return "", actions.repairing(day, name)
    if "pour" in load.reported and not is_wasted(day, load):
        emptying = actions.moving_on(day, load, "pouring").model_copy(update={"label": "Empty"})
        return f"pouring at {load.order}", emptying
    return "load on board", actions.repairing(day, name)


def _on_load(day: State, own: TruckTimeline, load: Load) -> _Standing:
    step, due = day.timelines.awaited(load) or ("back", load.back)
    done = STEPS[STEPS.index(step) - 1]
    note: str = load.status or ("not wanted" if is_wasted(day, load) else "")
    if any(x.kind == "late" and x.until == own.away_until > load.back for x in own.absences):
        due = own.away_until if step == "back" else due
        note = note or f"late, back {day.scenario.show_time(own.away_until)}"
    return _Standing(
        _STATUS_BEFORE[step], load.begins if done == "pour" else getattr(load, done), due, note
    )


def _between_loads(
    day: State, own: TruckTimeline, following: Load | None, errands: Sequence[Transfer | Break]
) -> _Standing:
    now, show = minute(day), day.scenario.show_time
    if own.time_off(now):
        return _Standing("at-plant", None, note="clocked out", is_off_duty=True)
    for step in (each for each in errands if each.start <= now < each.end):
        if isinstance(step, Transfer):
            return _Standing("returning", step.start, step.end, f"from {step.from_}")
        return _Standing("on-break", step.start, step.end)
    first = following.start if following else 0
    shift = shift_at(day.scenario, own.truck, first if day.now is None else now)
    if now < shift.since:
        return _Standing("at-plant", None, note=f"starts {show(shift.since)}", is_off_duty=True)
    if now >= shift.until:
        return _Standing("at-plant", None, note="shift over", is_off_duty=True)
    ends = [*(x.back for x in own.loads), *(x.end for x in errands), own.away_until, shift.since]
    since = max((end for end in ends if 0 <= end <= now), default=None)
    if now < own.away_until:
        return _Standing("at-plant", since, note=f"late, free {show(own.away_until)}")
    drives = (x for x in errands if isinstance(x, Transfer))
    drive = next(
        (x for x in drives if now < x.start <= (following.start if following else NEVER)), None
    )
    return _Standing("at-plant", since, note=f"to {drive.to} {show(drive.start)}" if drive else "")
