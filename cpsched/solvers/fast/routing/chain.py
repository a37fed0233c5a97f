"""One worker's Markov chain: its present plan, what it anneals, and the best plan it has met."""

from random import Random

import numpy as np

from cpsched.solvers.fast.kernels.routing.records import FAR, Records, Workspace
from cpsched.solvers.fast.kernels.routing.route_annealing import BEST, PER_TRUCK, anneal
from cpsched.solvers.fast.routing import blending
from cpsched.solvers.fast.routing.bound import Guide, weights_of
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.plans import loads_of, schedule_of
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Fleet, Score, counting

_SECONDS_A_UNIT = 2.5e-8
"""Nominal seconds for a unit of the kernel's work."""
_SECONDS_A_LOAD_TO_OFFER = 3e-5
_LEAST_SCALE, _HIRE = 0.02, 0.3


class Chain:
    """`blank` is its workspace with no dual costs. `scale` is about what a load pays and
    `own_worth` what it earns, both by the last score. `worth` is what it earns in the blend of all
    scores."""

    def __init__(self, state: SearchState, packed: Packed, random: Random) -> None:
        self.state, self.packed = state, packed
        required = [job.key for job in packed.day.jobs if job.required]
        self._served = [counting(state.problem, "required", required)] if required else []
        measures = [*self._served, *state.measures]
        self.blank = packed.workspace(*blending.tables(packed.day, measures))
        self.params = self.blank.params[0]
        self.params["random"] = random.getrandbits(64)
        self._figures = np.zeros((3, len(measures)))
        self._figures[PER_TRUCK] = [-isinstance(each, Fleet) for each in measures]
        self._best = loads_of(packed, {})
        self.scale, self.own_worth, self.worth, self._unoffered = 1.0, 1.0, 1.0, 0.0

    def catch_up(self, fewer_trucks: bool) -> Schedule:
        """The stage's best plan, which is now the one to beat. The chain keeps to as many trucks as
        that has, or one fewer."""
        state = self.state
        schedule, figures = state.snapshot()
        self._figures[BEST] = [
            *(each.of(state.problem, schedule) for each in self._served),
            *figures,
        ]
        used = [-f for m, f in zip(state.measures, figures, strict=True) if isinstance(m, Fleet)]
        self.params["most_trucks"] = min(used, default=FAR) - fewer_trucks
        return schedule

    def blend(self, guide: Guide | None, ratio: float | None) -> Guide | None:
        """Blend the measures by the guide's weights. With several scores, a `ratio` between their
        weights is used in its place. Returns the guide if it is used."""
        state, day = self.state, self.packed.day
        if ratio and sum(isinstance(each, Score) for each in state.measures) > 1:
            guide = None
        weights = guide.weights if guide else weights_of(state, day, ratio or 4.0)
        weighed = [
            (w, m) for w, m in zip(weights, state.measures, strict=True) if isinstance(m, Score)
        ]
        self._find_scale(guide)
        worths = [abs(sum(w * score.most(job) for w, score in weighed)) for job in day.jobs]
        self.worth = max(sum(worths) / day.loads, self.scale)
        required = 3 * max(worths) + 10 * self.scale
        blending.blend(self.blank, [required] * len(self._served) + weights)
        self.params["hire"] = isinstance(state.measures[-1], Fleet) * _HIRE * self.scale
        self.params["excess"], self.params["minute"] = 100 * required, self.scale / day.trip
        return guide

    def harden(self, guide: Guide | None) -> Workspace:
        """A workspace in which no limit may be passed. The next run must be given a start."""
        params, blank = self.params, self.blank
        params["soft"], params["allowed"], params["record"] = 0, 0, -np.inf
        params["coarseness"] = guide.step.bit_length() - 1 if guide else 0
        blank.shifts["pool"][: len(self.packed.day.outsets)] = guide.pools if guide else 0
        return blank._replace(potentials=guide.potentials, prices=guide.prices) if guide else blank

    def run(self, w: Workspace, start: Records, work: float) -> None:
        """Move for so many nominal seconds, from `start` unless that is empty."""
        anneal(w, start, self._figures, self._best, 1 + int(work / _SECONDS_A_UNIT))
        self._unoffered += work
        cost = _SECONDS_A_LOAD_TO_OFFER * self.packed.day.loads
        if self._unoffered > 20 * cost or self.state.remaining < 0.05 + 4 * cost:
            self.offer()

    def offer(self) -> None:
        """Give the stage the best plan met, if that is new."""
        if self.params["found"]:
            self.params["found"], self._unoffered = 0, 0.0
            if (schedule := self.schedule(self._best)) is not None:
                self.state.offer(schedule)

    def _find_scale(self, guide: Guide | None) -> None:
        """What a load pays is the guide's figure, or else what the plan loses on a load."""
        day, figures = self.packed.day, zip(self.state.measures, self.state.figures, strict=True)
        scores = [(each, figure) for each, figure in figures if isinstance(each, Score)][-1:]
        worth = sum(abs(score.most(job)) for score, _ in scores for job in day.jobs) or day.loads
        lost = sum(score.ceiling(day.problem) - figure for score, figure in scores)
        paid = guide.scale if guide else min(lost, worth) / day.loads
        self.own_worth = worth / day.loads
        self.scale = max(paid, _LEAST_SCALE * self.own_worth)

    def schedule(self, plan: Records) -> Schedule | None:
        """The kernels order trips that take no time in their own way, so routes are confirmed."""
        problem, roads = self.state.problem, self.packed.day.roads
        schedule = schedule_of(self.packed, plan)
        routes = zip(problem.shifts, problem.trips(schedule), strict=True)
        fits = all(len(trips) == len(s.booked) or roads.drivable(s, trips) for s, trips in routes)
        return schedule if fits else None
