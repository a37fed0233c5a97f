"""Small days to ask about, and every way to finish one, found by trying them all."""

from collections import Counter
from decimal import Decimal
from itertools import accumulate, pairwise, product
from random import Random
from typing import NamedTuple

from cpsched.checker.checker import count_totals
from cpsched.model import rules
from cpsched.model.decisions import per_load
from cpsched.model.layout import lay_out
from cpsched.model.plan import Assignment, Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.past import Hold
from tests.support.enumeration import fits, use_of, ways
from tests.support.tiny import tiny_fields

_LONGEST_BREACH = 30
_AHEAD = 120


def yard(*orders, vehicles=1, capacity=1, plant=None, **top):
    """One plant. A load takes 10 minutes to make, 10 out, 10 to unload and 10 back."""
    return Scenario.model_validate(
        {
            "plant": {"capacity": capacity, "vehicles": vehicles, **(plant or {})},
            "defaults": {"manufacture": 10, "outbound": 10, "unload": 10, "value": 100},
            "orders": list(orders),
            **top,
        }
    )


def planned(scenario, **arrivals):
    """The plan in which each named order arrives at those times from the first plant."""
    plant = scenario.plants[0].id
    served = [
        Assignment(name, plant, (times,) if isinstance(times, int) else tuple(times))
        for name, times in arrivals.items()
    ]
    return laid_out(scenario, served)


def laid_out(scenario, assignments):
    plan = Plan(loads=lay_out(scenario, per_load(assignments)))
    return plan.model_copy(update={"totals": count_totals(scenario, plan)})


def arrivals(plan):
    return {name: [x.deliver for x in loads] for name, loads in plan.loads_by_order().items()}


def with_orders(scenario, orders):
    return scenario.model_copy(update={"orders": tuple(orders)})


def altered(scenario, name, **fields):
    orders = (o.model_copy(update=fields) if o.id == name else o for o in scenario.orders)
    return with_orders(scenario, orders)


def crowded_scenario(seed, orders=4, required=False):
    """A tiny scenario with few vehicles and many pours, so that something has to give."""
    fields, random = tiny_fields(seed, orders=orders, required=required), Random(seed)
    for plant in fields["plants"]:
        if random.random() < 0.6:
            plant["vehicles"] = random.choice([1, 2, 2])
    for order in fields["orders"]:
        order["unload"] = order["unload"] or 1
        if "load_size" not in order and "loads" not in order and random.random() < 0.4:
            order |= {"loads": random.choice([2, 3]), "spacing": random.randint(2, 5)}
            order |= {"max_gap": random.randint(0, 1), "gap_penalty": random.randint(0, 2)}
    return Scenario.model_validate(fields)


class Ending(NamedTuple):
    """One way to finish a day, and its figures."""

    unmade: int
    breach: int
    broken: int
    value: Decimal
    count: int
    on_time: int
    upset: int
    added: int


def endings(scenario, plan, now, down=None, late=None):
    """Every ending in which the pours under way do their best, after a first replan.

    `down` is a (plant, vehicle), and `late` one with its minutes. No order may have been resized.
    """
    orders = {order.id: order for order in scenario.orders}
    past = [load for load in plan.loads if load.start < now]
    lost = [x for x in past if (x.plant, x.vehicle) == down and x.deliver > now]
    old = {(x.order, x.load): x for x in plan.loads if x.start >= now and x.order in orders}
    begun = {}
    for load in sorted(past, key=lambda load: load.deliver):
        if load.order in orders and load not in lost:
            begun.setdefault(load.order, []).append(load)
    promised = {load.order for load in plan.loads if load.order in orders} - begun.keys()

    states = [(Ending(0, 0, 0, Decimal(0), 0, 0, 0, 0), _taken(scenario, past, now, down, late))]
    for name, loads in begun.items():
        states = _grown(scenario, states, _continuations(scenario, orders[name], loads, now, old))
    best = min(ending[:2] for ending, _ in states)
    states = [state for state in states if state[0][:2] == best]
    for name in orders.keys() - begun.keys():
        states = _grown(scenario, states, _fresh(scenario, orders[name], now, old, promised))
    return [ending for ending, _ in states]


def _taken(scenario, past, now, down, late):
    minutes = {}
    for load in past:
        held = load.start if scenario.vehicle_during_manufacture else load.depart
        minutes.setdefault((load.plant, load.vehicle), set()).update(range(held, load.back))
    if down:
        minutes.setdefault(down, set()).update(range(now, now + _AHEAD))
    if late:
        due = max([now, *(x.back for x in past if (x.plant, x.vehicle) == late[0])])
        minutes.setdefault(late[0], set()).update(range(now, due + late[1]))
    bays = use_of(scenario, (), [Hold(x.plant, "bay", x.start, x.depart) for x in past])
    return bays + Counter((plant, "vehicle", t) for (plant, _), ts in minutes.items() for t in ts)


def _grown(scenario, states, choices):
    choices = [(ending, use_of(scenario, [way] if way else [])) for ending, way in choices]
    return [
        (Ending(*map(sum, zip(before, more, strict=True))), used + use)
        for before, used in states
        for more, use in choices
        if fits(scenario, used, use)
    ]


def _continuations(scenario, order, loads, now, old):
    plant = next(plant for plant in scenario.plants if plant.id == loads[0].plant)
    done, most = [load.deliver for load in loads], order.least_step + order.max_gap
    planned = sorted((x for x in old.values() if x.order == order.id), key=lambda x: x.deliver)
    numbers = [load.load for load in (*loads, *planned)]
    numbers += [n for n in range(1, order.load_count + 1) if n not in numbers]
    sizes = [size or 1 for size in rules.quantities(order)]
    for more in range(order.load_count - len(loads) + 1):
        for steps in product(range(order.least_step, most + _LONGEST_BREACH), repeat=more):
            coming = tuple(accumulate(steps, initial=done[-1]))[1:]
            trips = [rules.trip(order, plant.id, arrival) for arrival in coming]
            if not all(_may_run(scenario, order, plant, trip, now) for trip in trips):
                continue
            missing = Decimal(sum(sizes[n - 1] for n in numbers[len(loads) + more :]))
            value = rules.worth(order, plant.id, [*done, *coming])
            value -= order.full_value * missing / sum(sizes)
            breach = sum(max(0, b - a - most) for a, b in pairwise([done[-1], *coming]))
            kept = sum(x.deliver == arrival for x, arrival in zip(planned, coming, strict=False))
            unmade, punctual = (
                len(numbers) - len(done) - more,
                rules.on_time(scenario, order, done[0]),
            )
            changes = len(planned) - kept, max(0, more - len(planned))
            ending = Ending(unmade, breach, 0, value, 1, punctual, *changes)
            yield ending, Assignment(order.id, plant.id, coming)


def _may_run(scenario, order, plant, trip, now):
    return (
        trip.start >= now
        and (order.finish_by is None or trip.leave <= order.finish_by)
        and rules.is_open(scenario, plant, trip.start, trip.depart)
    )


def _fresh(scenario, order, now, old, promised):
    planned = {load.load: load for load in old.values() if load.order == order.id}
    if not order.must_serve:
        yield Ending(0, 0, order.id in promised, Decimal(0), 0, 0, len(planned), 0), None
    for way in ways(scenario, order):
        if rules.trip(order, way.plant, way.arrivals[0]).start >= now:
            kept = sum(
                (x.plant, x.deliver) == (way.plant, way.arrivals[n - 1]) for n, x in planned.items()
            )
            worth = rules.worth(order, way.plant, way.arrivals)
            punctual = rules.on_time(scenario, order, way.arrivals[0])
            changes = len(planned) - kept, order.load_count - len(planned)
            yield Ending(0, 0, 0, worth, 1, punctual, *changes), way
