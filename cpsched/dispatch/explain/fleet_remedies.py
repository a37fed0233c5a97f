"""Remedies that change trucks which the producer already has: their size, hours, notice or plant.

The change is first made to every truck that could use it. If the order then fits, the change is
taken back from each truck that the new plan does not need it on.
"""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal

from cpsched.checker.checker import check
from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.explain import fleet_changes
from cpsched.dispatch.explain.fleet_changes import Alteration
from cpsched.dispatch.explain.remedies import Kind, Remedies, Remedy
from cpsched.dispatch.what_if import Finding
from cpsched.model import rules
from cpsched.model.parsing.dates import NEVER
from cpsched.model.scenario import Scenario
from cpsched.model.truck_names import with_truck_at
from cpsched.model.vehicle import Truck, TruckKey
from cpsched.solvers.problem.spans import Window

LONGEST_OVERTIME = 240
_SIZES_TRIED, _TRUCKS_TO_LEND = 4, 4


class FleetRemedies:
    """Each method takes the share of the time left that it may use."""

    def __init__(self, remedies: Remedies, window: Window) -> None:
        self.remedies, self.window, self.trial = remedies, window, remedies.trial
        day, self.order = self.trial.day, self.trial.order
        self.scenario, self.plan = day.scenario, day.running
        in_service = (truck for truck in day.scenario.trucks if truck.key not in day.gone)
        self.able = [truck for truck in in_service if self.order.needs <= truck.tags]

    def larger_truck(self, share: float) -> Iterator[Remedy]:
        """Trucks whose planned loads would grow with them are left as they are."""
        loads = (load for load in self.plan.loads if not self.plan.has_started(load))
        sizes = {truck.key: truck.size for truck in self.able if truck.size}
        full = {x.truck for x in loads if x.quantity in (None, sizes.get(x.truck))}
        for size in self._sizes():
            keys = [key for key, own in sizes.items() if own < size and key not in full]
            alter = fleet_changes.resized(size)
            if made := self._tried(keys, alter, share / _SIZES_TRIED).made:
                yield from self._on_fewest("size", size, keys, alter, made, proved=False)
                return

    def sooner_call_in(self, share: float) -> Iterator[Remedy]:
        """Drivers who are not yet at work come in with less than their notice."""
        day = self.trial.day
        waiting = [
            x
            for x in self.able
            if day.drivers.ready.get(x.key, -NEVER) > (day.now or 0) + x.pre_trip
        ]
        most = max((truck.notice for truck in waiting), default=0)
        yield from self._fewest_minutes("call-in", waiting, fleet_changes.less_notice, most, share)

    def longer_shift(self, share: float) -> Iterator[Remedy]:
        """Overtime, for drivers who have a rate for it; or else a shift that is longer at both
        ends."""
        paid = [x for x in self.able if x.overtime and fleet_changes.later_end(1)(x)]
        later, longer = fleet_changes.later_end, fleet_changes.longer_day
        found = [*self._fewest_minutes("overtime", paid, later, LONGEST_OVERTIME, share)]
        limited = [truck for truck in self.able if longer(1)(truck)]
        yield from found or self._fewest_minutes("shift", limited, longer, LONGEST_OVERTIME, share)

    def _fewest_minutes(
        self,
        kind: Kind,
        trucks: Sequence[Truck],
        alter: Callable[[int], Alteration],
        most: int,
        share: float,
    ) -> Iterator[Remedy]:
        """By bisection."""
        keys = [truck.key for truck in trucks]
        low, high, best, proved = 1, most, None, True
        while keys and low <= high:
            minutes = (low + high) // 2 if best else high
            found = self._tried(keys, alter(minutes), share / 5)
            if found.made:
                best, high = (minutes, found.made), minutes - 1
            else:
                low, proved = minutes + 1, proved and found.proved
        if best:
            yield from self._on_fewest(kind, best[0], keys, alter(best[0]), best[1], proved=proved)
        elif not proved:
            self.remedies.undecided.append(kind)

    def borrowed_truck(self, share: float) -> Iterator[Remedy]:
        """Trucks of other plants may roam; or else an idle one is based at the order's plant."""
        near = [self.trial.day.plants[each.site.id] for each in self.trial.openings.attempts]
        away = [x for x in self.able if not x.roams and any(x.home != plant.id for plant in near)]
        keys = [truck.key for truck in away if self.scenario.transfer_times[truck.home]]
        if made := self._tried(keys, _roaming, share / 2).made:
            yield from self._on_fewest("borrow", None, keys, _roaming, made, proved=False)
            return
        for truck in self._idle(away) if self.scenario.fleet_features else ():
            plant = next(plant for plant in near if plant.id != truck.home)
            lent = with_truck_at(self.scenario, truck.key, plant.id)
            trial, found = self.remedies.tried(lent, self.window, share / 2 / _TRUCKS_TO_LEND)
            if found.made:
                remedy = self.remedies.remedy("borrow", 1, trial, found.made, proved=True)
                yield remedy.model_copy(update={"vehicles": self._names([truck.key])})
                return

    def _sizes(self) -> list[Decimal]:
        """The fleet's own sizes, and the order's load if that is not half as large again."""
        sizes = sorted({truck.size for truck in self.scenario.truck_kinds if truck.size})
        load = max(filter(None, rules.quantities(self.order)), default=None)
        if not sizes or load is None:
            return []
        useful = [size for size in sizes[1:] if size < load]
        useful += [load] * (sizes[0] < load and 2 * load <= 3 * sizes[-1])
        return useful[::-1][:: -(-len(useful) // _SIZES_TRIED) or 1][::-1]

    def _idle(self, trucks: Sequence[Truck]) -> list[Truck]:
        """One of each kind of those that have no work all day, the largest first."""
        used = {load.truck for load in self.plan.loads}
        used |= {each.truck for each in self.plan.events} | self.trial.day.trips.keys()
        kinds = {(x.size, x.starts, x.ends): x for x in reversed(trucks) if x.key not in used}
        return sorted(kinds.values(), key=lambda truck: -(truck.size or 0))[:_TRUCKS_TO_LEND]

    def _tried(self, keys: Sequence[TruckKey], alter: Alteration, share: float) -> Finding:
        if not keys:
            return Finding(None, True)
        changed = fleet_changes.with_trucks_altered(self.scenario, set(keys), alter)
        return self.remedies.tried(changed, self.window, share)[1]

    def _on_fewest(
        self,
        kind: Kind,
        amount: Decimal | int | None,
        keys: Sequence[TruckKey],
        alter: Alteration,
        made: Draft,
        *,
        proved: bool,
    ) -> Iterator[Remedy]:
        """The remedy, on the trucks that need it. With no `amount`, it is how many those are."""
        plan = made.plan.model_copy(update={"totals": None})

        def altered(chosen: Sequence[TruckKey]) -> Scenario:
            return fleet_changes.with_trucks_altered(self.scenario, set(chosen), alter)

        busy = {load.truck for load in set(plan.loads) ^ set(self.plan.loads)}
        needed = [key for key in keys if key in busy]
        if not check(altered(needed), plan).ok:
            needed = list(keys)
        for key in list(needed):
            fewer = [other for other in needed if other != key]
            if not self.trial.out_of_time() and check(altered(fewer), plan).ok:
                needed = fewer
        if needed:
            trial = self.trial.variant(scenario=altered(needed))
            proved = proved or (amount is None and len(needed) == 1)
            remedy = self.remedies.remedy(kind, amount or len(needed), trial, made, proved=proved)
            yield remedy.model_copy(update={"vehicles": self._names(needed)})

    def _names(self, keys: Sequence[TruckKey]) -> tuple[str, ...]:
        return tuple("/".join(key) if len(self.scenario.plants) > 1 else key[1] for key in keys)


def _roaming(truck: Truck) -> dict[str, bool]:
    return {"roams": True}
