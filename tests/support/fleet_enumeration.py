"""Every plan of a tiny real fleet, by trying them all. It shares only `rules` with the product.

`all_fleet_plans` lists them, `enumeration.optima` picks the best, and `as_checked_plan` makes a
`Plan` of one. Plans that differ only by swapping like trucks are each listed.
"""

from collections import Counter, defaultdict
from decimal import Decimal
from functools import cache
from itertools import pairwise, permutations, product
from typing import NamedTuple

from cpsched.model import rules
from cpsched.model.decisions import Decision, decision_of
from cpsched.model.layout import as_plan, lay_out
from cpsched.model.objective import parse_objectives
from cpsched.model.plan import Load
from cpsched.model.trucks.shifts import breaks_owed, shift_at
from cpsched.solvers.assembly import checked
from tests.support.enumeration import optima


class FleetListed(NamedTuple):
    """One feasible plan and its figures. Its loads come order by order, and have no bays."""

    loads: tuple[Load, ...]
    value: Decimal
    count: int
    on_time: int
    vehicles: int
    quantity: Decimal

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return tuple(map(decision_of, self.loads))

    def figures(self, objectives):
        return tuple(getattr(self, name.replace("-", "_")) for name in parse_objectives(objectives))


def fleet_ways(scenario, order):
    """Yield every whole pour, as a tuple of loads, that keeps the order's own rules.

    No truck has two of its loads at once. Bays, pumps and the trucks' days are not looked at.
    """

    def grown(loads, trucks, arrivals):
        if loads and rules.finishes(order, trucks):
            yield loads
            return
        for truck, arrival in product(scenario.trucks, arrivals):
            for load in _next_loads(scenario, order, loads, [*trucks, truck], arrival):
                step = arrival + rules.least_step(order, load.leave - load.deliver)
                after = range(step, step + order.max_gap + 1)
                yield from grown((*loads, load), [*trucks, truck], after)

    earliest, latest = order.window
    pinned = order.pin and order.pin.time
    firsts = [minute for minute in range(earliest, latest + 1) if pinned in (None, minute)]
    return grown((), [], firsts if order.wanted else [])


def _next_loads(scenario, order, before, trucks, arrival):
    """Each load that may follow those `before`, on the last of the trucks."""
    truck, quantity = trucks[-1], rules.carried(order, trucks)[-1]
    if not rules.suits(order, truck, quantity):
        return
    for plant, to in product(scenario.plants, [plant.id for plant in scenario.plants]):
        if (
            order.travel(plant.id) is None
            or order.return_from_site(to) is None
            or not (truck.roams or plant.id == to == truck.home)
            or (before and not order.split and plant.id != before[0].plant)
            or (order.pin and order.pin.plant not in (None, plant.id))
        ):
            continue
        unloading = rules.unloading(order, truck, quantity)
        trip = rules.trip(order, plant.id, arrival, to=to, unloading=unloading)
        held = rules.vehicle_held_from(scenario, trip.start, trip.depart)
        if (
            (order.release is None or trip.start >= order.release)
            and (order.finish_by is None or trip.leave <= order.finish_by)
            and (order.shelf_life is None or trip.leave - trip.start <= order.shelf_life)
            and rules.is_open(scenario, plant, trip.start, trip.depart)
            and all(x.back <= held for x in before if (x.home, x.vehicle) == truck.key)
        ):
            where = {"plant": plant.id, "home": truck.home, "vehicle": truck.name, "to": to}
            what = {"order": order.id, "load": len(trucks), "quantity": quantity, "bay": None}
            yield Load(**what, **where, **trip._asdict())


class _Stint(NamedTuple):
    """A load holds its truck over [begin, end), and takes it from `origin` to `destination`."""

    begin: int
    end: int
    origin: str
    destination: str


def _stint(scenario, load):
    held = rules.vehicle_held_from(scenario, load.start, load.depart)
    return _Stint(held, load.back, load.plant, load.to)


def _truck_cost(scenario, truck, stints):
    """The least cost of the shifts in which a truck does these stints, or None if it cannot."""
    shifts = defaultdict(list)
    for stint in sorted(stints):
        shifts[shift_at(scenario, truck, stint.begin)].append(stint)
    costs = [min(_day_costs(scenario, truck, *each), default=None) for each in shifts.items()]
    return None if None in costs else sum(costs)


def _day_costs(scenario, truck, shift, stints):
    """The cost of each legal day: every time for its breaks, and every road between its loads."""
    places = [truck.home, *(x for stint in stints for x in stint[2:]), truck.home]
    roads = [_roads(scenario, *ends) for ends in zip(places[::2], places[1::2], strict=True)]
    owed = breaks_owed(scenario, truck, shift)
    times = [[(t, t + x.minutes) for t in range(x.earliest, x.latest + 1)] for x in owed]
    floating = [rule for rule in truck.breaks if rule.within]
    for rule in floating:  # the last time is after any day, and so is for a day that needs none
        starts = [*range(stints[0].end, stints[0].begin + rule.within + 1), 10**6]
        times.append([(t, t + rule.minutes) for t in starts])
    for rests, (first, *between, last) in product(product(*times), product(*roads)):
        if any(max(a, x.begin) < min(b, x.end) for a, b in rests for x in stints):
            continue
        # The drive to the first load is as late as it can be: the soonest with time run backwards.
        start = -_arrival(-stints[0].begin, first[::-1], [(-b, -a) for a, b in rests])
        end = _arrival(stints[-1].end, last, rests)
        gaps = zip(pairwise(stints), between, strict=True)
        inside = sorted((a, b) for a, b in rests if start < b and a < end)
        start -= truck.pre_trip
        deadlines = zip(rests[len(owed) :], floating, strict=True)
        if (
            all(min(a, end) <= start + rule.within for (a, _), rule in deadlines)
            and all(one[1] <= other[0] for one, other in pairwise(inside))
            and all(_arrival(a.end, legs, rests) <= b.begin for (a, b), legs in gaps)
            and shift.since <= start
            and end <= shift.until
            and (truck.longest_day is None or end - start <= truck.longest_day)
        ):
            driving = sum(map(sum, (first, *between, last)))
            yield truck.cost + _pay(truck, end - start) + truck.transfer_cost * driving


def _pay(truck, length):
    """Minute by minute."""
    return sum(
        truck.overtime.time_cost
        if truck.overtime and truck.overtime.after <= minute < length
        else truck.time_cost
        for minute in range(max(length, truck.min_paid))
    )


def _roads(scenario, origin, destination):
    """The minutes of each transfer, for every way that passes no plant twice."""
    if origin == destination:
        return [()]
    others = [plant.id for plant in scenario.plants if plant.id not in (origin, destination)]
    vias = (via for stops in range(len(others) + 1) for via in permutations(others, stops))
    paths = (pairwise((origin, *via, destination)) for via in vias)
    roads = (tuple(scenario.transfer_minutes(*leg) for leg in path) for path in paths)
    return [legs for legs in roads if None not in legs]


def _arrival(minute, legs, rests):
    for leg in legs:
        while any(max(a, minute) < min(b, minute + leg) for a, b in rests):
            minute += 1
        minute += leg
    return minute


def _use(scenario, order, loads):
    """How many are taken of each (kind of thing, its name, minute)."""
    spans = [("bay", load.plant, load.start, load.depart) for load in loads]
    spans += [("truck", (x.home, x.vehicle), *_stint(scenario, x)[:2]) for x in loads]
    if order.pump:
        spans.append(("pump", order.pump, *rules.pump_held(order, loads)))
    return Counter((kind, name, t) for kind, name, a, b in spans for t in range(a, b))


def all_fleet_plans(scenario):
    """Every feasible plan, the empty one too if no order is required."""
    room = {("bay", plant.id): plant.capacity for plant in scenario.plants}
    room |= {("truck", truck.key): 1 for truck in scenario.trucks}
    room |= {("pump", name): units for name, units in scenario.pumps.items()}
    plans = [(FleetListed((), Decimal(0), 0, 0, 0, Decimal(0)), Counter())]
    for order in scenario.orders:
        grown = [] if order.must_serve else list(plans)
        for loads in fleet_ways(scenario, order):
            use = _use(scenario, order, loads)
            punctual = rules.on_time(scenario, order, loads[0].deliver)
            more = (loads, rules.worth_of(order, loads), 1, punctual, 0, order.quantity or 0)
            grown += [
                (FleetListed(*(a + b for a, b in zip(plan, more, strict=True))), used + use)
                for plan, used in plans
                if all(used[key] + taken <= room[key[:2]] for key, taken in use.items())
            ]
        plans = grown
    return list(_with_truck_days(scenario, (plan for plan, _ in plans)))


def _with_truck_days(scenario, plans):
    """Those of the plans in which every truck has a legal day, less what those days cost."""
    cost_of = cache(lambda key, stints: _truck_cost(scenario, scenario.trucks_by_key[key], stints))
    for plan in plans:
        work = defaultdict(list)
        for load in plan.loads:
            work[load.home, load.vehicle].append(_stint(scenario, load))
        costs = [cost_of(key, tuple(stints)) for key, stints in work.items()]
        if None not in costs:
            yield plan._replace(value=plan.value - sum(costs), vehicles=len(work))


def best_fleet_figures(scenario, objectives):
    """Each objective's figure in a best plan, or None if the required orders conflict."""
    best = optima(all_fleet_plans(scenario), objectives)
    return best[0].figures(objectives) if best else None


def as_checked_plan(scenario, listed):
    """The product's `Plan` for a listed one, with bays, transfers, breaks and totals."""
    return checked(scenario, as_plan(scenario, lay_out(scenario, listed.decisions)))
