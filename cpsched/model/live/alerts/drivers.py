"""Alerts about trucks, their drivers and their reports."""

from collections.abc import Iterator

from cpsched.model.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.trucks.duties import Duty, duties_by_truck
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import break_start, breaks_owed
from cpsched.model.work import Load, Transfer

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
    work: list[Load | Transfer] = [*plan.loads, *plan.history, *plan.transfers]
    for key, duties in duties_by_truck(scenario, work, plan.now, EmptyDrives(scenario)).items():
        for duty in duties:
            if duty.has_facts and duty.end >= watch.now:
                for what in _overruns(watch, duty):
                    message = f"the driver of {watch.truck(key)} {what}"
                    yield Alert(kind="shift", message=message, home=key[0], vehicle=key[1])


def _overruns(watch: Watch, duty: Duty) -> Iterator[str]:
    show, ends, longest = watch.show, duty.shift.until, duty.truck.longest_day
    if duty.end > ends:
        yield f"will finish at {show(duty.end)}, {duty.end - ends} min after the end of the shift"
    elif longest is not None and duty.end - duty.start > longest:
        over = duty.end - duty.start - longest
        yield f"will finish at {show(duty.end)}, {over} min past the longest day"
    for owed in breaks_owed(watch.scenario, duty.truck, duty.shift):
        if break_start(owed, duty.busy()) is None:
            window = f"{show(owed.earliest)} and {show(owed.latest)}"
            yield f"has no time for the {owed.minutes} min break between {window}"
