"""The drivers' notice, and that a plan lists what they have reported."""

from collections.abc import Iterable, Iterator
from itertools import chain

from cpsched.checker.violation import Violation
from cpsched.model.live.attendance import need_notice
from cpsched.model.live.state import State
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Break, CallIn


def violations(state: State) -> Iterator[Violation]:
    """A stored plan that lists no call-ins was made when drivers had no notice."""
    plan, show, trucks = state.plan, state.base.show_time, state.scenario.trucks_by_key
    if plan.now is None:
        return
    for call in plan.calls if plan.call_ins and need_notice(state) else ():
        truck = trucks.get((call.home or "", call.vehicle or ""))
        is_sooner = call.now is not None and (call.was is None or call.now < call.was)
        if truck and is_sooner and (start := call.now or 0) < plan.now + truck.notice:
            what = f"is called in for {show(start)}, but needs {truck.notice} min of notice"
            message = f"the driver of vehicle {'/'.join(truck.key)} {what}"
            yield Violation(rule="notice", message=message, time=start)
    for each in plan.call_ins:
        if each.clocked_in and not each.reported and each.start > plan.now:
            what = f"has clocked in at {show(each.start)}, which is not yet past"
            message = f"the driver of vehicle {'/'.join(each.truck)} {what}"
            yield Violation(rule="event", message=message, time=each.start)
    listed = _reported([*plan.breaks, *plan.call_ins])
    if listed or any(each.clockings or each.breaks for each in state.fleet.trucks.values()):
        attendance = state.timelines.attendance
        known = _reported([*attendance.breaks, *chain(*attendance.clocked_in.values())])
        for key, start, _ in sorted(listed ^ known, key=lambda entry: entry[:2]):
            who = f"the driver of vehicle {'/'.join(key)} at {show(start)}"
            message = f"the plan and its log differ on what was reported of {who}"
            yield Violation(rule="event", message=message, time=start)


def _reported(entries: Iterable[Break | CallIn]) -> set[tuple[TruckKey, int, int | None]]:
    return {(each.truck, each.start, each.end) for each in entries if each.reported}
