"""What the dispatcher should act on, worked out from a scenario and a re-planned day."""

from typing import get_args

from cpsched.model.live.alert import Alert, AlertKind
from cpsched.model.live.alerts import drivers, orders, pours, wet
from cpsched.model.live.alerts.watch import Watch
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario

_FINDERS = (
    pours.too_old,
    pours.short,
    pours.gaps,
    pours.other_plant,
    wet.wet_loads,
    wet.early_loads,
    drivers.overdue,
    drivers.shifts,
    drivers.unplaced_tickets,
    orders.required,
    orders.promises,
    orders.assigns,
    orders.unconfirmed,
)


def alerts(scenario: Scenario, plan: Plan) -> tuple[Alert, ...]:
    """The most urgent kinds come first. A plan with no `now` has none."""
    if plan.now is None:
        return ()
    watch, rank = Watch(scenario, plan, plan.now), get_args(AlertKind).index
    found = (alert for finder in _FINDERS for alert in finder(watch))
    return tuple(sorted(found, key=lambda alert: rank(alert.kind)))
