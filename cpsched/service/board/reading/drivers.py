"""Who is in, who is due, who is on a break, who nears a limit, and who can go home."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.model.live.state import State
from cpsched.model.parsing.dates import NEVER
from cpsched.model.trucks.shifts import shift_at
from cpsched.model.trucks.worked_shifts import WorkedShift, shifts_worked
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Break, Transfer
from cpsched.service.board.reading.actions import about_truck
from cpsched.service.board.reading.loads import minute
from cpsched.service.board.reading.shapes import Action, BreakRow, DriverRow, DriverState, TruckRow

WARNED_AHEAD = 60
"""Overtime and the end of the longest day are warned of so many minutes ahead."""

_BUTTONS: dict[DriverState, dict[str, str]] = {
    "due": {"Clock in": "clock-in", "Not coming": "clock-out"},
    "not-called": {"Clock in": "clock-in"},
    "gone": {"Clock in": "clock-in"},
    "on-break": {"Back to work": "clock-in"},
    "in": {"Break": "break", "Clock out": "clock-out"},
    "may-go": {"Clock out": "clock-out"},
}


def driver_rows(day: State, trucks: Mapping[str, TruckRow]) -> list[DriverRow]:
    """Those who are not called in come last at each plant."""
    now, shifts = minute(day), dict[TruckKey, WorkedShift]()
    for shift in reversed(shifts_worked(day.scenario, day.plan)):
        key = shift.truck.key
        if key not in shifts or now < shift_at(day.scenario, shift.truck, shift.start).until:
            shifts[key] = shift
    rows = [
        _row(day, truck, trucks[day.names.id(truck.key)], shifts.get(truck.key))
        for truck in day.scenario.trucks
    ]
    homes = {plant.id: place for place, plant in enumerate(day.scenario.plants)}
    return sorted(rows, key=lambda x: (homes[x.home], NEVER if x.start is None else x.start))


def _row(day: State, truck: Truck, card: TruckRow, shift: WorkedShift | None) -> DriverRow:
    attendance, now = day.timelines.attendance, minute(day)
    since, off = attendance.at_work_since(truck), day.timelines.truck(truck.key).time_off(now)
    taken = [each for each in attendance.breaks if each.truck == truck.key]
    planned = [x for x in (shift.breaks if shift else ()) if not x.reported and x.end > now]
    planned = [
        x for x in planned if not any(x.start < each.end and each.start < x.end for each in taken)
    ]
    start, end = (shift.start, shift.end) if shift else (None, None)
    state: DriverState
    if off:
        state, start, end = "gone", since, off.since
    elif any(each.start <= now < each.end for each in taken):
        state = "on-break"
    elif since is not None:
        state = "in" if _has_work(day, truck, card) else "may-go"
    else:
        state = "not-called" if shift is None else "due" if now <= shift.end else "gone"
    if since is not None and not off and end is not None and end <= now:
        end = None  # they are still at work
    warnings = () if since is None or off else _warnings(day, truck, since, planned)
    return DriverRow(
        id=card.id,
        name=truck.driver,
        home=truck.home,
        state=state,
        start=start if since is None else since,
        end=end,
        breaks=[
            BreakRow(start=x.start, end=x.end, is_reported=x.reported) for x in taken + planned
        ],
        overtime=shift.overtime_minutes if shift else 0,
        warning=", ".join(warnings),
        actions=[] if day.now is None else _actions(day, card.id, state),
    )


def _has_work(day: State, truck: Truck, card: TruckRow) -> bool:
    if card.load or card.next_load:
        return True
    drives: list[Transfer] = [*day.plan.transfers, *day.timelines.truck(truck.key).transfers]
    return any(each.truck == truck.key and each.end > minute(day) for each in drives)


def _warnings(day: State, truck: Truck, since: int, planned: Sequence[Break]) -> Iterator[str]:
    now, show = minute(day), day.scenario.show_time
    if any(each.start <= now for each in planned):
        yield "break is due"
    if truck.overtime and (begins := since + truck.overtime.after) - now <= WARNED_AHEAD:
        yield f"overtime {'since' if begins <= now else 'from'} {show(begins)}"
    if truck.longest_day is not None and (ends := since + truck.longest_day) - now <= WARNED_AHEAD:
        yield f"longest day {'ended' if ends <= now else 'ends'} {show(ends)}"


def _actions(day: State, truck: str, state: DriverState) -> list[Action]:
    return [about_truck(day, truck, kind, label) for label, kind in _BUTTONS[state].items()]
