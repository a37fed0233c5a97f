"""Alerts about trucks, their drivers and their reports."""

from collections.abc import Iterator

from cpsched.model.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.trucks.breaks import break_times, breaks_due
from cpsched.model.trucks.duties import Duty, duties_by_truck
from cpsched.model.trucks.empty_drives import EmptyDrives

OVERDUE_AFTER = 15
"""A step is well past due after this many minutes."""

_SHIFT_FIELDS = frozenset(("starts", "ends", "longest_day", "break"))
_AWAITED = {
    "depart": "leaving {plant}",
    "deliver": "arriving at {order}",
    "leave": "leaving {order}",
    "back": "being back at {to}",
}


def overdue(watch: Watch) -> Iterator[Alert]:
    """A truck on site may not report that it has begun to pour, so it is awaited only to leave."""
    for own in watch.past.trucks.values():
        load = own.loads[-1] if own.loads else None
        if not load or not load.ticket or own.breakdown(watch.now):
            continue
        step, due = watch.past.awaited(load) or ("back", watch.now)
        if step == "pour":
            step, due = "leave", due + watch.past.usual(load, "leave")
        if watch.now - due >= OVERDUE_AFTER:
            what = _AWAITED[step].format(plant=load.plant, order=load.order, to=load.to)
            message = (
                f"{watch.truck(load.truck)} has not reported {what}, which was due at "
                f"{watch.show(due)}, {watch.now - due} min ago"
            )
            yield about("overdue", load, message)


def shifts(watch: Watch) -> Iterator[Alert]:
    plan, scenario = watch.plan, watch.scenario
    if not scenario.fleet_features & _SHIFT_FIELDS:
        return
    for key, duties in duties_by_truck(
        scenario, plan.work, plan.now, EmptyDrives(scenario)
    ).items():
        for duty in duties:
            if duty.has_facts and duty.end >= watch.now:
                for what in _overruns(watch, duty):
                    message = f"{watch.driver(key)} {what}"
                    yield Alert(kind="shift", message=message, home=key[0], vehicle=key[1])


def _overruns(watch: Watch, duty: Duty) -> Iterator[str]:
    show, ends, longest = watch.show, duty.shift.until, duty.truck.longest_day
    if duty.end > ends:
        yield f"will finish at {show(duty.end)}, {duty.end - ends} min after the end of the shift"
    elif longest is not None and duty.end - duty.start > longest:
        over = duty.end - duty.start - longest
        yield f"will finish at {show(duty.end)}, {over} min past the longest day"
    listed = [each for each in watch.plan.breaks if each.truck == duty.truck.key]
    for due in breaks_due(watch.scenario, duty, duty.start, listed, watch.now):
        minutes, earliest, latest = due.stated
        is_next = due.is_missed and due.owed.latest + minutes > watch.now
        is_over = duty.end <= due.owed.latest
        if is_next or break_times([due.owed], duty.busy()) is None:
            when = f"between {show(earliest)} and {show(latest)}"
            when = when if earliest <= latest else f"by {show(latest)}"
            instead = f", and takes it at {show(due.owed.latest)}" * (is_next and not is_over)
            yield f"has no time for the {minutes} min break {when}{instead}"


def call_ins(watch: Watch) -> Iterator[Alert]:
    """The drivers who are wanted sooner than they were told, or who were not told to come."""
    attendance, trucks, show = watch.past.attendance, watch.scenario.trucks_by_key, watch.show
    if watch.plan.now is None or not attendance.need_notice:
        return
    ahead = (each for each in watch.plan.call_ins if each.start >= watch.now)
    for key, each in sorted({x.truck: x for x in reversed([*ahead])}.items()):
        told = attendance.told.get(key)
        if key not in trucks or attendance.at_work_since(trucks[key]) is not None:
            continue
        if not attendance.was_due(key) and (told is None or each.start < told):
            was = "was not told to come" if told is None else f"was told {show(told)}"
            message = f"{watch.driver(key)} is wanted at {show(each.start)}, and {was}"
            yield Alert(kind="call-in", message=message, home=key[0], vehicle=key[1])
