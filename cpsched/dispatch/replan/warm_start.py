"""The plan that a replan searches from: the running one, with what no longer fits put back."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from itertools import takewhile

from cpsched.dispatch import pace
from cpsched.dispatch.replan.ejection import Chains
from cpsched.dispatch.replan.right_shift import right_shifted
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.fitting import fitting
from cpsched.solvers.problem.greedy import by_priority, first_plan, what_fits
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Job, Placement, Schedule
from cpsched.solvers.problem.objectives import Measure, Score, counting, unmoved
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.scoring import value_score
from cpsched.solvers.problem.vacancies import Vacancies

_LONGEST_DELAYS = (10, 0, 30, 3)
_MOST_TO_CHAIN = 15
"""Where more orders than this have lost their place, the time goes to fitting them all in."""
_GRACE = 0.7


def refitted(
    compiler: Compiler,
    problem: CompiledProblem,
    keys: Collection[int],
    taken: Schedule,
    running: Schedule,
    hurry: Hurry,
) -> Schedule:
    """Those of these jobs that fit beside what is `taken`."""
    jobs, found = [job for job in problem.jobs if job.key in keys], Schedule()
    if jobs:
        free = Vacancies(problem.around((), taken))
        for job, placed in _nearest(compiler, problem.only(jobs), free, running, hurry):
            if placed:
                free.take(placed)
                found[job.key] = placed
    return found


def _nearest(
    compiler: Compiler, problem: CompiledProblem, free: Vacancies, running: Schedule, hurry: Hurry
) -> Iterator[tuple[Job, Placement | None]]:
    """Each job in turn, and the place that is free for it as near as may be to where the running
    plan has it. If that calls in another truck, waiting for one that is at work is tried too."""
    score = value_score(compiler, problem)
    jobs = sorted((job for job in problem.jobs if job.sources), key=_turn)
    for job in takewhile(lambda _: not hurry(), by_priority(jobs)):
        was = running.get(job.key)
        ways = [fitting(free, job, hurry).nearest_to(was)]
        if score.tariffs and ways[0]:
            own = {mode.shift for mode in was.modes} if was else set()
            at_work = {n for n, trips in enumerate(free.trips) if trips or n in own}
            if any(mode.shift not in at_work for mode in ways[0].modes):
                ways.append(PourFitting(free, job, hurry, only_on=at_work).nearest_to(was))
        yield job, max(filter(None, ways), key=partial(_merit, free, score, job), default=None)


def _turn(job: Job) -> tuple[int, int]:
    """Pours under way go as they are due. Of the others, the longest is the hardest to place."""
    return 0 if job.started else -job.loads, job.requested


def _merit(free: Vacancies, score: Score, job: Job, placed: Placement) -> tuple[int, int]:
    """The least breach, and then the most points."""
    return -pace.breach(job, placed), score.of_job(job, placed) - free.cost_of(
        placed, score.tariffs
    )


def mended(
    compiler: Compiler,
    problem: CompiledProblem,
    start: Schedule,
    running: Schedule,
    hurry: Hurry,
) -> Schedule:
    """What fits of `start`, and the running plan's other pours where they fit or can make room."""
    kept = what_fits(problem, start)
    missing = [job for job in problem.jobs if job.key in running and job.key not in kept]
    if not missing:
        return kept
    chains = Chains(problem, kept, running, promised(compiler), hurry)
    add = chains.add if len(missing) <= _MOST_TO_CHAIN else chains.take
    for job, placed in _nearest(compiler, problem.only(missing), chains.free, running, hurry):
        add(job, placed)
    return chains.schedule


def promised(compiler: Compiler) -> set[int]:
    return {compiler.keys[name] for name in compiler.state.promises}


def with_delays(
    compiler: Compiler, problem: CompiledProblem, running: Schedule, hurry: Hurry
) -> Schedule:
    """The best of a few right shifts of the running schedule, each judged once it is mended."""
    tried = list(_right_shifts(problem, running, _LONGEST_DELAYS))
    if len(tried) == 1:
        return tried[0]
    scores = [*_keeping(problem), value_score(compiler, problem)]
    ways = [mended(compiler, problem, tried[0], tried[0], hurry)]
    ways += (mended(compiler, problem, each, each, hurry) for each in tried[1:] if not hurry())
    return running | max(ways, key=lambda way: [score.of(problem, way) for score in scores])


def repaired(
    compiler: Compiler, problem: CompiledProblem, running: Schedule, hurry: Hurry
) -> Schedule:
    """What can be kept of the running schedule with the fewest loads moved. A longer right shift is
    mended only if it could do better than the shorter ones."""
    scores, best, most = [*_keeping(problem), unmoved(problem)], Schedule(), list[int]()
    for shifted in _right_shifts(problem, running, sorted(_LONGEST_DELAYS)):
        if [score.of(problem, shifted) for score in scores] <= most or (most and hurry()):
            break
        way = mended(compiler, problem, shifted, shifted, hurry)
        if (points := [score.of(problem, way) for score in scores]) > most:
            best, most = way, points
    return best


def _keeping(problem: CompiledProblem) -> list[Score]:
    return [*pace.pace_scores(problem), counting(problem, "served")]


def _right_shifts(
    problem: CompiledProblem, running: Schedule, delays: Iterable[int]
) -> Iterator[Schedule]:
    """Those that differ, for each longest delay."""
    tried: list[Schedule] = []
    for longest in delays:
        if (shifted := right_shifted(problem, running, longest)) not in tried:
            tried.append(shifted)
            yield shifted


def warm_start(
    day: RestOfDay,
    problem: CompiledProblem,
    running: Schedule,
    pours: Schedule,
    scores: Sequence[Measure],
    control: Control,
    tried: Collection[int] = (),
) -> Schedule:
    """The started `pours`; what fits of the running plan around them; the rest of it, as near as
    may be to where it was; and then whatever gains something by each of the `scores` in turn.
    The jobs that were `tried` are known to find no room."""
    compiler, hurry = day.compiler, control.overdue(_GRACE)
    problem = problem.only(job for job in problem.jobs if job.key not in tried)
    fresh = {key: x for key, x in running.items() if not compiler.job(key).started}
    start = mended(compiler, problem, fresh | pours, running, hurry)
    for score in (each for each in scores if running and isinstance(each, Score)):
        missing = [job for job in problem.jobs if job.key not in start and job.sources]
        if gaining := {job.key for job in missing if score.most(job) > 0}:
            wanted = [job for job in missing if job.key in gaining or job.required or job.started]
            start = start | first_plan(problem.around(wanted, start), score, {}, hurry)
    return start
