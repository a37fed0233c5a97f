"""The orders' side of the peer for real fleets: a slot for each load that an order may need."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product
from math import ceil

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar, LinearExpr

from benchmarks.peers.common import UnsupportedError, money_scale, rate
from cpsched.model import rules
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck

_NO_WAY = 10 * DAY
"""The minutes between plants that have no road: more than any transfer variable may take."""


def minute(limit: int | Daily | None) -> int | None:
    if isinstance(limit, Daily):
        raise UnsupportedError("daily hours or breaks")
    return limit


class Day:
    """The model, and what its parts share. `shared` has the bays and pumps, with their number."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.model = scenario, CpModel()
        self.plants = [plant.id for plant in scenario.plants]
        self.loads: list[LoadSlot] = []
        self.used: list[IntVar] = []
        self.earnings: list[tuple[Decimal, LinearExpr]] = []
        self.shared: dict[tuple[str, str], tuple[list[IntervalVar], int]] = {}
        self.shared |= {("bay", plant.id): ([], plant.capacity) for plant in scenario.plants}
        self.shared |= {("pump", name): ([], count) for name, count in scenario.pumps.items()}
        self.ways = self._quickest_ways()
        times = [end for order in scenario.orders for end in order.window]
        self._times = min(times) - DAY // 2, max(times) + DAY

    def new_time(self) -> IntVar:
        return self.model.new_int_var(*self._times, "")

    def new_minutes(self) -> IntVar:
        return self.model.new_int_var(0, 2 * DAY, "")

    def choose(self, options: list[int], made: IntVar) -> tuple[dict[int, IntVar], IntVar]:
        """A flag for each option, of which one is true if `made` is, and the option as a number."""
        flags = {option: self.model.new_bool_var("") for option in options}
        self.model.add_exactly_one([*flags.values(), ~made])
        number = self.model.new_int_var(0, max(options), "")
        self.model.add(number == sum(option * flag for option, flag in flags.items()))
        return flags, number

    def _quickest_ways(self) -> list[list[int]]:
        """Floyd-Warshall."""
        given = self.scenario.transfer_times
        ways = [[given[a].get(b, _NO_WAY * (a != b)) for b in self.plants] for a in self.plants]
        for via, a, b in product(range(len(ways)), repeat=3):
            ways[a][b] = min(ways[a][b], ways[a][via] + ways[via][b])
        return ways


class LoadSlot:
    """One load. `trip` and the `transfer` that follows it are each (start, minutes, end)."""

    def __init__(self, day: Day, order: Order, place: int, made: IntVar, trucks: list[int]) -> None:
        self.order, self.place, self.made = order, place, made
        model, unloads = day.model, [_unloads(order, day.scenario.trucks[n]) for n in trucks]
        least, most = min(low for low, _ in unloads), max(high for _, high in unloads)
        self.soonest = order.window[0] + place * rules.least_step(order, least)
        self.latest = order.window[1] + place * (rules.least_step(order, most) + order.max_gap)
        if order.finish_by is not None:
            self.latest = max(self.soonest, min(self.latest, order.finish_by - least))
        self.least_cycle = least
        self.arrival = model.new_int_var(self.soonest, self.latest, "")
        self.unloading = model.new_int_var(least, most, "")
        self.on, self.truck = day.choose(trucks, made)
        self.plants, self.origin = day.choose(_origins(day, order), made)
        self.ends, self.to = day.choose(_ends(day, order), made)
        self.heading = model.new_int_var(0, len(day.plants) - 1, "")
        self.trip = day.new_time(), day.new_minutes(), day.new_time()
        self.transfer = day.new_time(), day.new_minutes(), day.new_time()
        model.add(self.transfer[0] >= self.trip[2])
        for plant, flag in self.plants.items():
            self._made_at(day, plant, flag)
        for to, flag in self.ends.items():
            self._ending_at(day, to, flag)
        if order.finish_by is not None:
            model.add(self.arrival + self.unloading <= order.finish_by).only_enforce_if(made)

    def _made_at(self, day: Day, number: int, flag: IntVar) -> None:
        model, order, plant = day.model, self.order, day.scenario.plants[number]
        if plant.closed:
            raise UnsupportedError("closures")
        trip = rules.trip(order, plant.id, 0)
        start, depart = self.arrival + trip.start, self.arrival + trip.depart
        held = rules.vehicle_held_from(day.scenario, trip.start, trip.depart)
        limits = [self.trip[0] == self.arrival + held]
        limits += [start >= t for t in (minute(plant.opens), order.release) if t is not None]
        limits += [depart <= t for t in [minute(plant.closes)] if t is not None]
        limits += [self.unloading - trip.start <= t for t in [order.shelf_life] if t is not None]
        for limit in limits:
            model.add(limit).only_enforce_if(flag)
        if making := trip.depart - trip.start:
            bay = model.new_optional_fixed_size_interval_var(start, making, flag, "")
            day.shared["bay", plant.id][0].append(bay)
        day.earnings.append((order.travel_cost * trip.depart, flag))

    def _ending_at(self, day: Day, to: int, flag: IntVar) -> None:
        model, back = day.model, self.order.return_from_site(day.plants[to]) or 0
        returned = self.arrival + self.unloading + back + self.order.wash
        model.add(self.trip[2] == returned).only_enforce_if(flag)
        way = model.new_int_var(0, _NO_WAY, "")
        model.add_element(self.heading, day.ways[to], way)
        model.add(self.transfer[1] == way).only_enforce_if(flag)
        day.earnings.append((-self.order.travel_cost * back, flag))


def add_order(day: Day, order: Order) -> None:
    if order.pin or order.plus or order.min_load:
        raise UnsupportedError("pins, plus loads or least loads")
    if not order.wanted:
        return
    model, fleet = day.model, list(enumerate(day.scenario.trucks))
    varies = order.quantity is not None and order.loads is None
    shares = [None] if varies else rules.quantities(order)
    able = [[n for n, truck in fleet if rules.suits(order, truck, share)] for share in shares]
    served = model.new_int_var(int(order.must_serve), 1, "")
    if not (all(able) and _origins(day, order) and _ends(day, order)):
        model.add(served == 0)
        return
    if varies:
        loads = _filled_loads(day, order, served, able[0])
    else:
        loads = [LoadSlot(day, order, k, served, trucks) for k, trucks in enumerate(able)]
        for load, share in zip(loads, shares, strict=True):
            minutes = (rules.unloading(order, fleet[n][1], share) * x for n, x in load.on.items())
            model.add(load.unloading == sum(minutes)).only_enforce_if(served)
    day.loads += loads
    _add_pour(day, order, served, loads)


def _filled_loads(day: Day, order: Order, served: IntVar, able: list[int]) -> list[LoadSlot]:
    """Each load carries the least of what is due and what its truck holds."""
    model, trucks = day.model, day.scenario.trucks
    holds = {n: _holds(order, trucks[n]) for n in able}
    scale = money_scale([order.quantity or Decimal(0), *holds.values()])
    whole = int((order.quantity or 0) * scale)
    pace = 60 / Fraction(order.rate * scale) if order.rate else Fraction(0)
    due, made, loads = whole * served, served, []
    for place in range(ceil(whole / int(min(holds.values()) * scale))):
        loads.append(load := LoadSlot(day, order, place, made, able))
        carried, placing = model.new_int_var(0, whole, ""), day.new_minutes()
        room = sum(int(holds[n] * scale) * flag for n, flag in load.on.items())
        model.add_min_equality(carried, [due, room])
        rounded_up = pace.denominator * placing - pace.numerator * carried
        model.add_linear_constraint(rounded_up, 0, pace.denominator - 1)
        for n, flag in load.on.items():
            own = trucks[n].unload
            minutes = order.unload + placing if own is None else own
            model.add(load.unloading == minutes).only_enforce_if(flag)
        left, made = model.new_int_var(0, whole, ""), model.new_bool_var("")
        model.add(left == due - carried)
        model.add(left > 0).only_enforce_if(made)
        model.add(left == 0).only_enforce_if(~made)
        due = left
    model.add(made == 0)
    return loads


def _add_pour(day: Day, order: Order, served: IntVar, loads: list[LoadSlot]) -> None:
    """The order's value, its pace, its one plant and its pump."""
    model, first = day.model, loads[0]
    early, late = day.new_minutes(), day.new_minutes()
    model.add(first.arrival == order.requested - early + late).only_enforce_if(served)
    day.earnings.append((order.full_value, served))
    day.earnings.append((-rate(order, order.early_penalty), early))
    day.earnings.append((-rate(order, order.late_penalty), late))
    for before, after in pairwise(loads):
        gap = model.new_int_var(0, order.max_gap, "")
        step = before.unloading if order.spacing is None else order.spacing
        model.add(after.arrival == before.arrival + step + gap).only_enforce_if(after.made)
        day.earnings.append((-order.gap_penalty, gap))
        if not order.split:
            model.add(after.origin == first.origin).only_enforce_if(after.made)
    if order.pump:
        until = day.new_time()
        for load in loads:
            leaves = load.arrival + load.unloading
            model.add(until >= leaves + order.teardown).only_enforce_if(load.made)
        times = first.arrival - order.setup, day.new_minutes(), until
        day.shared["pump", order.pump][0].append(
            model.new_optional_interval_var(*times, served, "")
        )


def _origins(day: Day, order: Order) -> list[int]:
    return [n for n, plant in enumerate(day.plants) if order.travel(plant)]


def _ends(day: Day, order: Order) -> list[int]:
    return [n for n, plant in enumerate(day.plants) if order.return_from_site(plant) is not None]


def _holds(order: Order, truck: Truck) -> Decimal:
    return min(filter(None, (truck.size, order.load_size, order.quantity)), default=Decimal(0))


def _unloads(order: Order, truck: Truck) -> tuple[int, int]:
    """The least and the most minutes that the truck may be on site."""
    most = order.quantity if order.loads else _holds(order, truck)
    return rules.unloading(order, truck, Decimal(0)), rules.unloading(order, truck, most)
