"""From a scenario to the fast solver's problem, and from its schedules back.

Time is counted in ticks: the greatest common divisor of every time and duration in play. Once it
is settled which load precedes which, what is left is a linear programme of differences, whose
corners lie on that grid. So a day typed in five-minute steps, or in seconds, loses no optimum.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import gcd

from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.model.plan import Assignment
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import Hold
from cpsched.solvers.problem.data import (
    Job,
    Level,
    Placement,
    Problem,
    Schedule,
    Source,
    Use,
    levels,
    without,
)
from cpsched.solvers.problem.hours import Shut, breaks


class Reading:
    """A scenario as a `Problem`. `known` assignments are kept on the grid of ticks."""

    def __init__(
        self, scenario: Scenario, holds: Sequence[Hold] = (), known: Iterable[Assignment] = ()
    ) -> None:
        self.scenario = scenario
        self.plants = {plant.id: index for index, plant in enumerate(scenario.plants)}
        self.keys = {order.id: key for key, order in enumerate(scenario.orders)}
        self._capacity = tuple(n for p in scenario.plants for n in (p.capacity, p.fleet_size))
        self._breaks = cache(self._breaks_between)
        self._has_hours = [
            bool(p.closed) or p.opens is not None or p.closes is not None for p in scenario.plants
        ]
        jobs = [self._job(key, order) for key, order in enumerate(scenario.orders)]
        self.origin = jobs[0].requested if jobs else 0
        self.tick = 0
        for figure in self._figures(jobs, holds, known):
            self.tick = gcd(self.tick, figure)
            if self.tick == 1:
                break
        self.tick = self.tick or 1
        if self.tick == 1:
            self.origin = 0
        else:
            jobs = [self._in_ticks(job) for job in jobs]
        self.problem = Problem(tuple(jobs), self._capacity, self._taken(holds))

    def ticks(self, minute: int) -> int:
        return (minute - self.origin) // self.tick

    def minute(self, ticks: int) -> int:
        return self.origin + ticks * self.tick

    def assignments(self, schedule: Schedule) -> tuple[Assignment, ...]:
        return tuple(
            Assignment(
                self.scenario.orders[key].id,
                self.scenario.plants[placed.source.plant].id,
                tuple(map(self.minute, placed.arrivals)),
            )
            for key, placed in sorted(schedule.items())
        )

    def schedule(self, assignments: Iterable[Assignment]) -> Schedule:
        """The assignments that name a job and one of its sources. They may not fit."""
        schedule = {}
        for served in assignments:
            if served.order in self.keys and served.plant in self.plants:
                job = self.problem.jobs[self.keys[served.order]]
                if source := job.source(self.plants[served.plant]):
                    schedule[job.key] = Placement(source, tuple(map(self.ticks, served.arrivals)))
        return schedule

    def _job(self, key: int, order: Order) -> Job:
        named = order.outbound if isinstance(order.outbound, dict) else self.plants
        loads = order.load_count
        sources = (self._source(order, loads, self.plants[name]) for name in named)
        usable = tuple(source for source in sources if source)
        return Job(key, loads, order.requested, order.least_step, order.must_serve, usable)

    def _source(self, order: Order, loads: int, index: int) -> Source | None:
        """In minutes; None if the plant could not serve the order even with nothing else to do."""
        plant = self.scenario.plants[index]
        travel = order.travel(plant.id)
        if travel is None or (order.pin and order.pin.plant not in (None, plant.id)):
            return None
        out, home = travel
        lead = order.manufacture + out
        if order.shelf_life is not None and lead + order.unload > order.shelf_life:
            return None
        held = lead if self.scenario.vehicle_during_manufacture else out
        bay = Use(2 * index, lead, order.manufacture)
        vehicle = Use(2 * index + 1, held, held + order.unload + home + order.wash)

        # A pour competes with itself: with n bays or trucks, load k + n waits for load k's.
        step, longest = order.least_step, order.least_step + order.max_gap
        for use in (bay, vehicle):
            units = self._capacity[use.resource]
            if use.length and loads > units:
                if units * longest < use.length:
                    return None
                step = max(step, use.length - (units - 1) * longest)

        earliest, latest = order.window
        if order.pin and order.pin.time is not None:
            earliest, latest = max(earliest, order.pin.time), min(latest, order.pin.time)
        if order.release is not None:
            earliest = max(earliest, order.release + lead)
        if isinstance(plant.opens, int):
            earliest = max(earliest, plant.opens + lead)
        last = latest + (loads - 1) * longest
        if order.finish_by is not None:
            last = min(last, order.finish_by - order.unload)
        if isinstance(plant.closes, int):
            last = min(last, plant.closes + out)
        latest = min(latest, last - (loads - 1) * step)

        barred = []
        if self._has_hours[index] and earliest <= latest:
            for shut in self._breaks(index, (earliest - lead) // DAY - 2, last // DAY + 2):
                reach = order.manufacture or int(shut.strict)
                first, final = shut.since - reach + 1 + lead, shut.until - 1 + lead
                if first <= min(final, last) and final >= earliest:
                    barred.append((first, final))
        firsts = without(earliest, latest, barred)
        if not firsts:
            return None
        earliest, latest = firsts[0][0], firsts[-1][1]
        last = min(last, latest + (loads - 1) * longest)
        slack = longest - step if loads > 1 else 0
        return Source(index, bay, vehicle, earliest, latest, last, step, slack, tuple(barred))

    def _breaks_between(self, plant: int, first_day: int, last_day: int) -> list[Shut]:
        return breaks(self.scenario, self.scenario.plants[plant], range(first_day, last_day + 1))

    def _figures(
        self, jobs: Sequence[Job], holds: Sequence[Hold], known: Iterable[Assignment]
    ) -> Iterator[int]:
        """Every duration, and every time less the origin, that a tick must divide."""
        yield self.scenario.on_time_within
        for job, order in zip(jobs, self.scenario.orders, strict=True):
            times = [job.requested]
            yield job.spacing
            yield from (step.after for step in (*order.early_penalty, *order.late_penalty))
            for source in job.sources:
                yield from (*source.bay[1:], *source.vehicle[1:], source.step, source.slack)
                times += [source.earliest, source.latest, source.last]
                times += [time for first, last in source.barred for time in (first - 1, last + 1)]
            yield from (time - self.origin for time in times)
        yield from (time - self.origin for hold in holds for time in (hold.since, hold.until))
        yield from (time - self.origin for served in known for time in served.arrivals)

    def _in_ticks(self, job: Job) -> Job:
        ticks, tick = self.ticks, self.tick
        sources = tuple(
            Source(
                s.plant,
                Use(s.bay.resource, s.bay.lead // tick, s.bay.length // tick),
                Use(s.vehicle.resource, s.vehicle.lead // tick, s.vehicle.length // tick),
                ticks(s.earliest),
                ticks(s.latest),
                ticks(s.last),
                s.step // tick,
                s.slack // tick,
                tuple(
                    (ticks(a - 1) + 1, ticks(b + 1) - 1) for a, b in s.barred if b - a + 2 > tick
                ),
            )
            for s in job.sources
        )
        return job._replace(
            requested=ticks(job.requested), spacing=job.spacing // tick, sources=sources
        )

    def _taken(self, holds: Sequence[Hold]) -> tuple[tuple[Level, ...], ...]:
        held: list[list[Level]] = [[] for _ in self._capacity]
        for hold in holds:
            if hold.since < hold.until:
                resource = 2 * self.plants[hold.plant] + (hold.resource == "vehicle")
                held[resource].append((self.ticks(hold.since), self.ticks(hold.until), 1))
        return tuple(
            tuple((since, until, min(amount, most)) for since, until, amount in levels(each))
            for each, most in zip(held, self._capacity, strict=True)
        )
