"""Simulated annealing on routes, in cycles that grow longer.

A *hard* cycle ruins and recreates, and its plan always fits. A *soft* cycle lets the plan pass its
limits for a penalty that rises, so that pours can move through one another.
"""

from collections.abc import Callable
from math import exp
from random import Random

from cpsched.solvers.fast.kernels.routing.records import Records
from cpsched.solvers.fast.routing.bound import Guide
from cpsched.solvers.fast.routing.chain import Chain
from cpsched.solvers.fast.routing.cooling import Cooling, Units
from cpsched.solvers.fast.routing.cycle import Cycle
from cpsched.solvers.fast.routing.elite import Elite
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.plans import current_plan, loads_of
from cpsched.solvers.fast.routing.softening import Softened, can_soften
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.objectives import Fleet

_HOT, _COLD = 0.2, 0.012
"""A hard cycle's first and last heat, as shares of what a load pays."""
_GUIDANCE, _GUIDANCE_WHEN_LARGE, _MANY_LOADS = 0.4, 0.85, 500
"""The share of the dual costs that counts when a hard cycle begins. It falls to none."""
_FIRST_SECONDS_A_LOAD, _GROWTH = 2e-4, 3
_SHORT_CYCLE, _SECONDS_A_PAIR_OF_LOADS, _LONGER_WHEN_CHOOSING = 0.35, 5e-5, 6
_LEAST_REHEATED = 0.4
"""The most of its cooling that a cycle skips."""
_COOLED, _OVERTIME = 0.94, 1.05
"""A soft cycle has cooled by this share of its length, and may take so much longer to fit."""
_LEFT_OUT_WHEN_CHOOSING = 0.12
"""With this share of the loads left out, a day is all a matter of choosing among orders."""
_JITTER = 0.2
"""The standard deviation of the logarithm of a random factor on each cooling's scale."""


class Annealer:
    """One worker's search. `guide` gives the latest multipliers, if there are any yet."""

    def __init__(
        self,
        state: SearchState,
        packed: Packed,
        guide: Callable[[], Guide | None],
        seed: int,
        elite: Elite | None = None,
    ) -> None:
        self.state, self.packed, self._guide, self._random = state, packed, guide, Random(seed)
        self._chain = Chain(state, packed, self._random)
        self._cycles, self._elite = 0, elite or Elite(state)

    def steps(self) -> Steps:
        """A stage with floors has hard cycles as well, since those stay near the best plan."""
        length = _FIRST_SECONDS_A_LOAD * self.packed.day.loads
        yield from self.hard_cycle(length, descends=True)
        softens = can_soften(self.packed)
        if softens and len(self.state.measures) == 1:
            yield from self._soft_cycles(length)
        while True:
            if softens and self.state.remaining > 2 * length:
                yield from self.soft_cycle(Cycle(length / 2))
            yield from self.hard_cycle(length)
            length *= _GROWTH

    def _soft_cycles(self, length: float) -> Steps:
        """Cycles grow until one is long enough for the day. From then on each reheats the best plan
        by a random amount, and the plans that they end at are recombined."""
        state, chain = self.state, self._chain
        while length < self._long_enough() or isinstance(state.measures[0], Fleet):
            yield from self.soft_cycle(Cycle.within(state, length, _GROWTH * length))
            length *= _GROWTH
        since = 0.0
        while True:
            length = (1 - since) * self._long_enough()
            yield from self.soft_cycle(Cycle.within(state, length, length / 2), since)
            if (plan := chain.schedule(current_plan(chain.blank))) is not None:
                yield self._elite.add(plan, length)
            since = self._random.uniform(0, _LEAST_REHEATED)

    def _long_enough(self) -> float:
        """Choosing among orders gains from longer cycles than serving them all does."""
        seconds = max(_SHORT_CYCLE, _SECONDS_A_PAIR_OF_LOADS * self.packed.day.loads**2)
        return seconds * (1 + _LONGER_WHEN_CHOOSING * self._choosing() ** 2)

    def _choosing(self) -> float:
        day = self.packed.day
        left_out = sum(job.loads for job in day.jobs if job.key not in self.state.best) / day.loads
        return min(1.0, left_out / _LEFT_OUT_WHEN_CHOOSING)

    def hard_cycle(self, length: float, descends: bool = False) -> Steps:
        """Cool from the best plan for so many nominal seconds, or only descend."""
        chain, params, clock = (
            self._chain,
            self._chain.params,
            Cycle.within(self.state, length, _GROWTH * length),
        )
        start, ratio, latest = self._begin(descends), self._ratio(), self._guide()
        w = chain.harden(chain.blend(latest, ratio))
        guidance = _GUIDANCE_WHEN_LARGE if self.packed.day.loads > _MANY_LOADS else _GUIDANCE
        while (progress := clock.progress) < 1:
            if self._guide() is not latest and not len(start):
                latest, start = self._guide(), current_plan(w)
                w = chain.harden(chain.blend(latest, ratio))
            progress = 1.0 if descends else progress
            params["heat"] = chain.scale * _HOT * (_COLD / _HOT) ** progress
            params["guidance"] = (w is not chain.blank) * guidance * (1 - progress)
            chain.run(w, start, work := clock.step())
            start = start[:0]
            yield work
        chain.offer()

    def soft_cycle(self, clock: Cycle, since: float = 0.0) -> Steps:
        """Cool from the best plan until it fits again, and then descend. That share of the cooling
        is skipped."""
        chain, params, start = self._chain, self._chain.params, self._begin(False)
        guide = chain.blend(self._guide(), self._ratio())
        soft = Softened(self.packed, chain.blank, guide, self._random.getrandbits(32))
        cooling = self._cooling(soft.adapts)
        while len(start) or clock.progress < _COOLED * (_OVERTIME if params["over"] else 1):
            cooling.set(params, since + (1 - since) * clock.progress / _COOLED)
            chain.run(soft.w, start, work := clock.step())
            start = start[:0]
            yield work
        start, w = current_plan(soft.w), chain.harden(None)
        params["heat"], params["guidance"] = chain.scale * _COLD / 3, 0
        while len(start) or clock.progress < 1:
            chain.run(w, start, work := clock.step())
            start = start[:0]
            yield work
        chain.offer()

    def _cooling(self, adapts: bool) -> Cooling:
        chain, day = self._chain, self.packed.day
        scale = chain.scale**0.6 * max(chain.scale, chain.own_worth) ** 0.4
        units = Units(scale * exp(self._random.gauss(0, _JITTER)), chain.worth, day.trip)
        return Cooling(units, self._choosing(), adapts)

    def _begin(self, descends: bool) -> Records:
        """The best plan, to start a cycle from. Where trucks are the aim, most cycles try for one
        fewer."""
        self._cycles += not descends
        fewer = isinstance(self.state.measures[-1], Fleet) and self._cycles % 3 != 0
        return loads_of(self.packed, self._chain.catch_up(fewer))

    def _ratio(self) -> float | None:
        return self._random.choice([None, 10.0, 1000.0])
