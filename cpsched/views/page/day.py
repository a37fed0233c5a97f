"""A checked plan beside its scenario, with the look-ups that every part of the page needs."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from cpsched.model import rules
from cpsched.model.decisions import decisions_of
from cpsched.model.order import Order
from cpsched.model.plan import Load, Plan, Totals
from cpsched.model.scenario import Scenario
from cpsched.solvers import reasons
from cpsched.views.absences import Away, spells_away


@dataclass(frozen=True)
class Day:
    scenario: Scenario
    plan: Plan
    totals: Totals

    @cached_property
    def orders(self) -> dict[str, Order]:
        return {order.id: order for order in self.scenario.orders}

    @cached_property
    def served(self) -> dict[str, list[Load]]:
        return self.plan.loads_by_order()

    @cached_property
    def trips(self) -> list[tuple[Load, bool]]:
        """Every load that takes a truck, by start, and whether it serves an order."""
        trips = [(load, True) for load in self.plan.loads]
        trips += [(load, False) for load in self.plan.history]
        return sorted(trips, key=lambda trip: trip[0].start)

    @cached_property
    def away(self) -> list[Away]:
        return spells_away(self.scenario, self.plan)

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Why each unserved order is. A plan made by hand may give none, so they are worked out."""
        given = {entry.order: entry.reason for entry in self.plan.unserved}
        left_out = [name for name in self.orders if name not in self.served]
        if self.plan.now is None and not given.keys() >= set(left_out):
            found = reasons.left_out_of(self.scenario, decisions_of(self.plan))
            given = {entry.order: entry.reason for entry in found} | given
        return {name: given.get(name, "the plan gives no reason") for name in left_out}

    @cached_property
    def homes(self) -> dict[str, str]:
        """Each order's plant: the one that serves it, else the nearest that may."""
        return {
            name: self.served[name][0].plant if name in self.served else self._nearest(order)
            for name, order in self.orders.items()
        }

    def _nearest(self, order: Order) -> str:
        def drive(plant: str) -> float:
            travel = order.travel(plant)
            return travel[0] if travel else float("inf")

        return min((plant.id for plant in self.scenario.plants), key=drive)

    @cached_property
    def _changes(self) -> dict[tuple[str, int], str]:
        return {(change.order, change.load): change.kind for change in self.plan.changes}

    def change_to(self, load: Load) -> str | None:
        """How a replan changed a load that serves an order."""
        kind = self._changes.get((load.order, load.load))
        return "made again" if kind == "voided" else kind

    def truck(self, plant: str, vehicle: str) -> str:
        return f"{plant}/{vehicle}" if len(self.scenario.plants) > 1 else vehicle

    def label(self, order: str) -> str:
        """An order's free text. One that was cancelled is no longer in the scenario."""
        return (self.orders[order].label or "") if order in self.orders else ""

    def quantity(self, load: Load) -> Decimal | None:
        """What to batch. A plan made by hand may leave that to the scenario."""
        if load.quantity is not None or load.order not in self.orders:
            return load.quantity
        amounts = rules.quantities(self.orders[load.order])
        return amounts[load.load - 1] if 0 < load.load <= len(amounts) else None

    def load_of(self, load: Load) -> str:
        """A load's place in its pour, as in `2 of 5`."""
        if load.order not in self.orders:
            return str(load.load)
        # A pour that was resized under way can take more loads than its quantity suggests.
        numbers = (each.load for each in self.served.get(load.order, ()))
        return f"{load.load} of {max(self.orders[load.order].load_count, load.load, *numbers)}"
