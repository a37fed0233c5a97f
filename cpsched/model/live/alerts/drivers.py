"""Alerts about trucks, their drivers and their reports."""

from collections.abc import Iterator

from cpsched.model import underway
from cpsched.model.live.alert import Alert
from cpsched.model.live.alerts.watch import Watch, about
from cpsched.model.live.ticketed import durations
from cpsched.model.plan import Load, Transfer
from cpsched.model.trucks.duties import Duty, duties_by_truck
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import break_start, breaks_owed
from cpsched.model.trucks.vehicle import Truck

OVERDUE_AFTER = 15
"""A step is well past due after this many minutes."""

_SHIFT_FIELDS = frozenset(("starts", "ends", "longest_day", "break"))
_NEXT_STEP = {
    "start": ("depart", "leaving {plant}"),
    "depart": ("deliver", "arriving at {order}"),
    "deliver": ("leave", "leaving {order}"),
    "pour": ("leave", "leaving {order}"),
    "leave": ("back", "being back at {to}"),
}


def overdue(watch: Watch) -> Iterator[Alert]:
    breakdowns = (event for event in watch.plan.events if event.kind == "down")
    down = {(x.plant, x.vehicle) for x in breakdowns if x.until is None or x.until > watch.now}
    for load in (*watch.plan.loads, *watch.plan.history):
        last = next((step for step in reversed(load.reported) if step != "eta"), "back")
        if last == "back" or load.back < watch.now or load.order not in watch.orders:
            continue
        step, words = _NEXT_STEP[last]
        truck = underway.truck_of(watch.scenario, *load.truck)
        is_expected = "eta" in load.reported and load.deliver > watch.now
        if getattr(load, step) != watch.now or truck in down or is_expected:
            continue
        if watch.now - (due := _due(watch, load, last, step)) >= OVERDUE_AFTER:
            what = words.format(plant=load.plant, order=load.order, to=load.to)
            message = (
                f"{watch.truck(load.truck)} has not reported {what}, which was due at "
                f"{watch.show(due)}, {watch.now - due} min ago"
            )
            yield about("overdue", load, message)


def _due(watch: Watch, load: Load, last: str, step: str) -> int:
    ticket = watch.state.tickets.get(load.ticket or "")
    truck = watch.scenario.trucks_by_key.get(load.truck) or Truck(*load.truck)
    minutes = durations(watch.orders[load.order], truck, load.plant, load.to, load.quantity)
    due: int = (load.begins if step == "leave" else getattr(load, last)) + minutes[step]
    return ticket.eta if step == "deliver" and ticket and ticket.eta is not None else due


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


def unplaced_tickets(watch: Watch) -> Iterator[Alert]:
    """News of a ticket may come before the report of its batching."""
    for number in sorted(watch.state.tickets.keys() - watch.state.trucks_of_tickets.keys()):
        ticket = watch.state.tickets[number]
        if ticket.status != "void":
            known = {"order": ticket.order, "truck": ticket.vehicle, "time": ticket.times()}
            lacking = " or ".join(name for name, given in known.items() if not given)
            message = f"ticket {number} has no {lacking} yet, so its load is not counted"
            yield Alert(kind="ticket", message=message, order=ticket.order, vehicle=ticket.vehicle)
