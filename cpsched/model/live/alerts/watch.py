"""A re-planned day, arranged for finding alerts, and the words that they share."""

from collections.abc import Iterator, Sequence
from decimal import Decimal

from cpsched.model.alert import Alert, AlertKind
from cpsched.model.live.state import State
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Load


class Watch:
    def __init__(self, state: State, plan: Plan, now: int) -> None:
        self.state, self.scenario, self.past = state, state.scenario, state.timelines
        self.plan, self.now, self.show = plan, now, state.base.show_time
        self.orders, self.pours = state.expected.orders, plan.loads_by_order()

    def under_way(self) -> Iterator[tuple[Order, Sequence[Load]]]:
        """The pours that have a started load, and a load that is not yet back."""
        for name, loads in self.pours.items():
            is_open = any(load.back >= self.now for load in loads)
            if is_open and name in self.orders and any(map(self.plan.has_started, loads)):
                yield self.orders[name], loads

    def truck(self, key: TruckKey) -> str:
        """`N1`, or `truck 3` where a bare number would be unclear."""
        name = self.state.names.id(key)
        return f"truck {name}" if name.isdecimal() else name

    def driver(self, key: TruckKey) -> str:
        truck = self.scenario.trucks_by_key.get(key)
        name = f" ({truck.driver})" if truck and truck.driver else ""
        return f"the driver of {self.truck(key)}{name}"

    def amount(self, order: str, quantity: Decimal) -> str:
        return f"{plain(quantity)} {self.state.unit_of(order)}"


def about(kind: AlertKind, load: Load, message: str, takers: Sequence[str] = ()) -> Alert:
    return Alert(
        kind=kind,
        message=message,
        order=load.order,
        load=load.load,
        home=load.home,
        vehicle=load.vehicle,
        takers=tuple(takers),
    )
