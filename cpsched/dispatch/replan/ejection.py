"""Ejection chains on a real fleet: a pour that has lost a truck or a bay takes one from another
order, which then looks for room in its turn.

The pour is first timed as if only the firm orders were there. Each load then takes the truck whose
orders have the fewest loads, since a small order is the easiest to place again.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from typing import NamedTuple

from cpsched.dispatch import pace
from cpsched.dispatch.moves import stops
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Pour, Schedule, Source
from cpsched.solvers.problem.portions import Portion
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.routes import Trip
from cpsched.solvers.problem.vacancies import Vacancies

_TRIES = (4, 2, 1)
"""For the first order of a chain, the second and the last."""
_FITTINGS_FOR_ONE, _FITTINGS_TO_MOVE_FEWER, _FITTINGS_IN_ALL = 30, 25, 90
"""The most pours that are fitted for one order that has no place or has a breach, for all those
that would only move, and in all."""
_FEW_MOVED = 2
_LOADS_AN_EJECTION = 3
"""An order counts as so many loads larger each time that it is ejected, so that tries differ."""

_Changes = Mapping[int, Placement | None]


class _Harm(NamedTuple):
    """What some changes cost, worst first."""

    unmade: int
    breach: int
    orders_lost: int
    loads_lost: int
    loads_moved: int


class _Wanted(NamedTuple):
    """A load at its time, the `types` of truck that would carry as much, and the mode it `had`."""

    pour: Pour
    source: Source
    portion: Portion
    arrival: int
    types: set[int]
    had: Mode


class _Way(NamedTuple):
    """A load on one truck, and the orders that would have to leave that truck."""

    mode: Mode
    ejects: set[int]


class Chains:
    """A `schedule` that always fits. Each order stays as near as may be to where it is `wished`.

    No order is ejected that has started, is required or is among the `firm`. If those that find no
    room `may_wait`, only their loads count, and not how many orders they are.
    """

    def __init__(
        self,
        problem: CompiledProblem,
        schedule: Schedule,
        wished: Schedule,
        firm: Iterable[int],
        hurry: Hurry,
        may_wait: bool = False,
    ) -> None:
        self._problem, self._hurry, self._may_wait = problem, hurry, may_wait
        self._wished, self._jobs = wished | schedule, {job.key: job for job in problem.jobs}
        self._firm = {*firm, *(job.key for job in problem.jobs if job.started or job.required)}
        self._owners: dict[tuple[int | None, Trip], int] = {}
        self._ejections, self._fittings, self._most_fittings = Counter[int](), 0, 0
        self.schedule, self.free = Schedule(), Vacancies(problem)
        self._apply(schedule)

    def take(self, job: Job, placed: Placement | None) -> None:
        """Put the job in at the place that was found `free` for it, if there is one."""
        self._apply({job.key: placed})

    def add(self, job: Job, placed: Placement | None) -> None:
        """The same, unless a chain does less harm."""
        only_moves = self._harm({job.key: placed})._replace(loads_moved=0) <= _slight(job)
        most = min(self._fittings + _FITTINGS_FOR_ONE, _FITTINGS_IN_ALL)
        self._most_fittings = _FITTINGS_TO_MOVE_FEWER if only_moves else most
        self._apply(self._best(job, placed, frozenset()))

    def _best(self, job: Job, placed: Placement | None, earlier: frozenset[int]) -> _Changes:
        """The orders that are `earlier` in the chain stay where they are."""
        best: _Changes = {job.key: placed}
        aim, firm = None, self._firm | earlier
        for _ in range(_TRIES[len(earlier)] if job.pour and len(earlier) < len(_TRIES) else 0):
            is_spent = self._fittings > self._most_fittings or self._hurry()
            if is_spent or self._harm(best) <= _slight(job):
                break
            if not (aim := aim or self._among(firm, job)):
                break
            if (chain := self._chain(job, aim, earlier)) is None:
                break
            best = min(best, chain or best, key=self._harm)
        return best

    def _among(self, firm: Set[int], job: Job) -> Placement | None:
        free = Vacancies(self._problem)
        for key in firm & self.schedule.keys():
            free.take(self.schedule[key])
        return self._nearest(free, job)

    def _nearest(self, free: Vacancies, job: Job) -> Placement | None:
        self._fittings += 1
        return PourFitting(free, job, self._hurry).nearest_to(self._wished.get(job.key))

    def _chain(self, job: Job, aim: Placement, earlier: frozenset[int]) -> _Changes | None:
        """The job at the aim's times, and where each order that it ejects then goes. None if it
        cannot have those times. No changes if a truck's route would then break, as it may when a
        load that took it to another plant has gone. The schedule is left as it was."""
        before = dict(self.schedule)
        if placed := self._forced(job, aim, self._firm | earlier):
            ejected = sorted(before.keys() - self.schedule.keys(), key=self._weight, reverse=True)
            self._apply({job.key: placed})
            for other in map(self._jobs.__getitem__, ejected):
                self._apply(self._best(other, self._nearest(self.free, other), earlier | {job.key}))
            self._ejections.update(ejected)
        after, keys = self.schedule, sorted(before.keys() | self.schedule.keys())
        changes = {key: after.get(key) for key in keys if after.get(key) != before.get(key)}
        undone = {key: before.get(key) for key in changes}
        is_drivable = self.free.drivable(*filter(None, (*changes.values(), *undone.values())))
        self._apply(undone)
        return (changes if is_drivable else {}) if placed else None

    def _forced(self, job: Job, aim: Placement, firm: Set[int]) -> Placement | None:
        """The aim's loads on the trucks that are easiest to free. Those in the way are ejected."""
        loads: list[Placement] = []
        for wanted in self._wanted(job, aim):
            if not self._cleared(Placement((wanted.arrival,), (wanted.source.mode,)), firm):
                break
            if (way := self._easiest(wanted, firm)) is None:
                break
            self._apply(dict.fromkeys(way.ejects))
            loads.append(Placement((wanted.arrival,), (way.mode,)))
            self.free.take(loads[-1])
        for load in loads:
            self.free.give_back(load)
        placed = aim._replace(modes=tuple(load.modes[0] for load in loads))
        return placed if len(loads) == len(aim.modes) and self._cleared(placed, firm) else None

    def _wanted(self, job: Job, aim: Placement) -> Iterator[_Wanted]:
        assert job.pour is not None
        portions, state = job.pour.portions, job.pour.portions.first
        had = self._wished.get(job.key, aim).modes
        for index, (arrival, mode) in enumerate(aim.loads()):
            portion = portions.portion(state, self._problem.shifts[mode.shift or 0].type)
            source, was = job.source(mode.plant), had[index] if index < len(had) else mode
            assert portion is not None and source is not None
            types = {x for x in portions.carriers if portions.portion(state, x) == portion}
            yield _Wanted(job.pour, source, portion, arrival, types, was)
            state = portion.left

    def _cleared(self, placed: Placement, firm: Set[int]) -> bool:
        """Eject orders from the bays and the pump that it needs, until those are free."""
        for resource, since, until in placed.holds():
            while full := self.free.occupancy[resource].full(since, until):
                at = max(since, full[0][0])
                holders = (
                    key
                    for key, other in self.schedule.items()
                    if key not in firm
                    if any(each == resource and a <= at < b for each, a, b in other.holds())
                )
                if (key := min(holders, key=self._weight, default=None)) is None:
                    return False
                self._apply({key: None})
        return True

    def _easiest(self, load: _Wanted, firm: Set[int]) -> _Way | None:
        shifts, own = self._problem.shifts, load.had.shift
        able = [number for number, shift in enumerate(shifts) if shift.type in load.types]
        if own in able and (way := self._on(own, load, firm)) and not way.ejects:
            return way
        ways = (self._on(n, load, firm) for n in sorted(able, key=lambda number: number != own))
        return min(filter(None, ways), key=self._toll, default=None)

    def _on(self, number: int, load: _Wanted, firm: Set[int]) -> _Way | None:
        """The load on that shift, with as few of the trips around it ejected as may be."""
        (pour, source, portion, arrival, _, had), roads = load, self.free.roads
        shift, trips = self._problem.shifts[number], self.free.trips[number]
        since, first = arrival - source.mode.held, len(trips)
        if since < shift.free:
            return None
        while (
            first and (x := trips[first - 1]).until + roads.drive(shift, x.to, source.plant) > since
        ):
            first -= 1
        ejects: set[int] = set()
        for last in range(first, len(trips) + 1):
            following = trips[last] if last < len(trips) else None
            if following is None or following.since >= arrival:
                _, to = self.free.way_back(
                    pour, shift, following.origin if following else shift.home
                )
                for mode in (pour.mode(source, portion, x, number, shift) for x in (had.to, to)):
                    if mode and roads.drivable(
                        shift, [*trips[:first], mode.trip(arrival), *trips[last:]]
                    ):
                        return _Way(mode, ejects)
            key = self._owners.get((number, following)) if following else None
            if key is None or key in firm:
                break
            ejects.add(key)
        return None

    def _toll(self, way: _Way) -> tuple[int, bool]:
        """Of two ways that eject as much, the truck that is at work anyway is better."""
        return sum(map(self._weight, way.ejects)), not self.free.trips[way.mode.shift or 0]

    def _weight(self, key: int) -> int:
        return 1 + self._jobs[key].loads + _LOADS_AN_EJECTION * self._ejections[key]

    def _harm(self, changes: _Changes) -> _Harm:
        jobs = [(self._jobs[key], placed) for key, placed in changes.items()]
        lost = [job.loads for job, placed in jobs if placed is None and not job.started]
        moved = (
            len({*stops(was)} - {*stops(placed)})
            for job, placed in jobs
            if placed and (was := self._wished.get(job.key))
        )
        return _Harm(
            sum(pace.unmade(job, placed) for job, placed in jobs if job.started),
            sum(pace.breach(job, placed) for job, placed in jobs),
            0 if self._may_wait else len(lost),
            sum(lost),
            sum(moved),
        )

    def _apply(self, changes: _Changes) -> None:
        for key in changes.keys() & self.schedule.keys():
            self.free.give_back(was := self.schedule.pop(key))
            for arrival, mode in was.loads():
                self._owners.pop((mode.shift, mode.trip(arrival)), None)
        for key, placed in changes.items():
            if placed:
                self.free.take(placed)
                self.schedule[key] = placed
                self._owners.update({(x.shift, x.trip(at)): key for at, x in placed.loads()})


def _slight(job: Job) -> _Harm:
    """A harm that is not worth a chain."""
    return _Harm(0, pace.least_breach(job) if job.started else 0, 0, 0, _FEW_MOVED)
