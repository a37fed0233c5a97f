"""The fewest trucks as a score, so that prices, annealing and branching all apply to it."""

from dataclasses import replace

from cpsched.solvers.fast.search_state import Board
from cpsched.solvers.problem.data import Job, Placement, Problem, Source, Use
from cpsched.solvers.problem.objectives import Score, Terms


def with_idle_trucks(board: Board) -> Board:
    """The fleet stage as one that prices can bound, whose plans and bounds are passed back.

    Each truck becomes a job that holds it from first to last and scores a point, so the fewest
    trucks in use are the most such jobs served.
    """
    problem, best = board.problem, dict(board.best)
    scores = [measure for measure in board.measures if isinstance(measure, Score)]
    first = max([len(s.terms) for s in scores] + [job.key + 1 for job in problem.jobs])
    times: dict[int, list[int]] = {plant: [] for plant in range(len(problem.capacity) // 2)}
    for job in problem.jobs:
        for source in job.sources:
            times[source.plant] += source.span
    capacity, peaks = list(problem.capacity), problem.peaks(best)
    idle: list[Job] = []
    for plant, ends in times.items():
        fleet = 2 * plant + 1
        ends += [end for level in problem.taken[fleet] for end in level[:2]]
        capacity[fleet] = min(capacity[fleet], -board.value) if ends else 0
        for truck in range(capacity[fleet]):
            at, held = min(ends), Use(fleet, 0, max(ends) - min(ends))
            source = Source(plant, Use(fleet - 1, 0, 0), held, at, at, at, 0, 0, ())
            idle.append(Job(first + len(idle), 1, at, 0, False, (source,)))
            if truck >= peaks[fleet]:
                best[idle[-1].key] = Placement(source, (at,))

    def terms(points: int) -> list[Terms]:
        return [Terms({job.sources[0].plant: points}) for job in idle]

    nothing = Terms(dict.fromkeys(times, 0))
    measures = [replace(score, terms=[*score.terms, *terms(0)]) for score in scores]
    measures.append(Score("idle", [nothing] * first + terms(1)))
    wider = Problem((*problem.jobs, *idle), tuple(capacity), problem.taken)
    child = board.child(wider, measures, best, board.bound + len(idle))

    def pass_on() -> None:
        board.offer({key: placed for key, placed in child.best.items() if key < first})
        if board.keeps_floors_of(child):
            board.tighten(child.bound - len(idle))

    child.on_change = pass_on
    return child
