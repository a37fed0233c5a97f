"""Real fleets on CP-SAT: an optional interval for each load and truck, and one giant tour.

The tour passes through every truck and, after each, its loads in order. A break is never taken
part-way through a transfer, so where trucks both roam and have breaks, no bound is claimed.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, permutations

from ortools.sat.python import cp_model

from benchmarks.peers.common import Settings, UnsupportedError, money_scale, tell
from benchmarks.peers.fleet_loads import Day, LoadSlot, add_order, minute
from benchmarks.peers.sat import maximise
from cpsched.model.decisions import Decision
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck


def run(scenario: Scenario, settings: Settings) -> None:
    if not scenario.fleet_features:
        raise UnsupportedError("like trucks, which the textbook model covers")
    has_rests = any(len(x.breaks) > 1 or any(y.within for y in x.breaks) for x in scenario.trucks)
    if has_rests or scenario.fleet_features & {"pre_trip", "min_paid", "overtime"}:
        raise UnsupportedError("pre-trips, minimum days, overtime, or breaks with no one window")
    day = Day(scenario)
    for _ in _build(day):
        if settings.is_over:
            return
    if not day.loads and not any(order.must_serve for order in scenario.orders):
        tell([], bound=0)
        return
    scale = money_scale(amount for amount, _ in day.earnings)
    day.model.maximize(sum(int(amount * scale) * figure for amount, figure in day.earnings))
    exact = not any(truck.roams and truck.break_ for truck in scenario.trucks)
    maximise(day.model, scale, settings, lambda solver: _read_plan(day, solver), bounds=exact)


def _build(day: Day) -> Iterator[None]:
    """Yields now and then, so that a model too large to build in time can be given up."""
    model, trucks = day.model, day.scenario.trucks
    for order in day.scenario.orders:
        add_order(day, order)
        yield
    for intervals, capacity in day.shared.values():
        model.add_cumulative(intervals, [1] * len(intervals), capacity)
    nodes = {load: number for number, load in enumerate(day.loads, len(trucks))}
    arcs = [(node, node, ~load.made) for load, node in nodes.items()]
    for number, truck in enumerate(trucks):
        used, firsts, lasts = _add_truck(day, number, truck)
        following = (number + 1) % len(trucks)
        arcs.append((number, following, ~used))
        arcs += [(number, nodes[load], flag) for load, flag in firsts.items()]
        arcs += [(nodes[load], following, flag) for load, flag in lasts.items()]
        yield
    for before, after in permutations(day.loads, 2):
        backwards = before.order is after.order and before.place > after.place
        if not backwards and before.soonest + before.least_cycle <= after.latest:
            arcs.append((nodes[before], nodes[after], _follows(model, before, after)))
            yield
    if day.loads:
        model.add_circuit(arcs)
    _break_symmetry(day)


_Flags = dict[LoadSlot, cp_model.IntVar]


def _add_truck(day: Day, number: int, truck: Truck) -> tuple[cp_model.IntVar, _Flags, _Flags]:
    """Whether it is used, and for each load whether that is its first, and its last."""
    model, home = day.model, day.plants.index(truck.home)
    used, begin, end = model.new_bool_var(""), day.new_time(), day.new_time()
    drive_out, driven, paid = (day.new_minutes() for _ in range(3))
    there = day.new_time()
    busy = [model.new_optional_interval_var(begin, drive_out, there, used, "")]
    firsts, lasts, drives = {}, {}, [drive_out]
    for load in (load for load in day.loads if number in load.on):
        on = load.on[number]
        busy += [model.new_optional_interval_var(*x, on, "") for x in (load.trip, load.transfer)]
        first, last = firsts[load], lasts[load] = model.new_bool_var(""), model.new_bool_var("")
        model.add_implication(first, on)
        model.add_implication(last, on)
        way = sum(day.ways[home][plant] * flag for plant, flag in load.plants.items())
        model.add(drive_out == way).only_enforce_if(first)
        model.add(there <= load.trip[0]).only_enforce_if(first)
        model.add(load.heading == home).only_enforce_if(last)
        model.add(end >= load.transfer[2]).only_enforce_if(last)
        for plant in () if truck.roams else (load.origin, load.to):
            model.add(plant == home).only_enforce_if(on)
        if truck.transfer_cost:
            drives.append(drive := day.new_minutes())
            model.add(drive == load.transfer[1]).only_enforce_if(on)
    model.add(driven == sum(drives))
    model.add(paid == end - begin).only_enforce_if(used)
    if (starts := minute(truck.starts)) is not None:
        model.add(begin >= starts).only_enforce_if(used)
    if (ends := minute(truck.ends)) is not None:
        model.add(end <= ends).only_enforce_if(used)
    if truck.longest_day is not None:
        model.add(paid <= truck.longest_day)
    if rule := truck.break_:
        rest = model.new_int_var(minute(rule.earliest) or 0, minute(rule.latest) or 0, "")
        busy.append(model.new_fixed_size_interval_var(rest, rule.minutes, ""))
    model.add_no_overlap(busy)
    day.used.append(used)
    day.earnings += [(-truck.cost, used), (-truck.time_cost, paid), (-truck.transfer_cost, driven)]
    return used, firsts, lasts


def _follows(model: cp_model.CpModel, before: LoadSlot, after: LoadSlot) -> cp_model.IntVar:
    arc = model.new_bool_var("")
    model.add(before.truck == after.truck).only_enforce_if(arc)
    model.add(before.heading == after.origin).only_enforce_if(arc)
    model.add(before.transfer[2] <= after.trip[0]).only_enforce_if(arc)
    return arc


def _break_symmetry(day: Day) -> None:
    """Of trucks that are alike, the first ones are used."""
    alike = defaultdict(list)
    for truck, used in zip(day.scenario.trucks, day.used, strict=True):
        alike[replace(truck, name="")].append(used)
    for flags in alike.values():
        for one, other in pairwise(flags):
            day.model.add_implication(other, one)


def _read_plan(day: Day, solver: cp_model.CpSolver) -> Iterator[Decision]:
    for load in day.loads:
        if solver.value(load.made):
            home, name = day.scenario.trucks[solver.value(load.truck)].key
            plant, to = (day.plants[solver.value(each)] for each in (load.origin, load.to))
            yield Decision(load.order.id, solver.value(load.arrival), plant, home, to, name)
