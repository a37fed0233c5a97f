"""Schedule the remaining loads of started pours, before any other order."""

from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch import pace
from cpsched.solvers.fast.decomposition import split
from cpsched.solvers.fast.search import optimise
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import first_plan
from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.objectives import counting

_SHARE_OF_THE_TIME = 0.4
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


def settle(compiler: Compiler, running: Schedule, control: Control) -> StartedPours:
    """Make the most of their loads, with the least breach, starting from the running plan."""
    orders, started = compiler.scenario.orders, compiler.state.started
    jobs = [compiler.job(key) for key in compiler.open_keys() if orders[key].id in started]
    parts = [_Part([j.key], {}, (j.loads, j.loads), (0, 0)) for j in jobs if not j.sources]
    deadline = monotonic() + _SHARE_OF_THE_TIME * control.remaining
    stuck = []
    for problem in split(compiler.problem(job for job in jobs if job.sources), by_time=True):
        keys = [job.key for job in problem.jobs]
        rigid = problem.only(compiler.rest_of(key, 0, (0, 0)) for key in keys)
        found = first_plan(rigid, counting(rigid, "pours"), running, control.overdue(_GRACE))
        if len(found) == len(keys):
            parts.append(_Part(keys, found, (0, 0), (0, 0)))
        else:
            stuck.append((problem, found))
    for done, (problem, found) in enumerate(stuck):
        share = monotonic() + (deadline - monotonic()) / (len(stuck) - done)
        parts.append(_searched(problem, found, replace(control, deadline=share, gap=0)))
    return _narrowed(compiler, parts)


def _searched(problem: CompiledProblem, start: Schedule, control: Control) -> _Part:
    best = optimise(problem, pace.pace_scores(problem), control, start)
    unmade, breach = ((int(a), int(b)) for a, b in zip(best.figures, best.bounds, strict=True))
    return _Part([job.key for job in problem.jobs], best.schedule, unmade, breach)


def _narrowed(compiler: Compiler, parts: list[_Part]) -> StartedPours:
    """A pour may take what its own part needs, and whatever the other parts might spare."""
    spare_loads = sum(part.unmade[0] - part.unmade[1] for part in parts)
    # With more loads unmade than now, a part might need no breach at all.
    least = [0 if spare_loads else part.breach[1] for part in parts]
    spare_minutes = sum(part.breach[0] for part in parts) - sum(least)
    jobs: dict[int, Job] = {}
    for part, breach in zip(parts, least, strict=True):
        unmade = part.unmade[1] * (len(part.keys) == 1), part.unmade[1] + spare_loads
        jobs |= {key: compiler.rest_of(key, breach + spare_minutes, unmade) for key in part.keys}
    schedule = {key: placed for part in parts for key, placed in part.schedule.items()}
    return StartedPours(jobs, schedule, sum(part.unmade[1] for part in parts), sum(least))
