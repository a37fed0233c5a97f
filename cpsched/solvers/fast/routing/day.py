"""A stage's problem as both the bound and the search see it."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cpsched.solvers.fast.kernels.routing.records import FAR
from cpsched.solvers.fast.routing.pour_graph import PourGraph, graph_of
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Pour
from cpsched.solvers.problem.pours import spacing_range
from cpsched.solvers.problem.routes import Pause, Roads, Shift, Trip
from cpsched.solvers.problem.spans import UNBOUNDED


class Outset(NamedTuple):
    """Where a shift stands after its past trips: at `plant` since `idle_from`, and free to set out
    at `ready`. Its day `began` then, if it has. `ahead` are its booked trips that are not past, and
    `transfer` the minutes of transfers that the past ones imply."""

    plant: int
    idle_from: int
    ready: int
    began: int | None
    transfer: int
    pause: Pause | None
    ahead: tuple[Trip, ...]


def pour_of(job: Job) -> Pour:
    assert job.pour is not None
    return job.pour


def _unloading(job: Job, graph: PourGraph) -> tuple[int, int]:
    times = [arc.unloading for arcs in graph.arcs for arc in arcs if arc]
    if not graph.complete:
        portions = pour_of(job).portions
        whole = replace(portions, spacing=None, first=max(portions.first, portions.reserve or 0))
        times += spacing_range(whole)
    return min(times, default=0), max(times, default=0)


class RoutedDay:
    """`jobs` are those that have a source. Their loads hold bays and pumps, and start and end,
    between `origin` and `origin + horizon`."""

    def __init__(self, problem: CompiledProblem) -> None:
        self.problem, self.roads = problem, problem.roads or Roads(())
        self.jobs = [job for job in problem.jobs if job.sources]
        self.plants = len(self.roads.minutes)
        types = [each for each, _ in Counter(s.type for s in problem.shifts).most_common()]
        self.graphs = [graph_of(pour_of(job).portions, types) for job in self.jobs]
        self.unloading = list(map(_unloading, self.jobs, self.graphs))
        """For each job, the least and the most minutes that a load unloads."""
        self.outsets = [self._outset(shift) for shift in problem.shifts]
        spans = [self._span(number) for number in range(len(self.jobs))]
        spans += [trip[:2] for outset in self.outsets for trip in outset.ahead]
        self.origin = min((since for since, _ in spans), default=0)
        self.horizon = max((until for _, until in spans), default=0) + 1 - self.origin

    @cached_property
    def loads(self) -> int:
        return max(1, sum(job.loads for job in self.jobs))

    @cached_property
    def trip(self) -> float:
        """About how many minutes a load holds its truck."""
        minutes = 0
        for number, job in enumerate(self.jobs):
            pour, held = pour_of(job), min(source.mode.held for source in job.sources)
            back = self.unloading[number][1] + pour.wash + min(pour.returns.values())
            minutes += job.loads * (held + back)
        return max(1.0, minutes / self.loads)

    @cached_property
    def drives(self) -> NDArray[np.int64]:
        """The minutes of transfers from each plant to each, or FAR."""
        table = np.array([list(row) for row in self.roads.minutes], np.int64)
        return np.minimum(table, FAR).reshape(self.plants, self.plants)

    @cached_property
    def margin(self) -> int:
        """No truck needs to be on the road for longer before the horizon, or after it."""
        longest = int(self.drives[self.drives < FAR].max(initial=0))
        pauses = (outset.pause.minutes for outset in self.outsets if outset.pause)
        rests = (sum(rest.minutes for rest in shift.rests) for shift in self.problem.shifts)
        return 2 * longest + max((*pauses, *rests), default=0)

    def free(self, resource: int, since: int, length: int) -> NDArray[np.int32]:
        """The units of a resource that are not taken, in each of so many minutes."""
        each = self.problem.resources[resource]
        units = np.full(length, min(each.capacity, FAR), np.int32)
        for begin, end, taken in each.taken:
            units[max(0, begin - since) : max(0, end - since)] -= taken
        return np.maximum(units, 0)

    def _span(self, number: int) -> tuple[int, int]:
        job = self.jobs[number]
        pour, pump = pour_of(job), pour_of(job).pump
        first = min([pour.earliest, *(source.earliest for source in job.sources)])
        since = first - max(source.lead for source in job.sources)
        leaves = max(source.last for source in job.sources) + self.unloading[number][1]
        until = leaves + pour.wash + max(pour.returns.values())
        if pump:
            since = min(since, first - pump.setup if pump.since is None else pump.since)
            until = max(until, leaves + pump.teardown, pump.since or until)
        return since, until

    def _outset(self, shift: Shift) -> Outset:
        past = [trip for trip in shift.booked if trip.since < shift.free]
        ahead = shift.booked[len(past) :]
        if not past:
            ready = max(shift.starts, shift.free)
            return Outset(shift.home, ready, ready, None, 0, shift.pause, ahead)
        legs = [(shift.home, past[0].origin), *((a.to, b.origin) for a, b in pairwise(past))]
        drives = [self.roads.drive(shift, *leg) % UNBOUNDED for leg in legs]
        began, last, pause = past[0].since - drives[0], past[-1], shift.pause
        idle = [(-UNBOUNDED, began), *((a.until, b.since) for a, b in pairwise(past))]
        if pause and any(
            max(a, pause.earliest) <= min(pause.latest, b - pause.minutes) for a, b in idle
        ):
            pause = None
        ready = max(last.until, shift.free)
        return Outset(last.to, last.until, ready, began, sum(drives), pause, ahead)
