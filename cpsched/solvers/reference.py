"""What the two reference solvers share. They read the rules as the checker does."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from time import monotonic

from cpsched.model import rules
from cpsched.model.errors import InfeasibleError, InputError, LimitError
from cpsched.model.money import divide_up, exactly
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Vehicle
from cpsched.solvers.interface import Control, Outcome
from cpsched.solvers.reasons import left_out_of

_SECONDS_TO_EXPLAIN = 10.0

Clash = Callable[[Scenario, Control], bool]
"""Whether the scenario's required orders are proved not to fit. False if time ran out."""


class OutOfTimeError(Exception):
    """The deadline passed, or the search was told to stop."""


class UnsupportedError(InputError):
    """The scenario uses fields that this solver cannot plan with. Each problem names one."""


def check_time(control: Control) -> None:
    if control.remaining <= 0:
        raise OutOfTimeError


def beyond_the_paper(scenario: Scenario) -> frozenset[str]:
    """The fields in use for which it is not enough to count each plant's bays and like trucks."""
    return scenario.fleet_features - {"manufacture"}


def first_arrivals(order: Order) -> range:
    """The minutes at which the order's first load may arrive, by its window and its pin."""
    earliest, latest = order.window
    if order.pin and order.pin.time is not None:
        earliest, latest = max(earliest, order.pin.time), min(latest, order.pin.time)
    return range(earliest, latest + 1)


def may_come_from(order: Order, plant: str) -> bool:
    """Whether the order is to be planned, and its travel times and its pin allow that plant."""
    is_pinned_elsewhere = order.pin is not None and order.pin.plant not in (None, plant)
    return order.wanted and order.travel(plant) is not None and not is_pinned_elsewhere


def may_be_made(scenario: Scenario, order: Order, plant: Plant, trip: rules.TripTimes) -> bool:
    """Whether one load keeps the order's limits on time, and the plant's hours."""
    return (
        (order.release is None or trip.start >= order.release)
        and (order.finish_by is None or trip.leave <= order.finish_by)
        and (order.shelf_life is None or trip.leave - trip.start <= order.shelf_life)
        and rules.is_open(scenario, plant, trip.start, trip.depart)
    )


def decimal_places(amounts: Iterable[Decimal]) -> int:
    """Places enough to write each of the amounts exactly."""
    with exactly():
        return max([0, *(-int(amount.normalize().as_tuple().exponent) for amount in amounts)])


def trivial_bound(orders: Sequence[Order], objective: Objective) -> Decimal:
    """A bound that needs no search: every order served, with nothing deducted."""
    wanted = [order for order in orders if order.wanted]
    if objective is Objective.VEHICLES:
        return Decimal(any(order.must_serve for order in wanted))
    with exactly():
        if objective is Objective.VALUE:
            return sum((max(Decimal(0), order.full_value) for order in wanted), Decimal(0))
        if objective is Objective.QUANTITY:
            return sum((order.quantity for order in wanted if order.quantity), Decimal(0))
    return Decimal(len(wanted))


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
        """A load can take a truck to where it is needed, so with roaming the others may help."""
        others = scenario.orders if "roams" in scenario.fleet_features else ()
        names = {order.id for order in orders}
        optional = {"required": False, "pin": None}
        helping = (each.model_copy(update=optional) for each in others if each.id not in names)
        return scenario.model_copy(update={"orders": (*orders, *helping)})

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
        why = left_out_of(only(orders), ())[0]
        return InfeasibleError(f"required order {names[0]} cannot be served: {why.reason}", names)
    return InfeasibleError(
        f"these required orders cannot all be served: {', '.join(names)}. They compete for "
        f"{_fought_over(only(orders), control, clash)}; "
        "widen a window, add to the plant, or make one of them optional",
        names,
    )


def _fought_over(scenario: Scenario, control: Control, clash: Clash) -> str:
    """A resource is to blame if the orders clash even with all they want of the others."""
    required = [order for order in scenario.orders if order.must_serve]
    resources = ["bays", "vehicles", *["pumps"] * any(order.pump for order in required)]
    scarce = [each for each in resources if clash(_ample_but(scenario, each), control)]
    reach = [(o, p.id) for o in required for p in scenario.plants if o.travel(p.id)]
    since = min(rules.trip(order, plant, order.window[0]).start for order, plant in reach)
    plants = ", ".join(dict.fromkeys(plant for _, plant in reach))
    return f"the {' and '.join(scarce or resources)} of {plants} from {scenario.show_time(since)}"


def _ample_but(scenario: Scenario, resource: str) -> Scenario:
    """The scenario with one of everything else for each load that it could have."""
    smallest = min(filter(None, (kind.size for kind in scenario.truck_kinds)), default=None)
    loads = sum(
        order.load_count
        + (divide_up(order.quantity, smallest) if order.quantity and smallest else 0)
        for order in scenario.orders
    )

    def ample(plant: Plant) -> Plant:
        kinds = [Vehicle() if isinstance(item, str) else item for item in plant.vehicle_items]
        many = (x.model_copy(update={"id": None, "count": loads}) for x in kinds if x.how_many)
        changes = {"capacity": loads} if resource != "bays" else {}
        trucks = {"vehicles": tuple(dict.fromkeys(many))} if resource != "vehicles" else {}
        return plant.model_copy(update={**changes, **trucks})

    pumps = scenario.pumps if resource == "pumps" else dict.fromkeys(scenario.pumps, loads)
    return scenario.model_copy(
        update={"plants": tuple(map(ample, scenario.plants)), "pumps": pumps}
    )
