"""A served order as the plan has it, with what each load should carry."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import repeat

from cpsched.model import rules, underway
from cpsched.model.live.estimates import Expected
from cpsched.model.live.state import State
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.quantities import Filling, delivered
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck
from cpsched.model.work import Load

_PLAIN_TRUCK = Truck("", "")


@dataclass
class Pour:
    """`loads` are first to last. `started` are the facts among them, and `waiting` the rest."""

    scenario: Scenario
    plan: Plan
    order: Order
    loads: Sequence[Load]
    is_plain: bool
    """Whether the scenario has like trucks that go home."""
    put_off_at: int
    expected: Expected

    def __post_init__(self) -> None:
        self.started: Sequence[Load] = ()
        self.waiting = self.loads
        if self.plan.now is not None:
            self.started = self._weighed([*filter(self.plan.has_started, self.loads)])
            self.waiting = [load for load in self.loads if not self.plan.has_started(load)]

    def truck(self, load: Load) -> Truck | None:
        """The load's truck, or None if the scenario has no such truck."""
        return self.scenario.trucks_by_key.get(load.truck)

    @cached_property
    def filling(self) -> Filling:
        """What the waiting loads should carry. A plan may send a remainder that is rounding."""
        trucks = self._trucks(self.waiting)
        rounded = rules.fill(self.order, trucks, self.started)
        if len(trucks) - rounded.needed <= self.order.plus:
            return rounded
        exact = rules.fill(self.order, trucks, self.started, rounds=False)
        return exact if exact.is_complete else rounded

    def unloadings(self) -> Iterator[int]:
        """The minutes that each waiting load should spend at the site."""
        if self.is_plain:
            return repeat(self.order.unload, len(self.waiting))
        filled = zip(self._trucks(self.waiting), self.filling.amounts, strict=True)
        return (rules.unloading(self.order, truck, amount) for truck, amount in filled)

    def risk(self) -> Decimal:
        if not self.waiting or (risk := self.expected.risk(self.order.id)) is None:
            return Decimal(0)
        return rules.risk_of(self.order, risk, self.loads, lambda x: not self.plan.has_started(x))

    def worth(self) -> Decimal:
        """A pour that is left unfinished loses the share of its value that is not delivered."""
        order, loads = self.order, self.loads
        worth = rules.worth_of(order, loads, self.expected.drives_vary)
        if not self.started:
            return worth
        with exactly():
            return worth - underway.value_forgone(order, self._delivering())

    def quantity(self) -> Decimal:
        """The order's quantity or, if the pour is left unfinished, what it delivers."""
        whole = self.order.quantity or Decimal(0)
        return min(whole, delivered(self.order, self._delivering())) if self.started else whole

    def _delivering(self) -> Sequence[Load]:
        """The loads, less the `plus` load, each with a quantity where the trucks decide it."""
        if self.is_plain:
            return self.loads
        needed = self.filling.needed
        return [*self.started, *map(_carrying, self.waiting[:needed], self.filling.amounts)]

    def _weighed(self, started: list[Load]) -> list[Load]:
        """A started load that does not say what it carries has what its truck would take."""
        if self.is_plain or all(load.quantity is not None for load in started):
            return started
        made: list[Load] = []
        for load, truck in zip(started, self._trucks(started), strict=True):
            (amount,) = rules.carried(self.order, [truck], made)
            made.append(_carrying(load, amount or (self.order.quantity and Decimal(0))))
        return made

    def _trucks(self, loads: Sequence[Load]) -> list[Truck]:
        if self.is_plain:
            return [_PLAIN_TRUCK] * len(loads)
        return [self.truck(load) or _PLAIN_TRUCK for load in loads]


def _carrying(load: Load, amount: Decimal | None) -> Load:
    return load if load.quantity is not None else load.model_copy(update={"quantity": amount})


def pours_of(state: State) -> list[Pour]:
    """The scenario's orders that the plan has loads for."""
    expected, plan = state.expected, state.plan
    scenario, orders = expected.scenario, expected.orders
    served, is_plain = plan.loads_by_order().items(), not scenario.fleet_features
    return [
        Pour(scenario, plan, orders[name], loads, is_plain, state.record(name).put_off_at, expected)
        for name, loads in served
        if name in orders
    ]
