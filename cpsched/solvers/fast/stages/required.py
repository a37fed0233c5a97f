"""Required orders: a plan that serves them all, or a small set of them that conflict."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic

from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.solvers.fast import portfolio
from cpsched.solvers.fast.decomposition import split
from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.compile import Reading
from cpsched.solvers.problem.data import Job, Problem, Schedule
from cpsched.solvers.problem.greedy import first_plan
from cpsched.solvers.problem.objectives import counting
from cpsched.solvers.reasons import unserved

_SECONDS_TO_EXPLAIN = 10.0


def serve_required(reading: Reading, start: Schedule, control: Control) -> Schedule:
    """A schedule of the required jobs alone, as near to `start` as comes easily."""
    required = [job for job in reading.problem.jobs if job.required]
    for job in required:
        if not job.sources:
            raise _conflict(reading, [job], control)
    schedule: Schedule = {}
    for part in split(reading.problem.only(required), by_time=True):
        board = _attempt(part, start, control)
        if board.bound < len(part.jobs):
            soon = min(control.deadline, monotonic() + _SECONDS_TO_EXPLAIN)
            control = replace(control, deadline=soon)
            raise _conflict(reading, _shrink(part, board.best, control), control)
        schedule |= board.best
    if len(schedule) < len(required):
        raise LimitError(
            f"the search ended before a plan was found that serves all {len(required)} required "
            f"orders (the best serves {len(schedule)}); allow more time, or require fewer"
        )
    return schedule


def _attempt(problem: Problem, start: Schedule, control: Control) -> Board:
    """Try to serve every job, by counting them as if they were optional."""
    problem = problem.only(job._replace(required=False) for job in problem.jobs)
    score, size = counting(problem, "required"), len(problem.jobs)
    first = first_plan(problem, score, start, lambda: False)
    board = Board(problem, [score], first, replace(control, gap=0), size, target=size)
    portfolio.run(board)
    return board


def _clash(problem: Problem, start: Schedule, control: Control) -> bool:
    """Whether the jobs are proved, in a share of the time left, not to fit together."""
    if not problem.jobs or control.remaining <= 0:
        return False
    soon = replace(control, deadline=monotonic() + control.remaining / 6)
    return _attempt(problem, start, soon).bound < len(problem.jobs)


def _shrink(part: Problem, start: Schedule, control: Control) -> list[Job]:
    """Drop jobs, in ever smaller runs of neighbours in time, while the rest still clash."""
    jobs = sorted(part.jobs, key=lambda job: job.requested)
    run = len(jobs)
    while run > 1 and control.remaining > 0:
        run, at = (run + 1) // 2, 0
        while at < len(jobs):
            rest = jobs[:at] + jobs[at + run :]
            if _clash(part.only(rest), start, control):
                jobs = rest
            else:
                at += run
    return sorted(jobs, key=lambda job: job.key)


def _conflict(reading: Reading, jobs: Sequence[Job], control: Control) -> InfeasibleError:
    scenario = reading.scenario
    orders = [scenario.orders[job.key] for job in jobs]
    names = [order.id for order in orders]
    if len(jobs) == 1 and not any(reading.problem.taken):
        (why,) = unserved(scenario.model_copy(update={"orders": tuple(orders)}), ())
        return InfeasibleError(f"required order {names[0]} cannot be served: {why.reason}", names)
    if not jobs[0].sources:
        return InfeasibleError(f"no plant can serve required order {names[0]} in time", names)

    problem = reading.problem.only(jobs)

    def short_of(kind: int) -> bool:
        """Whether they clash even with all they want of the other kind of resource."""
        ample = [n + problem.loads * (r % 2 != kind) for r, n in enumerate(problem.capacity)]
        return _clash(replace(problem, capacity=tuple(ample)), {}, control)

    kinds = [name for kind, name in enumerate(("bays", "vehicles")) if short_of(kind)]
    sources = [source for job in jobs for source in job.sources]
    plants = ", ".join(scenario.plants[p].id for p in sorted({s.plant for s in sources}))
    since = scenario.show_time(reading.minute(min(source.span[0] for source in sources)))
    until = scenario.show_time(reading.minute(max(source.span[1] for source in sources)))
    return InfeasibleError(
        f"these required orders cannot all be served: {', '.join(names)}. They compete for the "
        f"{' and '.join(kinds or ('bays', 'vehicles'))} of {plants} between {since} and {until}; "
        "widen a window, add to the plant, or make one of them optional",
        names,
    )
