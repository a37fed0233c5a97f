"""What the dispatcher should act on, worked out from the state and its new plan."""

from typing import get_args

from cpsched.model.alert import Alert, AlertKind
from cpsched.model.live.alerts import drivers, orders, pours, tickets, wet
from cpsched.model.live.alerts.watch import Watch
from cpsched.model.live.state import State
from cpsched.model.plan import Plan

_FINDERS = (
    pours.too_old,
    pours.short,
    pours.gaps,
    pours.pace,
    pours.stacking,
    pours.other_plant,
    wet.wet_loads,
    wet.waiting_loads,
    wet.stranded_loads,
    wet.too_much,
    drivers.overdue,
    drivers.shifts,
    drivers.call_ins,
    tickets.unplaced,
    tickets.doubtful,
    tickets.clashes,
    orders.required,
    orders.dropped,
    orders.late,
    orders.promises,
    orders.assigns,
    orders.unconfirmed,
    orders.passed_over,
)


def alerts(state: State, plan: Plan) -> tuple[Alert, ...]:
    """The most urgent kinds come first. A day with no `now` and no reports has none."""
    if plan.now is None and not state.has_reports:
        return ()
    watch, rank = Watch(state, plan, state.timelines.now), get_args(AlertKind).index
    found = (alert for finder in _FINDERS for alert in finder(watch))
    return tuple(sorted(found, key=lambda alert: rank(alert.kind)))
