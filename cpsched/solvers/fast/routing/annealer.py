"""Ruin and recreate under simulated annealing, in cycles that grow longer."""

from collections.abc import Callable
from random import Random
from time import monotonic

import numpy as np

from cpsched.solvers.fast.kernels.routing.records import FAR
from cpsched.solvers.fast.kernels.routing.route_annealing import BEST, PER_TRUCK, anneal
from cpsched.solvers.fast.routing import blending
from cpsched.solvers.fast.routing.bound import Guide, weights_of
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.plans import current_plan, loads_of, schedule_of
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Fleet, Score, counting

_HOT, _COLD = 0.2, 0.012
"""A cycle's first and last heat, as shares of what a load pays."""
_GUIDANCE, _GUIDANCE_WHEN_LARGE, _MANY_LOADS = 0.4, 0.85, 500
"""The share of the tolls that counts when a cycle begins. It falls to none."""
_ADMITTING = 0.25
"""The share of a cycle that starts afresh over which jobs are let in, largest first."""
_LEAST_LARGE_POUR = 4
_FIRST_SECONDS_A_LOAD = 2e-4
_SECONDS_A_UNIT = 2.5e-8
"""Nominal seconds for a unit of the kernel's work."""
_SECONDS_A_STEP = 0.01
_SECONDS_A_LOAD_TO_OFFER = 3e-5
_GROWTH = 3
_LEAST_SCALE, _HIRE = 0.02, 0.3


class Annealer:
    """One worker's search. `guide` gives the latest multipliers, if there are any yet."""

    def __init__(
        self, state: SearchState, packed: Packed, guide: Callable[[], Guide | None], seed: int
    ) -> None:
        self.state, self.packed, self._guide, self._random = state, packed, guide, Random(seed)
        required = [job.key for job in packed.day.jobs if job.required]
        self._served = [counting(state.problem, "required", required)] if required else []
        self._measures = [*self._served, *state.measures]
        self._blank = self.w = packed.workspace(*blending.tables(packed.day, self._measures))
        self.dials = self.w.dials[0]
        self.dials["random"] = self._random.getrandbits(64)
        self._figures = np.zeros((3, len(self._measures)))
        self._figures[PER_TRUCK] = [-isinstance(each, Fleet) for each in self._measures]
        self._best = loads_of(packed, {})
        self._scale, self._unoffered = 1.0, 0.0

    def steps(self) -> Steps:
        length = _FIRST_SECONDS_A_LOAD * self.packed.day.loads
        afresh = False
        for nth in range(2**62):
            afresh = nth > 0 and not afresh and self._lacks_a_large_pour()
            yield from self.cycle(nth, length, afresh)
            length *= _GROWTH if nth else 1

    def _lacks_a_large_pour(self) -> bool:
        """Whether the best plan leaves out a pour that a small ruin could hardly make room for."""
        day, best, score = self.packed.day, self.state.best, self.state.measures[-1]
        large = max(_LEAST_LARGE_POUR, 2 * day.loads / len(day.jobs))
        lacked = (job for job in day.jobs if job.loads >= large and job.key not in best)
        return isinstance(score, Score) and any(score.most(job) > 0 for job in lacked)

    def cycle(self, nth: int, length: float, afresh: bool = False) -> Steps:
        """Cool for so many nominal seconds, from the best plan or `afresh` from none. The first
        cycle only descends."""
        state, dials, guide = self.state, self.dials, self._guide()
        schedule, figures = state.snapshot()
        self._figures[BEST] = [
            *(each.of(state.problem, schedule) for each in self._served),
            *figures,
        ]
        ratio = self._random.choice([None, 10.0, 1000.0])
        self._limit_trucks(nth, figures)
        start = loads_of(self.packed, {} if afresh else schedule)
        spent, clock = 0.0, _Clock(state, length)
        guidance = _GUIDANCE_WHEN_LARGE if self.packed.day.loads > _MANY_LOADS else _GUIDANCE
        self._follow(guide, ratio)
        while (progress := clock.progress(spent)) < 1:
            if self._guide() is not guide and not len(start):
                guide, start = self._guide(), current_plan(self.w)
                self._follow(guide, ratio)
            progress = progress if nth else 1.0
            self._admit(progress / _ADMITTING if afresh else 1.0)
            dials["heat"] = self._scale * _HOT * (_COLD / _HOT) ** progress
            dials["guidance"] = (self.w is not self._blank) * guidance * (1 - progress)
            work = min(_SECONDS_A_STEP, length / 20)
            anneal(self.w, start, self._figures, self._best, 1 + int(work / _SECONDS_A_UNIT))
            start, spent, self._unoffered = start[:0], spent + work, self._unoffered + work
            cost = _SECONDS_A_LOAD_TO_OFFER * self.packed.day.loads
            if self._unoffered > 20 * cost or state.remaining < 0.05 + 4 * cost:
                self._offer()
            yield work
        self._offer()

    def _admit(self, share: float) -> None:
        """Let in only the largest jobs at a share of 0, and all from 1. The rest have no source."""
        jobs = self.packed.jobs
        least = float(jobs["fewest"].max()) ** (1 - share) if share < 1 else 0
        self.w.jobs["sources"] = jobs["sources"] * (jobs["fewest"] >= least)

    def _limit_trucks(self, nth: int, figures: tuple[int, ...]) -> None:
        """Keep to the trucks of the best plan. Where they are the aim, mostly try one fewer."""
        used = [
            -f for m, f in zip(self.state.measures, figures, strict=True) if isinstance(m, Fleet)
        ]
        fewer = isinstance(self.state.measures[-1], Fleet) and nth % 3 != 0
        self.dials["most_trucks"] = min(used, default=FAR) - fewer

    def _follow(self, guide: Guide | None, ratio: float | None) -> None:
        """Blend the measures, and set the scale of heat. With several scores, a `ratio` between
        their weights is used in place of the guide."""
        state, day = self.state, self.packed.day
        if ratio and sum(isinstance(each, Score) for each in state.measures) > 1:
            guide = None
        weights = guide.weights if guide else weights_of(state, day, ratio or 4.0)
        weighed = [
            (w, m) for w, m in zip(weights, state.measures, strict=True) if isinstance(m, Score)
        ]
        self._scale = self._scale_of(guide)
        largest = max(abs(sum(w * score.most(job) for w, score in weighed)) for job in day.jobs)
        required = 3 * largest + 10 * self._scale
        blending.blend(self._blank, [required] * len(self._served) + weights)
        self.dials["hire"] = isinstance(state.measures[-1], Fleet) * _HIRE * self._scale
        self.dials["excess"], self.dials["record"] = 100 * required, -np.inf
        self.dials["minute"] = self._scale / day.trip
        self.dials["coarseness"] = guide.step.bit_length() - 1 if guide else 0
        self._blank.shifts["pool"][: len(day.outsets)] = guide.pools if guide else 0
        self.w = self._blank
        if guide:
            self.w = self.w._replace(potentials=guide.potentials, prices=guide.prices)

    def _scale_of(self, guide: Guide | None) -> float:
        """What a load pays, in the last score: by the guide, or else what the plan loses on it."""
        day, figures = self.packed.day, zip(self.state.measures, self.state.figures, strict=True)
        scores = [(each, figure) for each, figure in figures if isinstance(each, Score)][-1:]
        worth = sum(abs(score.most(job)) for score, _ in scores for job in day.jobs) or day.loads
        lost = sum(score.ceiling(day.problem) - figure for score, figure in scores)
        paid = guide.scale if guide else min(lost, worth) / day.loads
        return max(paid, _LEAST_SCALE * worth / day.loads)

    def _offer(self) -> None:
        if self.dials["found"]:
            self.dials["found"], self._unoffered = 0, 0.0
            schedule = schedule_of(self.packed, self._best)
            if self._drivable(schedule):
                self.state.offer(schedule)

    def _drivable(self, schedule: Schedule) -> bool:
        """The kernels order trips that take no time in their own way, so routes are confirmed."""
        problem, roads = self.state.problem, self.packed.day.roads
        routes = zip(problem.shifts, problem.trips(schedule), strict=True)
        return all(len(trips) == len(s.booked) or roads.drivable(s, trips) for s, trips in routes)


class _Clock:
    """How far a cycle has got. With several workers, the last cycle is fitted to the time left. A
    lone worker's runs must repeat, so it only counts its work."""

    def __init__(self, state: SearchState, length: float) -> None:
        self._began, self._length, self._seconds = monotonic(), length, 0.0
        if state.control.workers > 1 and 0.5 < state.remaining < (1 + _GROWTH) * length:
            self._seconds = 0.98 * state.remaining - 0.1

    def progress(self, spent: float) -> float:
        return (
            (monotonic() - self._began) / self._seconds if self._seconds else spent / self._length
        )
