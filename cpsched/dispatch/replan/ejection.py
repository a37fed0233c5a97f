"""Ejection chains on a real fleet: a pour that has lost a truck or a bay takes one from another
order, which then looks for room in its turn.

The pour is first timed as if only the firm orders were there. Each load then takes the truck whose
orders have the fewest loads, since a small order is the easiest to place again.
"""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

from cpsched.dispatch import pace
from cpsched.dispatch.moves import stops
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Schedule
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.routes import Trip
from cpsched.solvers.problem.vacancies import Vacancies

_TRIES = (1, 2, 4)
"""For an order by how many more links the chain may have after it."""
_FITTINGS_TO_SERVE, _FITTINGS_TO_MOVE_FEWER = 40, 25
"""The most pours that are fitted: for each order that has no place or a breach, and for all the
others together."""
_FEW_MOVED = 2

_Changes = dict[int, Placement | None]


class _Harm(NamedTuple):
    """What a chain costs, worst first."""

    unmade: int
    breach: int
    orders_lost: int
    loads_lost: int
    loads_moved: int


def _least(job: Job) -> _Harm:
    """A harm that is not worth a chain."""
    return _Harm(0, pace.least_breach(job) if job.started else 0, 0, 0, _FEW_MOVED)


class Chains:
    """A `schedule` that always fits. Each order stays as near as may be to where it is `wished`.

    No order is ejected that has started, is required or is among the `firm`. If the orders that
    are ejected `may_wait`, a pour gets in however many of them find no room.
    """

    def __init__(
        self,
        problem: CompiledProblem,
        schedule: Schedule,
        wished: Schedule,
        firm: Collection[int],
        hurry: Hurry,
        may_wait: bool = False,
    ) -> None:
        self._problem, self._hurry, self._may_wait = problem, hurry, may_wait
        self._wished, self._jobs = wished | schedule, {job.key: job for job in problem.jobs}
        self._firm = {job.key for job in problem.jobs if job.started or job.required} | {*firm}
        self.schedule: Schedule = {}
        self.free = Vacancies(problem)
        self._owners: dict[tuple[int | None, Trip], int] = {}
        self._failures, self._fittings, self._most = Counter[int](), 0, 0
        self._apply({**schedule})

    def add(self, job: Job, placed: Placement | None) -> None:
        """Put the job in at the place that was found free for it, unless a chain does less harm."""
        is_served = placed and not self._harm({job.key: placed}, job)[:2] > _least(job)[:2]
        self._most = _FITTINGS_TO_MOVE_FEWER if is_served else self._fittings + _FITTINGS_TO_SERVE
        self._apply(self._best(job, placed, frozenset(), len(_TRIES) - 1))

    def _best(
        self, job: Job, placed: Placement | None, above: frozenset[int], links: int
    ) -> _Changes:
        """`above` are the orders earlier in the chain."""
        best: _Changes = {job.key: placed}
        aim, least = None, self._harm(best, job)
        for _ in range(_TRIES[links] if links >= 0 and job.pour else 0):
            is_spent = self._fittings > self._most or self._hurry()
            if is_spent or least <= _least(job):
                break
            if not (aim := aim or self._among_the_firm(job, above)):
                break
            if (chain := self._chain(job, aim, above, links)) is None:
                break
            if chain and (harm := self._harm(chain, job)) < least:
                best, least = chain, harm
        return best

    def _among_the_firm(self, job: Job, above: frozenset[int]) -> Placement | None:
        firm = {key: x for key, x in self.schedule.items() if key in self._firm or key in above}
        free = Vacancies(self._problem)
        for placed in firm.values():
            free.take(placed)
        return self._nearest(free, job)

    def _nearest(self, free: Vacancies, job: Job) -> Placement | None:
        self._fittings += 1
        return PourFitting(free, job, self._hurry).nearest_to(self._wished.get(job.key))

    def _chain(
        self, job: Job, aim: Placement, above: frozenset[int], links: int
    ) -> _Changes | None:
        """The job at the aim's times, and where each order that it ejects then goes. None if it
        cannot have those times, and no changes if that would leave a truck stranded."""
        before = dict(self.schedule)
        placed = self._forced(job, aim, self._firm | above)
        ejected = sorted(before.keys() - self.schedule.keys(), key=self._weight, reverse=True)
        if placed:
            self._apply({job.key: placed})
            for other in map(self._jobs.__getitem__, ejected):
                nearest = self._nearest(self.free, other)
                self._apply(self._best(other, nearest, above | {job.key}, links - 1))
            self._failures.update(ejected)
        keys = before.keys() | self.schedule.keys()
        changes = {k: self.schedule.get(k) for k in keys if self.schedule.get(k) != before.get(k)}
        is_drivable = self.free.drivable(*filter(None, map(before.get, changes)))
        self._apply({key: before.get(key) for key in changes})
        return (changes if is_drivable else {}) if placed else None

    def _forced(self, job: Job, aim: Placement, firm: Collection[int]) -> Placement | None:
        """The aim's loads on the trucks that are easiest to free. Those in the way are ejected."""
        taken: list[Placement] = []
        assert job.pour is not None
        state = job.pour.portions.first
        is_clear = all(self._cleared(*hold, firm) for hold in aim.holds())
        for index, (arrival, mode) in enumerate(aim.loads() if is_clear else ()):
            ways = self._ways(job, index, state, arrival, mode, firm)
            if (way := min(ways, key=lambda way: way[0], default=None)) is None:
                break
            _, in_the_way, load = way
            self._apply(dict.fromkeys(in_the_way))
            self.free.take(load)
            taken.append(load)
            state = load.state
        for load in taken:
            self.free.give_back(load)
        modes = tuple(load.modes[0] for load in taken)
        return aim._replace(modes=modes) if len(modes) == len(aim.modes) else None

    def _cleared(self, resource: int, since: int, until: int, firm: Collection[int]) -> bool:
        """Eject orders from a bay or a pump until it is free then."""
        while full := self.free.occupancy[resource].full(since, until):
            low, high = max(full[0][0], since), min(full[0][1], until)
            holders = (
                key
                for key, placed in self.schedule.items()
                if key not in firm
                if any(each == resource and a < high and low < b for each, a, b in placed.holds())
            )
            if (key := min(holders, key=self._weight, default=None)) is None:
                return False
            self._apply({key: None})
        return True

    def _ways(
        self, job: Job, index: int, state: int, arrival: int, aim: Mode, firm: Collection[int]
    ) -> Iterator[tuple[tuple[int, ...], set[int], Placement]]:
        """For each truck that carries the same as the aim's: a rank, the orders in its way, and
        the load. If the load's own truck is free, there is only that."""
        pour, source, shifts = job.pour, job.source(aim.plant), self._problem.shifts
        assert pour and source and aim.shift is not None
        portion = pour.portions.portion(state, shifts[aim.shift].type)
        assert portion is not None
        had = self._wished[job.key].modes[index : index + 1] if job.key in self._wished else ()
        own = [mode.shift for mode in had if mode.shift is not None]
        for number in (*own, *range(len(shifts))):
            shift = shifts[number]
            if pour.portions.portion(state, shift.type) != portion or arrival - aim.held < shift.free:
                continue
            if not self._problem.roads.leads(shift.home, aim.plant):
                continue
            if found := self._on(job, source, portion, number, arrival, [m.to for m in had], firm):
                mode, in_the_way = found
                trips = self.free.trips[number]
                rank = sum(map(self._weight, in_the_way)), number not in own, not trips, mode.driving
                yield rank, in_the_way, Placement((arrival,), (mode,), portion.left)
                if number in own and not in_the_way:
                    return

    def _on(self, job, source, portion, number, arrival, had, firm):
        """The load on that shift, and the orders that would have to leave it."""
        pour, shift, roads = job.pour, self._problem.shifts[number], self.free.roads
        since, trips = arrival - source.mode.held, self.free.trips[number]
        before, after = [x for x in trips if x.since < since], [x for x in trips if x.since >= since]
        gone: list[Trip] = []
        while before and before[-1].until + roads.drive(shift, before[-1].to, source.plant) > since:
            gone.append(before.pop())
        while True:
            if any(self._owners.get((number, x), -1) in (-1, *firm) for x in gone):
                return None
            minutes, to = self.free.way_back(pour, shift, after[0].origin if after else shift.home)
            if after and arrival + portion.unloading + minutes + pour.wash > after[0].since:
                gone.append(after.pop(0))
                continue
            for end in dict.fromkeys((*had, to)):
                mode = pour.mode(source, portion, end, number, shift)
                if mode and roads.drivable(shift, [*before, mode.trip(arrival), *after]):
                    return mode, {self._owners[number, x] for x in gone}
            if not after:
                return None
            gone.append(after.pop(0))

    def _weight(self, key: int) -> int:
        """An order counts for more each time that it is ejected, so that the next try differs."""
        return len(self._wished[key].arrivals if key in self._wished else ()) + 1 + 3 * self._failures[key]

    def _harm(self, changes: _Changes, first: Job) -> _Harm:
        jobs = [(self._jobs[key], placed) for key, placed in changes.items()]
        lost = [job for job, placed in jobs if placed is None and not job.started]
        moved = (
            len({*stops(was)} - {*stops(placed)})
            for job, placed in jobs
            if placed and (was := self._wished.get(job.key))
        )
        return _Harm(
            sum(pace.unmade(job, placed) for job, placed in jobs if job.started),
            sum(pace.breach(job, placed) for job, placed in jobs),
            first in lost if self._may_wait else len(lost),
            sum(job.loads for job in lost),
            sum(moved),
        )

    def _apply(self, changes: _Changes) -> None:
        for key in changes.keys() & self.schedule.keys():
            self.free.give_back(self.schedule.pop(key))
        for key, placed in changes.items():
            if placed:
                self.free.take(placed)
                self.schedule[key] = placed
                self._owners.update({(x.shift, x.trip(at)): key for at, x in placed.loads()})
