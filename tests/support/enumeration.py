"""Every plan of a tiny scenario, by trying them all. It shares only `rules` with the product."""

from collections import Counter
from decimal import Decimal
from itertools import accumulate, product
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.objective import parse_objectives
from cpsched.model.plan import Assignment


class Listed(NamedTuple):
    """One feasible plan and its figures."""

    assignments: tuple[Assignment, ...]
    value: Decimal
    count: int
    on_time: int
    vehicles: int
    quantity: Decimal

    def figures(self, objectives):
        return tuple(getattr(self, name.replace("-", "_")) for name in parse_objectives(objectives))


def ways(scenario, order):
    """Every assignment that keeps the order's own rules, whatever the bays and vehicles."""
    earliest, latest = order.window
    steps = range(order.least_step, order.least_step + order.max_gap + 1)
    for plant in scenario.plants:
        if order.travel(plant.id) is None or not order.wanted:
            continue
        for moves in product(range(earliest, latest + 1), *[steps] * (order.load_count - 1)):
            arrivals = tuple(accumulate(moves))
            if _allowed(scenario, order, plant, arrivals):
                yield Assignment(order.id, plant.id, arrivals)


def _allowed(scenario, order, plant, arrivals):
    pin = order.pin
    if pin and (pin.plant not in (None, plant.id) or pin.time not in (None, arrivals[0])):
        return False
    return all(
        (order.release is None or trip.start >= order.release)
        and (order.finish_by is None or trip.leave <= order.finish_by)
        and (order.shelf_life is None or trip.leave - trip.start <= order.shelf_life)
        and rules.is_open(scenario, plant, trip.start, trip.depart)
        for trip in (rules.trip(order, plant.id, arrival) for arrival in arrivals)
    )


def use_of(scenario, assignments, holds=()):
    """How many are taken of each (plant, resource, minute)."""
    orders = {order.id: order for order in scenario.orders}
    spans = [(hold.plant, hold.resource, hold.since, hold.until) for hold in holds]
    for served in assignments:
        for arrival in served.arrivals:
            trip = rules.trip(orders[served.order], served.plant, arrival)
            held = trip.start if scenario.vehicle_during_manufacture else trip.depart
            spans.append((served.plant, "bay", trip.start, trip.depart))
            spans.append((served.plant, "vehicle", held, trip.back))
    return Counter((plant, kind, t) for plant, kind, a, b in spans for t in range(a, b))


def fits(scenario, used, more):
    """Whether the plants have room for `more` beside `used`."""
    room = {(plant.id, "bay"): plant.capacity for plant in scenario.plants}
    room |= {(plant.id, "vehicle"): plant.fleet_size for plant in scenario.plants}
    return all(used[key] + taken <= room[key[:2]] for key, taken in more.items())


def all_plans(scenario, holds=()):
    """Every feasible plan, the empty one too if no order is required."""
    plans = [((), Decimal(0), 0, use_of(scenario, (), holds))]
    for order in scenario.orders:
        grown = [] if order.must_serve else list(plans)
        for way in ways(scenario, order):
            use = use_of(scenario, [way])
            worth = rules.worth(order, way.plant, way.arrivals)
            punctual = rules.on_time(scenario, order, way.arrivals[0])
            grown += [
                ((*chosen, way), value + worth, on_time + punctual, used + use)
                for chosen, value, on_time, used in plans
                if fits(scenario, used, use)
            ]
        plans = grown
    sizes = {order.id: order.quantity or 0 for order in scenario.orders}
    return [
        Listed(
            chosen,
            value,
            len(chosen),
            on_time,
            _vehicles(used),
            sum(sizes[x.order] for x in chosen),
        )
        for chosen, value, on_time, used in plans
    ]


def _vehicles(used):
    peaks = {}
    for (plant, kind, _), taken in used.items():
        if kind == "vehicle":
            peaks[plant] = max(peaks.get(plant, 0), taken)
    return sum(peaks.values())


def optima(plans, objectives):
    """Those of the plans that are best for the objectives, most important first."""
    for objective in parse_objectives(objectives):
        scores = [objective.sign * plan.figures([objective])[0] for plan in plans]
        top = max(scores, default=None)
        plans = [plan for plan, score in zip(plans, scores, strict=True) if score == top]
    return plans


def best_figures(scenario, objectives, holds=()):
    """Each objective's figure in a best plan, or None if the required orders conflict."""
    best = optima(all_plans(scenario, holds), objectives)
    return best[0].figures(objectives) if best else None
