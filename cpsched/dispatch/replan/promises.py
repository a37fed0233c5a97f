"""Keeping the times that customers have been given, before the objectives are looked at."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from cpsched.dispatch import pace
from cpsched.dispatch.state import RunningDay
from cpsched.solvers.fast.search import optimise
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.objectives import Score, Terms, by_job, counting


class Kept(NamedTuple):
    """The promised orders that can be served are required `jobs`, each no later than in `schedule`.

    `proved` is whether no plan serves more of them. None that serves as many has fewer
    `late_minutes` in all.
    """

    jobs: dict[int, Job]
    schedule: Schedule
    proved: bool
    late_minutes: int


def keep_promises(
    day: RunningDay,
    problem: CompiledProblem,
    start: Schedule,
    ahead: Sequence[Score],
    behind: Sequence[Score],
    control: Control,
) -> Kept:
    """The most promised orders are served, with the fewest minutes of delay.

    The scores `ahead` rank before both, and those `behind` rank between the two.
    """
    given = {day.compiler.keys[name]: time for name, time in day.live.promises.items()}
    jobs = [job for job in problem.jobs if job.key in given and job.sources]
    soonest = {job.key: min(source.earliest for source in job.sources) for job in jobs}
    least, proved = sum(max(0, time - given[key]) for key, time in soonest.items()), True
    if any(key not in start or start[key].arrivals[0] > time for key, time in soonest.items()):
        asked = problem.only(
            job._replace(requested=given[job.key]) if job.key in soonest else job
            for job in problem.jobs
        )
        late, other = Terms(late=((0, 1),)), Terms()
        delay = by_job(asked, "late-promises", lambda job: late if job.key in soonest else other)
        scores = [*ahead, counting(asked, "promised", soonest), *behind, delay]
        found = optimise(asked, scores, control, start, pace.pace_floors(problem))
        start, served = found.schedule, len(ahead)
        proved = found.figures[served] == found.bounds[served]
        is_bound = found.figures[:-1] == found.bounds[:-1]
        least = int(-min(found.bounds[-1], Decimal(0))) if is_bound else 0
    narrowed = {}
    for key in soonest.keys() & start.keys():
        window = min(given[key], start[key].arrivals[0]), start[key].arrivals[0]
        narrowed[key] = day.compiler.arriving(key, window)._replace(required=True)
    return Kept(narrowed, start, proved, least)


def late_minutes(day: RunningDay, schedule: Schedule) -> int:
    keys, promises = day.compiler.keys, day.live.promises.items()
    served = ((schedule.get(keys[name]), time) for name, time in promises)
    return sum(max(0, placed.arrivals[0] - time) for placed, time in served if placed)
