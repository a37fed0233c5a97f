"""Putting back the pours that no longer fit, and finding which orders an event has disturbed."""

from collections.abc import Callable, Collection
from functools import partial
from itertools import takewhile

from cpsched.dispatch import pace
from cpsched.dispatch.moves import stops
from cpsched.dispatch.neighbours import neighbours
from cpsched.dispatch.replan.right_shift import right_shifted
from cpsched.dispatch.state import RunningDay
from cpsched.model.live.events import AboutOrder, order_of
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import by_priority, what_fits
from cpsched.solvers.problem.jobs import Job, Placement, Schedule
from cpsched.solvers.problem.objectives import Score, counting
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.scoring import value_score
from cpsched.solvers.problem.vacancies import Vacancies

_NEIGHBOURING_LOADS, _FEWEST_FOR_ONE = 40, 6
_LONGEST_DELAYS = (10, 30, 3, 0)


def refitted(
    compiler: Compiler,
    problem: CompiledProblem,
    keys: Collection[int],
    taken: Schedule,
    running: Schedule,
    hurry: Callable[[], bool],
) -> Schedule:
    """On a real fleet: those of these jobs that fit beside what is `taken`, each as near as may be
    to where the running plan has it. If that calls in another truck, waiting for one that is at
    work is tried too."""
    jobs = [job for job in problem.jobs if job.key in keys and job.pour and job.sources]
    if not jobs:
        return {}
    free, found = Vacancies(problem.around((), taken)), Schedule()
    score = value_score(compiler, problem.only(jobs))
    for job in takewhile(
        lambda _: not hurry(), by_priority(sorted(jobs, key=lambda j: j.requested))
    ):
        was = running.get(job.key)
        ways = [PourFitting(free, job, hurry).nearest_to(was)]
        if score.tariffs and ways[0]:
            own = {mode.shift for mode in was.modes} if was else set()
            at_work = {n for n, trips in enumerate(free.trips) if trips or n in own}
            if any(mode.shift not in at_work for mode in ways[0].modes):
                ways.append(PourFitting(free, job, hurry, only_on=at_work).nearest_to(was))
        if placed := max(filter(None, ways), key=partial(_merit, free, score, job), default=None):
            free.take(placed)
            found[job.key] = placed
    return found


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
    hurry: Callable[[], bool],
) -> Schedule:
    """What fits of `start`, and on a real fleet the running plan's other pours where they fit."""
    kept = what_fits(problem, start)
    return kept | refitted(compiler, problem, running.keys() - kept.keys(), kept, running, hurry)


def with_delays(
    compiler: Compiler, problem: CompiledProblem, running: Schedule, hurry: Callable[[], bool]
) -> Schedule:
    """The best of a few right shifts of the running schedule, each judged once it is mended."""
    tried: list[Schedule] = []
    for longest in _LONGEST_DELAYS:
        if (shifted := right_shifted(problem, running, longest)) not in tried:
            tried.append(shifted)
    if len(tried) == 1:
        return tried[0]
    served = counting(problem, "served")
    scores = [*pace.pace_scores(problem), served, value_score(compiler, problem)]
    ways = [mended(compiler, problem, tried[0], tried[0], hurry)]
    ways += (mended(compiler, problem, each, each, hurry) for each in tried[1:] if not hurry())
    return running | max(ways, key=lambda way: [score.of(problem, way) for score in scores])


def new_orders(day: RunningDay) -> set[int]:
    """The orders that the running plan did not know, or that have had an event since."""
    plan, keys = day.running, day.compiler.keys
    known = {*(load.order for load in plan.loads), *(each.order for each in plan.unserved)}
    news = day.live.state.log[len(plan.log) :]
    changed = {order_of(event) for event in news if isinstance(event, AboutOrder)}
    names = (keys.keys() - known) | (changed & keys.keys())
    return {keys[name] for name in names - day.started.keys() - day.promised}


def disturbed(
    day: RunningDay, problem: CompiledProblem, start: Schedule, running: Schedule
) -> set[int]:
    """The jobs that are new or off their planned or promised times, and those nearest to them.

    A new order that has found room needs nobody to move.
    """
    orders, new, found = day.scenario.orders, new_orders(day), {}
    promised = {day.compiler.keys[name] for name in day.live.promises}
    for job in (job for job in problem.jobs if job.sources):
        name, was, placed = orders[job.key].id, running.get(job.key), start.get(job.key)
        promise = day.live.promises.get(name)
        is_wanted = bool(job.started or job.required or promise) or name in day.promised
        if not (was and placed):
            is_off = is_wanted or job.key in new
        else:
            is_off = stops(was) != stops(placed) or promise not in (None, placed.arrivals[0])
        if is_off:
            found[job.key] = promise or (was.arrivals[0] if was else job.requested)
    keys, share = set(found), _NEIGHBOURING_LOADS // max(1, len(found))
    pressed = (key for key in found if key not in start or key in running or key in promised)
    worst = sorted(pressed, key=lambda key: key in start)[: _NEIGHBOURING_LOADS // _FEWEST_FOR_ONE]
    for key in worst:
        candidates = [job.key for job in problem.jobs if job.key in running and job.key not in keys]
        keys.update(
            neighbours(day, key, found[key], running, candidates, max(share, _FEWEST_FOR_ONE))
        )
    return keys
