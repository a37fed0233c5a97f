"""From a schedule to the search's array of loads, and back."""

from collections import defaultdict

import numpy as np

from cpsched.solvers.fast.kernels.routing.records import FAR, Records, Workspace
from cpsched.solvers.fast.routing.day import pour_of
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.problem.jobs import Placement, Schedule
from cpsched.solvers.problem.portions import FINISHED

_DRAFTED = ["source", "shift", "node", "arrival", "unloading", "spacing"]


def loads_of(packed: Packed, schedule: Schedule) -> Records:
    """The schedule's loads, less the pours that use a truck which their graph lacks."""
    day, plan = packed.day, packed.loads[: len(packed.loads) // 2].copy()
    firsts = packed.jobs[["load", "source", "sources"]].tolist()
    for job, graph, (x, r, sources) in zip(day.jobs, day.graphs, firsts, strict=False):
        if (placed := schedule.get(job.key)) is None:
            continue
        numbers = {packed.sources[n].plant: n for n in range(r, r + sources)}
        rows, state = [], pour_of(job).portions.first
        for arrival, mode in placed.loads():
            assert mode.shift is not None
            carrier = graph.carrier_of.get(day.problem.shifts[mode.shift].type)
            if carrier is None or not (arc := graph.arcs[graph.nodes[state]][carrier]):
                break
            where = numbers[mode.plant], mode.shift, graph.nodes[state]
            rows.append((*where, packed.at(arrival), arc.unloading, min(arc.spacing, FAR)))
            state = arc.left
        if state == FINISHED:
            plan[_DRAFTED][x : x + len(rows)] = rows
    return plan


def schedule_of(packed: Packed, plan: Records) -> Schedule:
    day, shifts = packed.day, packed.day.problem.shifts
    made = plan[plan["shift"] >= 0]
    rows = made[["job", "source", "shift", "node", "arrival", "plant"]].tolist()
    onto, following = [0] * len(rows), dict[int, int]()
    for n in made.argsort(order=["since", "done"], kind="stable")[::-1].tolist():
        s, plant = rows[n][2], rows[n][5]
        onto[n], following[s] = following.get(s, shifts[s].home), plant
    ends = packed.ways["to"][packed.shifts["roams"][made["shift"]], made["site"], onto].tolist()
    loads = defaultdict(list)
    for (j, r, s, node, arrival, _), to in zip(rows, ends, strict=True):
        if j >= 0:
            graph = day.graphs[j]
            arc = graph.arcs[node][graph.carrier_of[shifts[s].type]]
            mode = arc and pour_of(day.jobs[j]).mode(packed.sources[r], arc, to, s, shifts[s])
            loads[j].append((arrival + packed.origin, mode))
    schedule = {}
    for j, each in loads.items():
        arrivals, modes = zip(*each, strict=True)
        schedule[day.jobs[j].key] = Placement(arrivals, modes, FINISHED, pour_of(day.jobs[j]).pump)
    return schedule


def current_plan(w: Workspace) -> Records:
    """The plan that a search is at."""
    plan = w.loads[: len(w.loads) // 2].copy()
    jobs = w.jobs[plan["job"]]
    plan["shift"][(plan["job"] >= 0) & (np.arange(len(plan)) >= jobs["load"] + jobs["count"])] = -1
    return plan
