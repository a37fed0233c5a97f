"""Where one more job fits beside those already placed, when each truck has a route."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from itertools import islice

from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.feasibility import obeys
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Pour, Source
from cpsched.solvers.problem.objectives import Score
from cpsched.solvers.problem.portions import FINISHED
from cpsched.solvers.problem.routes import Roads, Tariff, Trip
from cpsched.solvers.problem.spans import Window

_SOURCES_TRIED, _FIRSTS_TRIED, _TRUCKS_TRIED = 3, 3, 12


class Routes:
    """Each shift's trips so far."""

    def __init__(self, problem: CompiledProblem, occupancy: Occupancy) -> None:
        self.problem, self.occupancy, self.roads = problem, occupancy, problem.roads or Roads(())
        self.trips = [list(shift.booked) for shift in problem.shifts]

    def take(self, placed: Placement) -> None:
        for arrival, mode in placed.loads() if self.trips else ():
            if mode.shift is not None:
                insort(self.trips[mode.shift], mode.trip(arrival))

    def give_back(self, placed: Placement) -> None:
        for arrival, mode in placed.loads():
            if mode.shift is not None:
                self.trips[mode.shift].remove(mode.trip(arrival))

    def drivable(self, *placements: Placement) -> bool:
        """Whether the routes of the shifts that these placements name keep every rule."""
        touched = {m.shift for placed in placements for m in placed.modes if m.shift is not None}
        routes = ((self.problem.shifts[number], self.trips[number]) for number in touched)
        return all(
            len(trips) == len(shift.booked) == 0 or self.roads.drivable(shift, trips)
            for shift, trips in routes
        )

    def take_if_drivable(self, *placements: Placement) -> bool:
        for placed in placements:
            self.take(placed)
        if self.drivable(*placements):
            return True
        for placed in placements:
            self.give_back(placed)
        return False

    def best(self, job: Job, score: Score, least: int, hurry: Hurry) -> Placement | None:
        """The first placement found that scores over `least`, with the trucks' costs. Each load
        goes as soon as it can, on the truck that it suits best. Failure proves nothing."""
        assert job.pour is not None
        usable = (source for source in job.sources if source.earliest <= source.latest)
        ranked = sorted(usable, key=lambda s: (-score.most_from(job, s), s.outbound))
        for source in ranked[:_SOURCES_TRIED]:
            asked = min(max(job.requested, source.earliest), source.latest)
            firsts = dict.fromkeys([asked, (asked + source.latest) // 2, source.earliest])
            for first in islice(firsts, _FIRSTS_TRIED):
                placed, cost = self._pour(job, job.pour, source, first, score, hurry)
                if placed and score.of_job(job, placed) - cost > least:
                    return placed
        return None

    def _pour(
        self,
        job: Job,
        pour: Pour,
        source: Source,
        first: int,
        score: Score,
        hurry: Hurry,
    ) -> tuple[Placement | None, int]:
        """The loads placed one after another, and what they add to the trucks' costs."""
        others = sorted(job.sources, key=lambda s: (s is not source, s.outbound))[:_SOURCES_TRIED]
        slack = job.max_gap + (job.started.breach if job.started else 0)
        state, window, cost = pour.portions.first, (first, source.latest), 0
        loads: list[Placement] = []
        while state != FINISHED and not hurry():
            sources = others if pour.split and loads else [source]
            options = (self._load(pour, each, state, window, score) for each in sources)
            if (found := next(filter(None, options), None)) is None:
                break
            load, extra = found
            self.occupancy.take(load)
            self.take(load)
            loads.append(load)
            soonest = load.arrivals[0] + load.modes[0].spacing
            state, window, cost = load.state, (soonest, soonest + slack), cost + extra
        for load in loads:
            self.occupancy.give_back(load)
            self.give_back(load)
        arrivals, modes = tuple(x.arrivals[0] for x in loads), tuple(x.modes[0] for x in loads)
        placed = Placement(arrivals, modes, state, pour.pump)
        if not loads or not obeys(self.problem, job, placed):
            return None, 0
        if not self.occupancy.take_if_free(placed):  # its pump is taken
            return None, 0
        self.occupancy.give_back(placed)
        return placed, cost

    def _load(
        self, pour: Pour, source: Source, state: int, window: Window, score: Score
    ) -> tuple[Placement, int] | None:
        """The next load and its cost: soonest, then on a truck at work nearby, then the largest."""
        low, high = max(window[0], source.ready), min(window[1], source.last)
        if low > high or not (bays := self.occupancy.openings(source, low, high)):
            return None
        candidates = sorted(self._candidates(pour, source, state, bays), key=lambda each: each[0])
        for (arrival, *_), mode, left in candidates[:_TRUCKS_TRIED]:
            assert mode.shift is not None
            shift, before = self.problem.shifts[mode.shift], self.trips[mode.shift]
            after = sorted([*before, mode.trip(arrival)])
            if self.roads.drivable(shift, after):
                tariff = score.tariffs[shift.tariff] if score.tariffs else Tariff()
                cost = self.roads.cost(shift, after, tariff) - self.roads.cost(
                    shift, before, tariff
                )
                return Placement((arrival,), (mode,), left), cost
        return None

    def _candidates(
        self, pour: Pour, source: Source, state: int, bays: list[Window]
    ) -> Iterator[tuple[tuple[int, ...], Mode, int]]:
        """For each shift with a gap, the soonest load in it. Breaks are not looked at."""
        drive, plant, held = self.roads.drive, source.plant, source.mode.held
        idle = set()
        for number, (shift, trips) in enumerate(zip(self.problem.shifts, self.trips, strict=True)):
            if not trips and shift[1:] in idle:
                continue  # a truck just like it has been offered
            if not trips:
                idle.add(shift[1:])
            if (portion := pour.portions.portion(state, shift.type)) is None:
                continue
            at = bisect_left(trips, (bays[0][0] - held + 1,))
            home = shift.home
            before = trips[at - 1] if at else Trip(0, shift.starts, home, home)
            after = trips[at] if at < len(trips) else Trip(shift.ends, 0, home, home)
            way = drive(shift, before.to, plant)
            soonest = max(before.until, shift.free) + way + held
            arrival = next((max(a, soonest) for a, b in bays if b >= soonest), None)
            if arrival is None or arrival + portion.unloading > pour.finish_by:
                continue
            to = after.origin if after.origin in pour.returns else plant
            mode = pour.mode(source, portion, to, number, shift)
            if mode and arrival + mode.back + drive(shift, to, after.origin) <= after.since:
                rank = arrival, way, not trips, -portion.quantity, arrival - soonest
                yield rank, mode, portion.left
