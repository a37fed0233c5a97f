"""What is still to come obeys the day's events: promises, assigns and moves."""

from collections.abc import Iterator, Sequence

from cpsched.checker.pours import Pour
from cpsched.checker.violation import Violation, broke
from cpsched.model.live import movements
from cpsched.model.live.state import State
from cpsched.model.live.timelines import Assigned
from cpsched.model.work import Load


def violations(state: State, facts: Sequence[Load], pours: Sequence[Pour]) -> Iterator[Violation]:
    """A promise or an assign may be missed only if the plan has an alert that says so."""
    plan, served = state.plan, {pour.order.id: pour for pour in pours}
    told = {(alert.kind, alert.order) for alert in plan.alerts}
    for name, record in state.order_records.items():
        if record.promise is not None and name in state.orders and state.orders[name].wanted:
            is_told = ("promise", name) in told
            yield from _promise(state, name, record.promise, served.get(name), is_told)
    for name, truck, start in movements.assigns(state, facts, plan.now or 0):
        if ("assign", name) not in told:
            yield from _assign(state, name, Assigned(truck, start), served.get(name))
    driven = movements.transfers(state, facts, plan.now or 0) if state.fleet.trucks else ()
    ordered = {each for each in driven if each.ordered}
    for each in ordered ^ {each for each in plan.transfers if each.ordered}:
        what = "is ordered, but is not in the plan" if each in ordered else "was not ordered"
        message = f"the move of vehicle {each.vehicle} from {each.from_} to {each.to} {what}"
        yield Violation(rule="move", message=message, time=each.start)


def _promise(
    state: State, name: str, time: int, pour: Pour | None, is_told: bool
) -> Iterator[Violation]:
    show = state.scenario.show_time
    if pour is None:
        if not is_told:
            message = f"order {name} was promised for {show(time)}, and is left out with no alert"
            yield Violation(rule="promise", message=message, order=name, time=time)
    elif not pour.started and (first := pour.loads[0]).deliver != time:
        what = f"arrives at {show(first.deliver)}, but was promised for {show(time)}"
        if first.deliver < time:
            yield broke("promise", first, what)
        elif not is_told:
            yield broke("promise", first, f"{what}, and no alert says so")


def _assign(state: State, name: str, assigned: Assigned, pour: Pour | None) -> Iterator[Violation]:
    if pour is None or not pour.waiting:
        message = f"order {name} has its next load assigned, but none is planned"
        yield Violation(rule="assign", message=message, order=name)
        return
    load, show = min(pour.waiting, key=lambda load: load.start), state.scenario.show_time
    if assigned.truck and load.truck != assigned.truck:
        trucks = ["/".join(truck) for truck in (load.truck, assigned.truck)]
        yield broke("assign", load, f"is on {trucks[0]}, but was assigned to {trucks[1]}")
    if assigned.start is not None and load.start != assigned.start:
        what = f"starts at {show(load.start)}, but was assigned to start at {show(assigned.start)}"
        yield broke("assign", load, what, load.start)
