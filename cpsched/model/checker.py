"""The independent checker: it knows the scenario's fields and no solver."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.model.money import exactly, plain
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.plan import Load, Plan, Totals
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario


class Violation(Frozen):
    """One broken rule."""

    rule: str
    message: str
    order: str | None = None
    load: int | None = None
    time: int | None = None


class Verdict(Frozen):
    """Every rule that a plan breaks, and its totals as the checker counts them."""

    violations: tuple[Violation, ...]
    totals: Totals

    @property
    def ok(self) -> bool:
        return not self.violations


def check(scenario: Scenario, plan: Plan) -> Verdict:
    """Hold a plan to every rule of the scenario."""
    totals = count_totals(scenario, plan)
    found = (*_Checker(scenario, plan).violations(), *_claims(plan, totals))
    return Verdict(violations=found, totals=totals)


def count_totals(scenario: Scenario, plan: Plan) -> Totals:
    served = plan.loads_by_order()
    value, count, on_time = Decimal(0), 0, 0
    with exactly():
        for order in scenario.orders:
            loads = served.get(order.id)
            if loads and order.travel(loads[0].plant):
                value += rules.worth(order, loads[0].plant, [load.deliver for load in loads])
                count += 1
                on_time += rules.on_time(scenario, order, loads[0].deliver)
    vehicles = len({(load.plant, load.vehicle) for load in plan.loads})
    return Totals(value=value, count=count, on_time=on_time, vehicles=vehicles)


def _claims(plan: Plan, totals: Totals) -> Iterator[Violation]:
    """What the plan says of itself must be so."""
    claimed = [(stage.objective, stage.value) for stage in plan.stages]
    if plan.totals:
        claimed += [(objective, plan.totals.of(objective)) for objective in Objective]
    for objective, figure in dict.fromkeys(claimed):
        if figure != totals.of(objective):
            true = plain(totals.of(objective))
            message = f"the plan gives {objective} as {plain(figure)}, but it is {true}"
            yield Violation(rule="totals", message=message)
    for stage in plan.stages:
        if stage.objective.sign * (stage.bound - stage.value) < 0:
            yield Violation(rule="bound", message=f"{stage.objective} is past its own bound")
        elif stage.status == "optimal" and stage.bound != stage.value:
            message = f"{stage.objective} is called optimal but is short of its bound"
            yield Violation(rule="status", message=message)
    if plan.status == "optimal" and any(stage.status != "optimal" for stage in plan.stages):
        yield Violation(rule="status", message="the plan is called optimal but a stage is not")


@dataclass
class _Checker:
    scenario: Scenario
    plan: Plan

    def violations(self) -> Iterator[Violation]:
        orders = {order.id: order for order in self.scenario.orders}
        plants = {plant.id: plant for plant in self.scenario.plants}
        served = self.plan.loads_by_order()
        for name, loads in served.items():
            if name not in orders:
                yield self._broke("order", loads[0], "is not in the scenario")
                continue
            yield from self._pour(orders[name], loads)
            for load in loads:
                if load.plant in plants and orders[name].travel(load.plant):
                    yield from self._load(orders[name], plants[load.plant], load)
                else:
                    yield self._broke("plant", load, f"may not come from plant {load.plant}")
        for order in orders.values():
            if order.must_serve and order.id not in served:
                message = f"order {order.id} is required but not served"
                yield Violation(rule="required", message=message, order=order.id)
        for entry in self.plan.unserved:
            if entry.order in served:
                yield self._broke("unserved", served[entry.order][0], "is also listed as unserved")
        yield from self._resources(plants)

    def _broke(self, rule: str, load: Load, what: str, time: int | None = None) -> Violation:
        return Violation(
            rule=rule,
            message=f"order {load.order}, load {load.load} {what}",
            order=load.order,
            load=load.load,
            time=load.deliver if time is None else time,
        )

    def _pour(self, order: Order, loads: Sequence[Load]) -> Iterator[Violation]:
        show, first, last = self.scenario.show_time, loads[0], loads[-1]
        if [load.load for load in loads] != list(range(1, order.load_count + 1)):
            numbers = ", ".join(str(load.load) for load in loads)
            what = f"ends a pour of loads {numbers}, where {order.load_count} are ordered"
            yield self._broke("loads", last, what)
        else:
            for load, due in zip(loads, rules.quantities(order), strict=True):
                if load.quantity is not None and load.quantity != due:
                    what = f"carries {plain(load.quantity)}, not {plain(due or 0)}"
                    yield self._broke("quantity", load, what)
        earliest, latest = order.window
        if not earliest <= first.deliver <= latest:
            what = f"arrives at {show(first.deliver)}, outside {show(earliest)} to {show(latest)}"
            yield self._broke("window", first, what)
        if order.pin and order.pin.time is not None and first.deliver != order.pin.time:
            what = f"arrives at {show(first.deliver)} but is pinned to {show(order.pin.time)}"
            yield self._broke("pin", first, what)
        if order.pin and order.pin.plant not in (None, first.plant):
            what = f"comes from {first.plant} but is pinned to {order.pin.plant}"
            yield self._broke("pin", first, what)
        if order.finish_by is not None and last.leave > order.finish_by:
            what = f"is unloaded at {show(last.leave)}, after finish_by {show(order.finish_by)}"
            yield self._broke("finish_by", last, what, last.leave)
        for before, load in pairwise(loads):
            step, most = load.deliver - before.deliver, order.least_step + order.max_gap
            what = f"arrives at {show(load.deliver)}, {step} min after the load before"
            if load.plant != first.plant:
                what_plant = f"comes from {load.plant}, but the pour began from {first.plant}"
                yield self._broke("one_plant", load, what_plant)
            if step < order.least_step:
                yield self._broke("spacing", load, f"{what}; the least is {order.least_step}")
            if step > most:
                yield self._broke("max_gap", load, f"{what}; the most is {most}")

    def _load(self, order: Order, plant: Plant, load: Load) -> Iterator[Violation]:
        show = self.scenario.show_time
        for name, due in rules.trip(order, plant.id, load.deliver)._asdict().items():
            given = getattr(load, name)
            if given != due:
                what = f"has {name} at {show(given)}, but its arrival puts that at {show(due)}"
                yield self._broke("times", load, what, given)
        if order.release is not None and load.start < order.release:
            what = f"starts at {show(load.start)}, before its release at {show(order.release)}"
            yield self._broke("release", load, what, load.start)
        if order.shelf_life is not None and load.leave - load.start > order.shelf_life:
            what = f"is {load.leave - load.start} min old at {show(load.leave)}"
            yield self._broke("shelf_life", load, f"{what}; it keeps {order.shelf_life}", load.leave)
        if not rules.is_open(self.scenario, plant, load.start, load.depart):
            what = f"is made from {show(load.start)} to {show(load.depart)}, when {plant.id} is shut"
            yield self._broke("hours", load, what, load.start)

    def _resources(self, plants: dict[str, Plant]) -> Iterator[Violation]:
        """Each load names a real bay and vehicle, and none of those does two things at once."""
        fleets = {name: set(plant.vehicle_names) for name, plant in plants.items()}
        uses: dict[tuple[str, str, str], list[tuple[int, int, Load]]] = defaultdict(list)
        for load in self.plan.loads:
            if load.plant not in plants:
                continue
            if load.vehicle not in fleets[load.plant]:
                what = f"is on vehicle {load.vehicle}, which {load.plant} does not have"
                yield self._broke("vehicle", load, what, load.start)
            held = rules.vehicle_held_from(self.scenario, load.start, load.depart)
            uses["vehicle", load.plant, load.vehicle].append((held, load.back, load))
            if load.depart > load.start:
                if load.bay is None or not 1 <= load.bay <= plants[load.plant].capacity:
                    what = f"has none of {load.plant}'s {plants[load.plant].capacity} bays"
                    yield self._broke("bay", load, what, load.start)
                else:
                    uses["bay", load.plant, str(load.bay)].append((load.start, load.depart, load))
        for (kind, plant, name), spans in uses.items():
            holder: tuple[int, Load] | None = None
            for since, until, load in sorted(spans, key=lambda span: span[:2]):
                if holder and since < min(holder[0], until):
                    show, (free, other) = self.scenario.show_time, holder
                    what = (
                        f"needs {kind} {plant}/{name} at {show(since)}, but order {other.order}, "
                        f"load {other.load} holds it until {show(free)}"
                    )
                    yield self._broke(f"{kind}_overlap", load, what, since)
                if holder is None or until > holder[0]:
                    holder = until, load
