"""A plan beside its scenario, with the look-ups that every view of it needs."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from cpsched.checker.checker import count_totals, worths
from cpsched.model import rules
from cpsched.model.decisions import decisions_of
from cpsched.model.live.batching import Batch, next_batches
from cpsched.model.live.carried import state_of
from cpsched.model.live.state import State
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.plan import Breach, Change, Estimate, Plan, Totals
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.model.work import Load, Transfer
from cpsched.views.absences import Away, spells_away
from cpsched.views.text import shift_in_words

SERVES_NO_ORDER = "cancelled or voided"
_LEAST_AHEAD, _DEVIATIONS_AHEAD = 5, 3
"""A first load is early by design by up to so many minutes, or deviations of its drive."""


@dataclass(frozen=True)
class Day:
    """`scenario` is given as the user has it. The plan's events are then folded into it."""

    scenario: Scenario
    plan: Plan
    checked_totals: Totals | None = None
    folded: State | None = None
    """The state, if the caller has it already."""

    def __post_init__(self) -> None:
        state = state_of(self.folded or self.scenario, self.plan)
        for name, value in (("folded", state), ("scenario", state.scenario), ("plan", state.plan)):
            object.__setattr__(self, name, value)

    @property
    def state(self) -> State:
        assert self.folded is not None
        return self.folded

    @cached_property
    def totals(self) -> Totals:
        return self.checked_totals or self.plan.totals or count_totals(self.state, self.plan)

    @cached_property
    def is_real_fleet(self) -> bool:
        """Whether the scenario has more to it than like trucks that go home after each load."""
        return bool(self.scenario.fleet_features or self.plan.transfers)

    @cached_property
    def roams(self) -> bool:
        """Whether any truck is ever away from its home plant."""
        return bool(self.plan.transfers) or not all(load.is_round_trip for load, _ in self.trips)

    @cached_property
    def has_sizes(self) -> bool:
        return "size" in self.scenario.fleet_features

    @cached_property
    def has_costs(self) -> bool:
        return not self.scenario.fleet_features.isdisjoint(
            ("cost", "time_cost", "transfer_cost", "overtime")
        )

    @property
    def has_drivers(self) -> bool:
        """Whether any truck has its driver's name."""
        return any(truck.driver for truck in self.scenario.trucks)

    @property
    def has_overtime(self) -> bool:
        return "overtime" in self.scenario.fleet_features

    @cached_property
    def orders(self) -> dict[str, Order]:
        return {order.id: order for order in self.scenario.orders}

    @cached_property
    def wanted(self) -> list[Order]:
        """The orders that are served or should be: all but those in `set_aside`."""
        return [x for x in self.scenario.orders if x.wanted or x.id in self.served]

    @cached_property
    def set_aside(self) -> list[Order]:
        """The orders that are on hold or cancelled, and have no load."""
        return [x for x in self.scenario.orders if not x.wanted and x.id not in self.served]

    @cached_property
    def set_aside_title(self) -> str:
        is_any_finished = any(self.status(order) == "finished" for order in self.set_aside)
        return "Held, cancelled or finished" if is_any_finished else "Held or cancelled"

    def status(self, order: Order) -> str:
        if self.state.record(order.id).is_finished:
            return "finished"
        return "on hold" if order.status == "hold" else order.status

    @cached_property
    def just_ahead(self) -> set[str]:
        """The orders whose first load comes a few minutes early, as a margin for its drive."""
        names: set[str] = set()
        if noise := self.plan.noise:
            for name, (first, *_) in self.served.items():
                reach = _DEVIATIONS_AHEAD * noise.drive * (first.deliver - first.depart)
                early = self.orders[name].requested - first.deliver if name in self.orders else 0
                names |= {name} if 0 < early <= max(_LEAST_AHEAD, int(reach)) else set()
        return names

    @cached_property
    def ahead_of_time(self) -> int:
        """How many of those are too early to count as on time."""
        firsts = ((self.orders[name], self.served[name][0].deliver) for name in self.just_ahead)
        return sum(not rules.on_time(self.scenario, *first) for first in firsts)

    def timing(self, name: str) -> str:
        """How a served order's first arrival differs from the requested time, if it does."""
        late = self.served[name][0].deliver - self.orders[name].requested
        return shift_in_words(late, "late", "to spare" if name in self.just_ahead else "early")

    @cached_property
    def estimates(self) -> dict[str, Estimate]:
        """Those that differ from what was ordered."""
        differing = (x for x in self.plan.estimates if {x.unload_factor, x.drive_factor} != {1})
        return {each.order: each for each in differing if each.order in self.orders}

    def estimate_in_words(self, name: str) -> str:
        """Such as `placing 15 m³/h, ordered 36`. Empty if all is as ordered."""
        if (seen := self.estimates.get(name)) is None:
            return ""
        words = []
        if seen.rate and seen.ordered_rate and seen.rate != seen.ordered_rate:
            details = self.orders[name].details or self.scenario.defaults.get("details", {})
            unit = self.scenario.unit or details.get("unit", "m³")
            rate = plain(round(seen.rate, 0) or seen.rate)
            has_tickets = any(load.ticket for load in self.served.get(name, ()))
            verb = "placing" if has_tickets else "usually places"
            words.append(f"{verb} {rate} {unit}/h, ordered {plain(seen.ordered_rate)}")
        elif seen.unload_factor != 1:
            words.append(f"unloading takes {_longer(seen.unload_factor)}")
        if seen.drive_factor != 1:
            words.append(f"drives take {_longer(seen.drive_factor)}")
        return "; ".join(words)

    @cached_property
    def served(self) -> dict[str, list[Load]]:
        return self.plan.loads_by_order()

    @cached_property
    def worths(self) -> dict[str, Decimal]:
        return worths(self.state, self.plan)

    @cached_property
    def trips(self) -> list[tuple[Load, bool]]:
        """Every load that takes a truck, by start, and whether it serves an order."""
        trips = [(load, True) for load in self.plan.loads]
        trips += [(load, False) for load in self.plan.history]
        return sorted(trips, key=lambda trip: trip[0].start)

    def serves(self, load: Load) -> bool:
        return not self.plan.history or load not in self._history

    @cached_property
    def _history(self) -> set[Load]:
        return set(self.plan.history)

    @cached_property
    def away(self) -> list[Away]:
        return spells_away(self.state)

    @cached_property
    def next_batches(self) -> list[Batch]:
        """On a re-planned day, the next few loads to make, plant by plant."""
        by_plant = {} if self.plan.now is None else next_batches(self.scenario, self.plan)
        return [batch for own in by_plant.values() for batch in own]

    @cached_property
    def other_breaches(self) -> list[Breach]:
        """The breaches that no alert tells of, as in a plan that was stored without alerts."""
        told = {(alert.kind, alert.order) for alert in self.plan.alerts}
        kinds = {"gap": "gap", "unfinished": "short"}
        reserved = {(load.order, load.load) for load in self.plan.loads if load.reserved}
        untold = (x for x in self.plan.breaches if (kinds[x.kind], x.order) not in told)
        return [x for x in untold if x.kind != "gap" or (x.order, x.load) not in reserved]

    @cached_property
    def has_reports(self) -> bool:
        return any(load.reported for load, _ in self.trips)

    @cached_property
    def reasons(self) -> dict[str, str]:
        """Why each unserved order is. A plan made by hand may give none, so they are worked out."""
        given = {entry.order: entry.reason for entry in self.plan.unserved}
        left_out = [order.id for order in self.wanted if order.id not in self.served]
        if self.plan.now is None and not given.keys() >= set(left_out):
            from cpsched.solvers import reasons

            found = reasons.left_out_of(self.scenario, decisions_of(self.plan))
            given = {entry.order: entry.reason for entry in found} | given
        return {name: given.get(name, "the plan gives no reason") for name in left_out}

    @cached_property
    def plants(self) -> dict[str, str]:
        """Each order's plant: the one that makes its first load, else the nearest that may."""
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
    def is_first_plan(self) -> bool:
        """Whether it has loads to come, and there was no plan for them to differ from."""
        plan = self.plan
        is_all_new = bool(plan.changes) and all(each.was is None for each in plan.changes)
        return (
            is_all_new and bool(plan.stages) and "changes" not in (x.name for x in plan.priorities)
        )

    @cached_property
    def changes(self) -> tuple[Change, ...]:
        return () if self.is_first_plan else self.plan.changes

    def kind_of(self, change: Change) -> str:
        is_spare = change.kind == "cancelled" and self.state.record(change.order).is_finished
        return "not needed" if is_spare else change.kind

    @cached_property
    def _changes(self) -> dict[tuple[str, int], Change]:
        return {(change.order, change.load): change for change in self.changes}

    def change_to(self, load: Load) -> str | None:
        """How a replan changed a load that serves an order."""
        if (change := self._changes.get((load.order, load.load))) is None:
            return None
        return "made again" if change.kind == "voided" else change.kind

    def reason_for(self, load: Load) -> str | None:
        """Why it did."""
        change = self._changes.get((load.order, load.load))
        return change.because or None if change else None

    def truck_of(self, work: Load | Transfer) -> Truck:
        """The truck that does a load or a transfer. One that has left the fleet is a plain one."""
        return self.scenario.trucks_by_key.get(work.truck) or Truck(*work.truck)

    def truck_name(self, truck: TruckKey) -> str:
        return "/".join(truck) if len(self.scenario.plants) > 1 else truck[1]

    def name_at_plant(self, load: Load) -> str:
        """The load's truck, in a row that names its plant. Its home is said if trucks roam."""
        return self.truck_name(load.truck) if self.roams else load.vehicle

    def label(self, order: str) -> str:
        """An order's free text. One that was cancelled may no longer be in the scenario."""
        return (self.orders[order].label or "") if order in self.orders else ""

    def pump(self, order: str) -> str | None:
        return self.orders[order].pump if order in self.orders else None

    @cached_property
    def details(self) -> dict[str, dict[str, str]]:
        """Each order's details. The plan keeps those of an order that has left the scenario."""
        own = self.scenario.details
        return {name: x for name, x in self.plan.details.items() if name not in self.orders} | own

    def details_in_words(self, order: str) -> str:
        details = self.details.get(order, {})
        return "; ".join(f"{name}: {text}" for name, text in details.items() if text)

    def quantity(self, load: Load) -> Decimal | None:
        """What to batch. A plan made by hand may leave that to the scenario."""
        order = self.orders.get(load.order)
        if load.quantity is not None or order is None:
            return load.quantity
        pour = self.served.get(load.order, [])
        if self.is_real_fleet and load in pour:
            return rules.carried(order, [self.truck_of(each) for each in pour])[pour.index(load)]
        amounts = rules.quantities(order)
        return amounts[load.load - 1] if 0 < load.load <= len(amounts) else None

    @cached_property
    def load_counts(self) -> dict[str, int]:
        """The loads of each order. Small trucks or a resize make more than it would suggest."""
        counts = {order.id: order.load_count - order.plus for order in self.scenario.orders}
        for load in self.plan.loads:
            counts[load.order] = max(counts.get(load.order, 0), load.load)
        return counts

    def load_of(self, load: Load) -> str:
        """A load's place in its pour, as in `2 of 5`."""
        if load.order not in self.load_counts:
            return str(load.load)
        return f"{load.load} of {max(self.load_counts[load.order], load.load)}"

    def remark(self, load: Load) -> str:
        """Why the load must not be batched or poured as it stands, if there is such a reason."""
        if not self.serves(load):
            is_spare = self.state.record(load.order).is_finished
            return load.status or ("not needed: pour finished" if is_spare else SERVES_NO_ORDER)
        if not load.reserved:
            return ""
        is_will_call = load.order in self.orders and self.orders[load.order].status == "will-call"
        return "reserved: will-call" if is_will_call else "reserved: plus load"


def _longer(factor: Decimal) -> str:
    return f"{abs(factor - 1):.0%} {'longer' if factor > 1 else 'less'}"
