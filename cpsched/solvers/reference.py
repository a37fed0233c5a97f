"""What the two reference solvers share. None of it decides whether a plan is feasible."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from time import monotonic

from cpsched.model import rules
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.money import exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Control, Outcome
from cpsched.solvers.reasons import left_out_of

_SECONDS_TO_EXPLAIN = 10.0

Clash = Callable[[Scenario, Control], bool]
"""Whether the scenario's required orders are proved not to fit. False if time ran out."""


class OutOfTimeError(Exception):
    """The deadline passed, or the search was told to stop."""


def check_time(control: Control) -> None:
    if control.remaining <= 0:
        raise OutOfTimeError


def money_places(scenario: Scenario) -> int:
    """Decimal places enough to write any worth of the scenario exactly."""
    with exactly():
        amounts = [
            amount.normalize()
            for order in scenario.orders
            for amount in (
                order.full_value,
                order.gap_penalty,
                order.travel_cost,
                *(
                    step.rate * order.full_value / 100 if step.share else step.rate
                    for step in (*order.early_penalty, *order.late_penalty)
                ),
            )
        ]
    return max([0, *(-int(amount.as_tuple().exponent) for amount in amounts)])


def trivial_bound(orders: Sequence[Order], objective: Objective) -> Decimal:
    """A bound that needs no search: every order served, with nothing deducted."""
    if objective is Objective.VEHICLES:
        return Decimal(any(order.must_serve for order in orders))
    if objective is Objective.VALUE:
        with exactly():
            return sum((max(Decimal(0), order.full_value) for order in orders), Decimal(0))
    return Decimal(len(orders))


def serving_nothing(scenario: Scenario, objectives: Sequence[Objective]) -> Outcome:
    """The answer of a search that ended before it had any plan."""
    if any(order.must_serve for order in scenario.orders):
        raise LimitError(
            "the search ended before a plan was found that serves the required orders; "
            "allow more time, or use --solver cpsat"
        )
    return Outcome((), tuple(trivial_bound(scenario.orders, each) for each in objectives))


def conflict(scenario: Scenario, control: Control, clash: Clash) -> InfeasibleError:
    """The error for required orders known not to fit: a few that conflict, and over what."""
    control = replace(control, deadline=min(control.deadline, monotonic() + _SECONDS_TO_EXPLAIN))

    def only(orders: Sequence[Order]) -> Scenario:
        return scenario.model_copy(update={"orders": tuple(orders)})

    orders = sorted((o for o in scenario.orders if o.must_serve), key=lambda o: o.requested)
    run = len(orders)
    while run > 1 and control.remaining > 0:
        run, at = (run + 1) // 2, 0
        while at < len(orders) and control.remaining > 0:
            rest = orders[:at] + orders[at + run :]
            if rest and clash(only(rest), control):
                orders = rest
            else:
                at += run
    names = [order.id for order in orders]
    if len(orders) == 1:
        (why,) = left_out_of(only(orders), ())
        return InfeasibleError(f"required order {names[0]} cannot be served: {why.reason}", names)
    return InfeasibleError(
        f"these required orders cannot all be served: {', '.join(names)}. They compete for "
        f"{_fought_over(only(orders), control, clash)}; "
        "widen a window, add to the plant, or make one of them optional",
        names,
    )


def _fought_over(scenario: Scenario, control: Control, clash: Clash) -> str:
    """A resource is to blame if the orders clash even with all they want of the other."""
    loads = sum(order.load_count for order in scenario.orders)

    def clash_with_ample(field: str) -> bool:
        plants = tuple(plant.model_copy(update={field: loads}) for plant in scenario.plants)
        return clash(scenario.model_copy(update={"plants": plants}), control)

    others = {"bays": "vehicles", "vehicles": "capacity"}
    scarce = [name for name, other in others.items() if clash_with_ample(other)] or list(others)
    reach = [(o, p.id) for o in scenario.orders for p in scenario.plants if o.travel(p.id)]
    since = min(rules.trip(order, plant, order.window[0]).start for order, plant in reach)
    plants = ", ".join(dict.fromkeys(plant for _, plant in reach))
    return f"the {' and '.join(scarce)} of {plants} from {scenario.show_time(since)}"
