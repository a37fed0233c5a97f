"""The rules for each order: its loads, their times and their pace."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from cpsched.model import rules, underway
from cpsched.model.checks.violation import Violation, broke
from cpsched.model.money import plain
from cpsched.model.order import Order
from cpsched.model.plan import Breach, Load, Plan
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario


def violations(scenario: Scenario, plan: Plan) -> Iterator[Violation]:
    orders = {order.id: order for order in scenario.orders}
    plants = {plant.id: plant for plant in scenario.plants}
    served = plan.loads_by_order()
    for name, loads in served.items():
        if name not in orders:
            yield broke("order", loads[0], "is not in the scenario")
            continue
        pour = _Pour(scenario, plan, orders[name], loads)
        yield from pour.violations()
        for load in loads:
            if load.plant not in plants or not orders[name].travel(load.plant):
                yield broke("plant", load, f"may not come from plant {load.plant}")
            elif not plan.has_started(load):
                yield from _load(scenario, orders[name], plants[load.plant], load)
    for order in orders.values():
        if order.must_serve and order.id not in served:
            message = f"order {order.id} is required but not served"
            yield Violation(rule="required", message=message, order=order.id)
    for entry in plan.unserved:
        if entry.order in served:
            yield broke("unserved", served[entry.order][0], "is also listed as unserved")
    for breach in plan.breaches:
        if breach.order not in served or not plan.has_started(served[breach.order][0]):
            message = f"order {breach.order} is listed among the breaches but is not under way"
            yield Violation(rule="breach", message=message, order=breach.order, load=breach.load)


@dataclass
class _Pour:
    scenario: Scenario
    plan: Plan
    order: Order
    loads: Sequence[Load]

    def violations(self) -> Iterator[Violation]:
        if self.plan.has_started(self.loads[0]):
            listed = [each for each in self.plan.breaches if each.order == self.order.id]
            yield from self._rest_of_the_loads(listed)
            yield from self._breaches_are_so(listed)
        else:
            listed = []
            yield from self._all_the_loads()
            yield from self._first_arrival()
        yield from self._pace({each.load for each in listed if each.kind == "gap"})
        yield from self._finish()

    def _all_the_loads(self) -> Iterator[Violation]:
        due = dict(enumerate(rules.quantities(self.order), 1))
        if sorted(load.load for load in self.loads) != list(due):
            yield self._miscounted(f"{len(due)} are ordered")
            return
        for load in self.loads:
            if load.quantity not in (None, due[load.load]):
                what = f"carries {plain(load.quantity or 0)}, not {plain(due[load.load] or 0)}"
                yield broke("quantity", load, what)

    def _rest_of_the_loads(self, listed: Sequence[Breach]) -> Iterator[Violation]:
        started = [load for load in self.loads if self.plan.has_started(load)]
        waiting = [load for load in self.loads if not self.plan.has_started(load)]
        due = underway.still_due(self.order, started)
        numbers = {load.load for load in waiting}
        stops_short = any(breach.kind == "unfinished" for breach in listed)
        repeats = len({load.load for load in self.loads}) < len(self.loads)
        if repeats or not numbers <= due.keys() or (len(numbers) < len(due) and not stops_short):
            yield self._miscounted(f"{len(due)} are due after the {len(started)} started")
            return
        if stops_short and len(numbers) == len(due):
            yield broke("breach", self.loads[-1], "finishes a pour that is listed as unfinished")
        for load in waiting:
            if load.quantity not in (None, due[load.load]):
                what = f"carries {plain(load.quantity or 0)}, not {plain(due[load.load] or 0)}"
                yield broke("quantity", load, what)

    def _miscounted(self, wanted: str) -> Violation:
        numbers = ", ".join(str(load.load) for load in self.loads)
        return broke("loads", self.loads[-1], f"ends a pour of loads {numbers}, where {wanted}")

    def _breaches_are_so(self, listed: Sequence[Breach]) -> Iterator[Violation]:
        most = self.order.least_step + self.order.max_gap
        over = {b.load: max(0, b.deliver - a.deliver - most) for a, b in pairwise(self.loads)}
        for breach in listed:
            true = over.get(breach.load, 0)
            if breach.kind == "gap" and (breach.minutes != true or not true):
                message = (
                    f"order {breach.order}, load {breach.load} is listed as {breach.minutes} min "
                    f"past max_gap, but is {true} min past"
                )
                yield Violation(
                    rule="breach", message=message, order=breach.order, load=breach.load
                )

    def _first_arrival(self) -> Iterator[Violation]:
        show, first, pin = self.scenario.show_time, self.loads[0], self.order.pin
        earliest, latest = self.order.window
        if not earliest <= first.deliver <= latest:
            what = f"arrives at {show(first.deliver)}, outside {show(earliest)} to {show(latest)}"
            yield broke("window", first, what)
        if pin and pin.time is not None and first.deliver != pin.time:
            what = f"arrives at {show(first.deliver)} but is pinned to {show(pin.time)}"
            yield broke("pin", first, what)
        if pin and pin.plant not in (None, first.plant):
            yield broke("pin", first, f"comes from {first.plant} but is pinned to {pin.plant}")

    def _pace(self, excused: set[int]) -> Iterator[Violation]:
        plant, least = self.loads[0].plant, self.order.least_step
        most = least + self.order.max_gap
        for before, load in pairwise(self.loads):
            if self.plan.has_started(before) and self.plan.has_started(load):
                continue
            if load.plant != plant:
                what = f"comes from {load.plant}, but the pour began from {plant}"
                yield broke("one_plant", load, what)
            step = load.deliver - before.deliver
            if least <= step <= most:
                continue
            when = self.scenario.show_time(load.deliver)
            what = f"arrives at {when}, {step} min after the load before"
            if step < least:
                yield broke("spacing", load, f"{what}; the least is {least}")
            elif load.load not in excused:
                yield broke("max_gap", load, f"{what}; the most is {most}")

    def _finish(self) -> Iterator[Violation]:
        show, last, limit = self.scenario.show_time, self.loads[-1], self.order.finish_by
        if limit is not None and last.leave > limit and not self.plan.has_started(last):
            what = f"is unloaded at {show(last.leave)}, after finish_by {show(limit)}"
            yield broke("finish_by", last, what, last.leave)


def _load(scenario: Scenario, order: Order, plant: Plant, load: Load) -> Iterator[Violation]:
    show = scenario.show_time
    for name, due in rules.trip(order, plant.id, load.deliver)._asdict().items():
        given = getattr(load, name)
        if given != due:
            what = f"has {name} at {show(given)}, but its arrival puts that at {show(due)}"
            yield broke("times", load, what, given)
    if order.release is not None and load.start < order.release:
        what = f"starts at {show(load.start)}, before its release at {show(order.release)}"
        yield broke("release", load, what, load.start)
    if order.shelf_life is not None and load.leave - load.start > order.shelf_life:
        what = f"is {load.leave - load.start} min old at {show(load.leave)}"
        yield broke("shelf_life", load, f"{what}; it keeps {order.shelf_life}", load.leave)
    if not rules.is_open(scenario, plant, load.start, load.depart):
        what = f"is made from {show(load.start)} to {show(load.depart)}, when {plant.id} is shut"
        yield broke("hours", load, what, load.start)
