"""Who must be phoned about a new plan."""

from collections.abc import Iterator

from cpsched.dispatch.because import Because
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.plan import Call, Plan
from cpsched.model.quantities import still_due
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load

WORTH_A_CALL = 10
"""A customer is phoned if an arrival moves by so many minutes."""


def calls(day: RestOfDay, plan: Plan, because: Because) -> tuple[Call, ...]:
    """Customers come first, and the soonest of each kind first."""

    def soonest(call: Call) -> int:
        return min(time for time in (call.was, call.now) if time is not None)

    customers, drivers = _customers(day, plan, because), _drivers(day, plan, because)
    return (*sorted(customers, key=soonest), *sorted(drivers, key=soonest))


def _customers(day: RestOfDay, plan: Plan, because: Because) -> Iterator[Call]:
    """One who has no time from a plan expects the requested one, and has one call if it is late."""
    before, after, past = day.running.loads_by_order(), plan.loads_by_order(), day.state.timelines
    news = {event.subject for event in day.state.news}
    for name, order in day.orders.items():
        old, new = before.get(name, []), after.get(name, [])
        if order.status != "firm":
            continue
        arrived = sum(past.has_done(load, "deliver") for load in past.pours[name].made)
        was, now = (next(iter(loads[arrived:]), None) for loads in (old, new))
        if now and now.reserved:
            continue
        if was and not was.reserved and (arrived or ("order", name) not in news):
            told = was.deliver
            if now is None and not still_due(order, new):
                continue
        elif name in day.booked and (now or name not in day.running.owed):
            told = day.promises.get(name, order.requested)
            if now and now.deliver <= order.deadline and not was and name not in day.running.owed:
                continue
        else:
            continue
        is_back_in = name in day.running.owed
        if now is None or is_back_in or abs(now.deliver - told) >= WORTH_A_CALL:
            why = because.changed(name, was) if old else _NO_ROOM
            yield Call(order=name, was=told, now=now and now.deliver, because=why)


_NO_ROOM = "there is no room for it in its window"


def _drivers(day: RestOfDay, plan: Plan, because: Because) -> Iterator[Call]:
    """Those who are not at work, and whose start is not the one that they were told. The reason is
    that of the first load that they had, or now have."""
    attendance, trucks = day.state.timelines.attendance, day.scenario.trucks_by_key
    ahead = (x for x in reversed(plan.call_ins) if day.now is None or x.start >= day.now)
    before, after = attendance.told, {each.truck: each.start for each in ahead}
    planned = {(load.order, load.load): load for load in day.state.timelines.coming}
    had, has = _first_loads(day.running), _first_loads(plan)
    for key in sorted(before.keys() | after.keys()) if attendance.has_told else ():
        was, now, old, new = before.get(key), after.get(key), had.get(key), has.get(key)
        is_in = key in trucks and attendance.at_work_since(trucks[key]) is not None
        if was == now or is_in or attendance.was_due(key) or key in day.gone:
            continue
        if new and now is not None and (old is None or was is None or now < was):
            why = because.changed(new.order, planned.get((new.order, new.load)))
        elif old:
            why = because.changed(old.order, old)
        else:
            continue
        yield Call(home=key[0], vehicle=key[1], was=was, now=now, because=why)


def _first_loads(plan: Plan) -> dict[TruckKey, Load]:
    """Each truck's first load that is still to start."""
    loads = sorted(plan.loads, key=lambda load: load.start, reverse=True)
    return {load.truck: load for load in loads if not plan.has_started(load)}
