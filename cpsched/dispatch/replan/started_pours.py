"""Schedule the remaining loads of started pours, before any other order."""

from dataclasses import replace
from decimal import Decimal
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch import pace
from cpsched.dispatch.replan.warm_start import refitted
from cpsched.solvers.fast.decomposition import split
from cpsched.solvers.fast.search import optimise
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import first_plan, what_fits
from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.objectives import counting
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.vacancies import Vacancies

_GRACE = 1.0


class StartedPours(NamedTuple):
    """The best way found for the started pours to go on, and their `jobs` narrowed to the ways
    that are as good. No way has fewer loads `unmade` or, with so few, less `breach`."""

    jobs: dict[int, Job]
    schedule: Schedule
    unmade: int
    breach: int


class _Part(NamedTuple):
    """Pours that share resources: their best schedule, and its unmade loads and breach, each with
    a lower bound."""

    keys: list[int]
    schedule: Schedule
    unmade: tuple[int, int]
    breach: tuple[int, int]


class Settling:
    """Makes the most of the started pours' loads, with the least breach, around what is `held`.

    Unless it may `reshuffle`, a pour that still fits at its best pace is left as it is.
    """

    def __init__(
        self,
        compiler: Compiler,
        running: Schedule,
        held: Schedule,
        control: Control,
        reshuffle: bool = True,
    ) -> None:
        self.compiler, self.running, self.held = compiler, running, held
        self.control, self.reshuffle = control, reshuffle
        self._hurry = control.overdue(_GRACE)

    def settle(self, share: float = 0.4) -> StartedPours:
        """A search may take that share of the time left."""
        compiler, held = self.compiler, self.held
        orders, started = compiler.scenario.orders, compiler.state.started
        jobs = [compiler.job(key) for key in compiler.open_keys() if orders[key].id in started]
        parts = [_as_it_is(job, held) for job in jobs if job.key in held or not job.sources]
        free = [job for job in jobs if job.sources and job.key not in held]
        deadline = monotonic() + share * self.control.remaining
        stuck = []
        for problem in split(compiler.problem(free).around(free, held), by_time=True):
            best = (compiler.rest_of(j.key, pace.least_breach(j), (0, 0)) for j in problem.jobs)
            found = self._greedy(problem.only(best), self.running)
            if len(found) == len(problem.jobs):
                parts += (_as_it_is(job, found) for job in problem.jobs)
            else:
                stuck.append((problem, found))
        for done, (problem, found) in enumerate(stuck):
            until = monotonic() + (deadline - monotonic()) / (len(stuck) - done)
            parts.append(
                self._searched(problem, found, replace(self.control, deadline=until, gap=0))
            )
        return self._narrowed(parts)

    def _greedy(self, problem: CompiledProblem, start: Schedule) -> Schedule:
        """What fits of `start`, and then the others: beside the orders to come, unless taking
        those orders' trucks and bays makes more loads or leaves less breach."""
        compiler, running, hurry = self.compiler, self.running, self._hurry
        if not compiler.roster:
            return first_plan(problem, counting(problem, "pours"), start, hurry)
        found, keys = what_fits(problem, start), {job.key for job in problem.jobs}
        if len(found) == len(keys):
            return found
        fresh = [compiler.job(key) for key in running.keys() - keys - self.held.keys()]
        others = what_fits(problem.around(fresh, found), running)
        beside = refitted(compiler, problem, keys - found.keys(), found | others, running, hurry)
        ahead = found | {
            job.key: placed
            for job in problem.jobs
            if (placed := beside.get(job.key))
            and pace.breach(job, placed) <= pace.least_breach(job)
        }
        ahead |= refitted(compiler, problem, keys - ahead.keys(), ahead, running, hurry)
        scores = pace.pace_scores(problem)
        return max(found | beside, ahead, key=lambda way: [x.of(problem, way) for x in scores])

    def _cut_short(self, problem: CompiledProblem, found: Schedule) -> Schedule:
        """As much as fits of a real fleet's other pours. None is abandoned for lack of time."""
        jobs, parts = [job for job in problem.jobs if job.pour and job.key not in found], Schedule()
        if jobs:
            free = Vacancies(problem.around((), found))
            for job in jobs:
                if placed := PourFitting(free, job, self._hurry).most_of(self.running.get(job.key)):
                    free.take(placed)
                    parts[job.key] = placed
        return parts

    def _searched(self, whole: CompiledProblem, kept: Schedule, control: Control) -> _Part:
        compiler, problem, start = self.compiler, whole, self._greedy(whole, kept)
        start |= self._cut_short(whole, start)
        if not self.reshuffle:
            problem = whole.around([job for job in whole.jobs if job.key not in kept], kept)
        if not any(pace.unmade(job, start.get(job.key)) for job in problem.jobs):
            most = sum(pace.breach(job, start[job.key]) for job in problem.jobs)
            problem = problem.only(compiler.rest_of(j.key, most, (0, 0)) for j in problem.jobs)
        own = {job.key: start[job.key] for job in problem.jobs if job.key in start}
        best = optimise(problem, pace.pace_scores(problem), control, own)
        schedule = best.schedule if self.reshuffle else kept | best.schedule
        bounds = best.bounds if self.reshuffle else (Decimal(0), Decimal(0))
        unmade, breach = (
            (sum(of(job, schedule.get(job.key)) for job in whole.jobs), int(bound))
            for of, bound in zip((pace.unmade, pace.breach), bounds, strict=True)
        )
        if not unmade[0]:
            breach = breach[0], max(breach[1], sum(map(pace.least_breach, whole.jobs)))
        return _Part([job.key for job in whole.jobs], schedule, unmade, breach)

    def _narrowed(self, parts: list[_Part]) -> StartedPours:
        """A pour may take what its own part needs, and whatever the other parts might spare."""
        spare_loads = sum(part.unmade[0] - part.unmade[1] for part in parts)
        # With more loads unmade than now, a part might need no breach at all.
        least = [0 if spare_loads else part.breach[1] for part in parts]
        spare_minutes = sum(part.breach[0] for part in parts) - sum(least)
        jobs: dict[int, Job] = {}
        for part, breach in zip(parts, least, strict=True):
            unmade = part.unmade[1] * (len(part.keys) == 1), part.unmade[1] + spare_loads
            for key in part.keys:
                jobs[key] = self.compiler.rest_of(key, breach + spare_minutes, unmade)
        schedule = {key: placed for part in parts for key, placed in part.schedule.items()}
        return StartedPours(jobs, schedule, sum(part.unmade[1] for part in parts), sum(least))


def _as_it_is(job: Job, schedule: Schedule) -> _Part:
    """A pour that is known to do no better than it does in the schedule."""
    placed = schedule.get(job.key)
    unmade, breach = pace.unmade(job, placed), pace.breach(job, placed)
    return _Part([job.key], {job.key: placed} if placed else {}, (unmade,) * 2, (breach,) * 2)
