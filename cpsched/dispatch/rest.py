"""The rest of a day as an ordinary scenario with holds, which the solver can take."""

from collections.abc import Collection, Iterable, Mapping
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from cpsched.dispatch.state import Day
from cpsched.model.order import Order, Pin, Step
from cpsched.model.plan import Assignment
from cpsched.solvers.interface import Hold

Future = Mapping[str, Assignment]
"""For each order, the plant and arrivals of its loads that have not started."""


def as_planned(day: Day) -> dict[str, Assignment]:
    """The future that the running plan intends."""
    return {
        name: Assignment(name, loads[0].plant, tuple(load.deliver for load in loads))
        for name, loads in day.waiting.items()
        if name in day.orders
    }


def through_last_breach(day: Day, rest: Assignment) -> int:
    """How many of a pour's coming loads there are, up to the last that breaks its pace."""
    order = day.orders[rest.order]
    steps = pairwise((day.started[rest.order][-1].deliver, *rest.arrivals))
    most = order.least_step + order.max_gap
    return max((load for load, (a, b) in enumerate(steps, 1) if b - a > most), default=0)


def at_time(order: Order, earliest: int, latest: int) -> Order:
    """The order with another window."""
    window = {"earliest": earliest, "latest": latest, "max_early": None, "max_late": None}
    return order.model_copy(update=window)


def worthless(order: Order) -> Order:
    """The order with its rules as they are, and no value, penalty or cost."""
    nothing = dict.fromkeys(("value", "gap_penalty", "travel_cost"), Decimal(0))
    free = {"unit_value": None, "early_penalty": (), "late_penalty": ()}
    return order.model_copy(update={**nothing, **free})


class Wanted(NamedTuple):
    """The running plan's arrivals for an order's loads, and how many loads it lacks."""

    reference: Assignment | None
    extra: int


class Rest:
    """What is left to decide, starting from `future`. Orders not in `only` stay as it has them.

    A pour under way keeps the number of loads that `future` gives it, and their times up to its
    last breach. The loads after those are one required order, which must hold the pace.
    """

    def __init__(self, day: Day, future: Future, only: Collection[str] | None = None) -> None:
        self.day = day
        self.settled: dict[str, Assignment] = {}
        self.start: list[Assignment] = []
        self.wanted: dict[str, Wanted] = {}
        orders = []
        for name, order in day.orders.items():
            planned = future.get(name)
            if only is not None and name not in only:
                if planned:
                    self.settled[name] = planned
            elif name not in day.started:
                orders.append(self._from_now(order))
                self.start += [planned] if planned else []
                self.wanted[name] = self._wanted(name, 0, order.load_count)
            elif planned and (remainder := self._remainder(order, planned)):
                orders.append(remainder)
        plants = [
            p.model_copy(update={"vehicles": len(day.fleets[p.id])}) for p in day.plants.values()
        ]
        changed = {"plants": tuple(plants), "orders": tuple(orders)}
        self.scenario = day.scenario.model_copy(update=changed)
        self.holds = [*day.holds(), *self._already_used()]
        for each in self.settled.values():
            self.holds += day.holds_of(each.order, each.plant, each.arrivals)

    def future(self, decided: Iterable[Assignment]) -> dict[str, Assignment]:
        """The whole future, given the solver's answer for this scenario."""
        whole = dict(self.settled)
        for each in decided:
            before = whole[each.order].arrivals if each.order in whole else ()
            whole[each.order] = Assignment(each.order, each.plant, before + each.arrivals)
        return whole

    def _from_now(self, order: Order) -> Order:
        now = self.day.now
        if now is None or (order.release is not None and order.release >= now):
            return order
        return order.model_copy(update={"release": now})

    def _remainder(self, order: Order, planned: Assignment) -> Order | None:
        name, plant = order.id, planned.plant
        fixed = through_last_breach(self.day, planned)
        if fixed:
            self.settled[name] = Assignment(name, plant, planned.arrivals[:fixed])
        if not (free := planned.arrivals[fixed:]):
            return None
        self.start.append(Assignment(name, plant, free))
        self.wanted[name] = self._wanted(name, fixed, len(planned.arrivals))
        last = planned.arrivals[fixed - 1] if fixed else self.day.started[name][-1].deliver
        soonest = last + order.least_step
        # The first step's gap is charged as lateness. It is asked for too early ever to count as
        # on time, and its release holds it back.
        grace = self.day.scenario.on_time_within + 1
        release = soonest - order.manufacture - (order.travel(plant) or (0, 0))[0]
        fields = {
            "requested": soonest - grace,
            "late_penalty": (Step(after=grace, rate=order.gap_penalty),),
            "release": release if order.release is None else max(release, order.release),
            "gap_penalty": order.gap_penalty,
            "travel_cost": order.travel_cost,
            "quantity": None,
            "load_size": None,
            "loads": len(free),
            "pin": Pin(plant=plant),
        }
        remainder = at_time(worthless(order), soonest - grace, soonest + order.max_gap)
        return self._from_now(remainder.model_copy(update=fields))

    def _wanted(self, name: str, first: int, last: int) -> Wanted:
        if name not in self.day.waiting:
            return Wanted(None, last - first)
        loads = [slot.was for slot in self.day.slots(name)[first:last]]
        extra = loads.count(None)
        while loads and loads[-1] is None:
            loads.pop()
        past = (self.day.now or 0) - 1  # no load can keep this, so it stands for a voided one
        arrivals = tuple(load.deliver if load else past for load in loads)
        plant = self.day.waiting[name][0].plant
        return Wanted(Assignment(name, plant, arrivals) if arrivals else None, extra)

    def _already_used(self) -> list[Hold]:
        """A hold in the past for each vehicle used so far, so that the peak counts it."""
        day = self.day
        if day.now is None or not day.facts:
            return []
        since = min(load.start for load in day.facts)
        used = (plant for plant, name in sorted(day.named) if name in day.fleets.get(plant, ()))
        return [Hold(plant, "vehicle", since, day.now) for plant in used]
