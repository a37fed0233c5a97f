"""The smallest change of each kind that lets an order in with no other dropped."""

from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, Decimal
from functools import cached_property
from typing import Literal

from pydantic import PrivateAttr

from cpsched.checker.checker import count_totals
from cpsched.dispatch.arguments import at_time
from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.explain import fleet_changes
from cpsched.dispatch.moves import Move, moves_between
from cpsched.dispatch.openings import beyond
from cpsched.dispatch.what_if import FEWEST_MOVES, Finding, Trial
from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import Amount
from cpsched.model.plan import Plan
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.solvers.assembly import checked
from cpsched.solvers.problem.spans import Window

Kind = Literal[
    "later",
    "earlier",
    "vehicle",
    "bay",
    "price",
    "size",
    "shift",
    "borrow",
    "pump",
    "call-in",
    "overtime",
]

_CENT = Decimal("0.01")
_PRICE_ROUNDS = 8
_HIGH_PRICE = Decimal(10**9)


class Remedy(Frozen):
    """`amount` is minutes outside the window, extra vehicles or bays at `plant`, extra units of
    `pump`, or the price. For the `vehicles` named it is their new size, the minutes added to their
    shifts or worked as overtime, the minutes taken off their drivers' notice, or how many of them
    come from another plant.

    With it the order arrives at `time` from `plant`, and the plan's value rises by `gain`.
    `cost` is what the trucks and their drivers then cost more, which `gain` allows for.
    `proved` is whether no smaller amount would do.
    """

    kind: Kind
    amount: Amount
    time: int
    plant: str
    gain: Amount
    moves: tuple[Move, ...]
    proved: bool
    vehicles: tuple[str, ...] = ()
    pump: str | None = None
    cost: Amount = Decimal(0)
    _evidence: tuple[Scenario, Plan] = PrivateAttr()

    def evidence(self) -> tuple[Scenario, Plan]:
        """The scenario with the remedy applied, and a checked plan for it that serves the order."""
        return self._evidence


class Remedies:
    """Remedies for a trial's order, in a plan that is worth `value`."""

    def __init__(self, trial: Trial, value: Decimal) -> None:
        self.trial, self.value = trial, value
        self.undecided: list[Kind] = []

    @cached_property
    def _vehicle_cost(self) -> Decimal:
        day = self.trial.day
        if not any(truck.has_costs for truck in day.scenario.truck_kinds):
            return Decimal(0)
        return count_totals(day.state, day.running).vehicle_cost or Decimal(0)

    def other_time(self, side: int, share: float) -> Iterator[Remedy]:
        kind: Kind = "later" if side > 0 else "earlier"
        (low, high), order = self.trial.window, self.trial.order
        edge = high if side > 0 else low

        def stretched(time: int) -> tuple[Trial, Window]:
            trial = self.trial.variant(at_time(order, min(low, time), max(high, time)))
            return trial, ((edge + 1, time) if side > 0 else (time, edge - 1))

        if self.trial.out_of_time():
            self.undecided.append(kind)
            return
        span = beyond((low, high), side)
        free = self.trial.elsewhere(span, side)
        if free is None and self.trial.out_of_time():
            self.undecided.append(kind)
            return
        trial, span = stretched(free.arrivals[0] if free else span[side > 0])
        found = trial.nearest(span, side, share)
        if made := found.made or trial.free(span, side):
            time = made.future[order.id][0].arrival
            yield self.remedy(kind, abs(time - edge), stretched(time)[0], made, found.proved)
        elif not found.proved:
            self.undecided.append(kind)

    def more(
        self, resource: Literal["vehicle", "bay"], window: Window, share: float
    ) -> Iterator[Remedy]:
        """The fewest extra at any one plant, up to one for each of the order's loads."""
        order, scenario = self.trial.order, self.trial.day.scenario
        plants = [self.trial.day.plants[each.site.id] for each in self.trial.openings.attempts]
        best: tuple[int, Trial, Draft, Plant] | None = None
        proved = True
        for plant in plants:
            low, high = (
                1,
                best[0] - 1 if best else self.trial.day.compiler.job(self.trial.key).loads,
            )
            while low <= high:
                if self.trial.out_of_time():
                    proved = False
                    break
                # If the most would not do, nor would fewer; so try that before halving.
                extra = (low + high) // 2 if best and best[3] is plant else high
                if resource == "bay":
                    larger = fleet_changes.with_more_bays(scenario, plant, extra)
                else:
                    larger = fleet_changes.with_more_trucks(scenario, plant, extra, order)
                trial, found = self.tried(larger, window, share / len(plants))
                if found.made:
                    best, high = (extra, trial, found.made, plant), extra - 1
                else:
                    low, proved = extra + 1, proved and found.proved
        if best:
            extra, trial, made, plant = best
            remedy = self.remedy(resource, extra, trial, made, proved or extra == 1)
            yield remedy.model_copy(update={"plant": plant.id})
        elif not proved:
            self.undecided.append(resource)

    def another_pump(self, window: Window, share: float) -> Iterator[Remedy]:
        if (pump := self.trial.order.pump) is None:
            return
        larger = fleet_changes.with_more_pumps(self.trial.day.scenario, pump, 1)
        trial, found = self.tried(larger, window, share)
        if found.made:
            remedy = self.remedy("pump", 1, trial, found.made, proved=True)
            yield remedy.model_copy(update={"pump": pump})
        elif not found.proved:
            self.undecided.append("pump")

    def tried(self, scenario: Scenario, window: Window, share: float) -> tuple[Trial, Finding]:
        """Whether the order fits in a scenario with other plants, trucks or pumps."""
        if self.trial.out_of_time():
            return self.trial, Finding(None, False)
        trial = self.trial.variant(scenario=scenario)
        if trial.day.scenario.fleet_features and not trial.keeps(self.trial.others):
            return trial, Finding(None, False)
        free = _free_near_request(trial, window)
        return trial, Finding(free, True) if free else trial.fit(window, FEWEST_MOVES, share)

    def price(self, found: Finding, solve: Callable[[Trial], Finding]) -> Remedy | None:
        """The least price at which a plan that `solve` finds is worth as much as the plan now.

        A penalty that is a share of the price makes the best plan depend on it. Then each plan's
        break-even price is tried a cent lower, until no plan pays there.
        """
        order, best, proved = self.trial.order, None, found.proved
        shares = any(step.share for step in (*order.early_penalty, *order.late_penalty))
        for _ in range(_PRICE_ROUNDS):
            price = self._break_even(order, found.made, shares) if found.made else None
            if found.made and price is not None and (best is None or price < best[0]):
                best = price, found.made
                if not shares or price == 0:
                    break
            elif best or order.full_value == _HIGH_PRICE:
                break
            if self.trial.out_of_time():
                proved = False
                break
            order = _priced(order, best[0] - _CENT if best else _HIGH_PRICE)
            found = solve(self.trial.variant(order))
            proved = found.proved
        else:
            proved = False
        if best is None:
            return None
        return self.remedy(
            "price", best[0], self.trial.variant(_priced(order, best[0])), best[1], proved
        )

    def _break_even(self, order: Order, made: Draft, shares: bool) -> Decimal | None:
        loads = made.plan.loads_by_order()[order.id]

        def worth(price: Decimal) -> Decimal:
            return rules.worth_of(_priced(order, price), loads)

        with exactly():
            short = self.value - made.totals.expected + worth(order.full_value) - worth(Decimal(0))
            if not shares:
                return short
            if short <= 0:
                return Decimal(0)
            kept = worth(Decimal(1)) - worth(Decimal(0))
            return (short / kept).quantize(_CENT, ROUND_CEILING) if kept > 0 else None

    def remedy(
        self, kind: Kind, amount: Decimal | int, trial: Trial, made: Draft, proved: bool
    ) -> Remedy:
        # It is checked again, against exactly this remedy.
        plan = checked(trial.day.state, made.plan.model_copy(update={"totals": None}))
        assert plan.totals is not None
        first = made.future[trial.name][0]
        with exactly():
            gain = plan.totals.expected - self.value
            cost = (plan.totals.vehicle_cost or 0) - self._vehicle_cost
        remedy = Remedy(
            kind=kind,
            amount=Decimal(amount),
            time=first.arrival,
            plant=first.plant,
            gain=gain,
            cost=cost,
            moves=moves_between(trial.day.scenario, self.trial.others, made.schedule),
            proved=proved,
        )
        remedy._evidence = trial.day.state.scenario, plan
        return remedy


def _free_near_request(trial: Trial, window: Window) -> Draft | None:
    low, high = window
    asked = min(max(trial.order.requested, low), high)
    sides = (trial.free((asked, high), 1), trial.free((low, asked - 1), -1))
    return max(filter(None, sides), key=lambda made: made.totals.expected, default=None)


def _priced(order: Order, price: Decimal) -> Order:
    return order.model_copy(update={"value": price, "unit_value": None})
