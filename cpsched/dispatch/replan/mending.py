"""Putting back the pours that no longer fit, and finding which orders an event has disturbed."""

from collections.abc import Callable, Collection

from cpsched.dispatch.moves import stops
from cpsched.dispatch.neighbours import neighbours
from cpsched.dispatch.state import RunningDay
from cpsched.model.live.events import AboutOrder, order_of
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import by_priority, what_fits
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.vacancies import Vacancies

_NEIGHBOURING_LOADS, _FEWEST_FOR_ONE = 40, 6


def refitted(
    problem: CompiledProblem,
    keys: Collection[int],
    taken: Schedule,
    running: Schedule,
    hurry: Callable[[], bool],
) -> Schedule:
    """On a real fleet: those of these jobs that fit beside what is `taken`, each as near as may be
    to where the running plan has it."""
    jobs = [job for job in problem.jobs if job.key in keys and job.pour and job.sources]
    if not jobs:
        return {}
    free, found = Vacancies(problem.around((), taken)), Schedule()
    for job in by_priority(sorted(jobs, key=lambda job: job.requested)):
        if not hurry() and (
            placed := PourFitting(free, job, hurry).nearest_to(running.get(job.key))
        ):
            free.take(placed)
            found[job.key] = placed
    return found


def mended(
    problem: CompiledProblem, start: Schedule, running: Schedule, hurry: Callable[[], bool]
) -> Schedule:
    """What fits of `start`, and on a real fleet the running plan's other pours where they fit."""
    kept = what_fits(problem, start)
    return kept | refitted(problem, running.keys() - kept.keys(), kept, running, hurry)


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
    """The jobs that are new or off their planned or promised times, and those nearest to them."""
    orders, new, found = day.scenario.orders, new_orders(day), {}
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
    worst = sorted(found, key=lambda key: key in start)[: _NEIGHBOURING_LOADS // _FEWEST_FOR_ONE]
    for key in worst:
        candidates = [job.key for job in problem.jobs if job.key in running and job.key not in keys]
        keys.update(
            neighbours(day, key, found[key], running, candidates, max(share, _FEWEST_FOR_ONE))
        )
    return keys
