"""The other orders that move to make room for one."""

from cpsched.model.base import Frozen
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import Builder, by_priority
from cpsched.solvers.problem.jobs import Placement, Schedule


class Move(Frozen):
    """Another order that makes room. Its first load still to start `was` to arrive then."""

    order: str
    was: int
    time: int
    plant: str
    loads: int


def moves_between(scenario: Scenario, before: Schedule, after: Schedule) -> tuple[Move, ...]:
    """The orders in both schedules that have a load at another time or from another plant."""
    moves = []
    for key, was in before.items():
        if (new := after.get(key)) and new is not was:
            old, now = stops(was), stops(new)
            # On other trucks a pour may have more loads or fewer. Each extra one counts as moved.
            pairs = (
                (old[min(n, len(old) - 1)], now[min(n, len(now) - 1)], n)
                for n in range(max(len(old), len(now)))
            )
            moved = [(a, b) for a, b, n in pairs if a != b or n >= min(len(old), len(now))]
            if moved:
                (time_was, _), (time, plant) = moved[0]
                names = {"order": scenario.orders[key].id, "plant": scenario.plants[plant].id}
                moves.append(Move(**names, was=time_was, time=time, loads=len(moved)))
    return tuple(moves)


def stops(placed: Placement) -> list[tuple[int, int]]:
    """The arrival and the plant of each load."""
    return [(arrival, mode.plant) for arrival, mode in placed.loads()]


def put_back(problem: CompiledProblem, found: Schedule, start: Schedule) -> Schedule:
    """The schedule found, with each order back where it started if there is still room there.

    A search for any plan that fits moves orders freely. The next, for the fewest moves, may have
    little time, and should start near its end.
    """
    builder = Builder(problem)
    builder.keep_all(by_priority(problem.jobs), found)
    moved = [
        job
        for job in problem.jobs
        if job.key in found and start.get(job.key, found[job.key]) != found[job.key]
    ]
    while True:
        left = [job for job in moved if job.elastic or not builder.replace(job, start[job.key])]
        if len(left) == len(moved):
            return builder.schedule
        moved = left
