"""The fewest trucks as a score, so that the Lagrangian bound, annealing and branching all apply."""

from collections import defaultdict
from dataclasses import replace

from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Source, Use
from cpsched.solvers.problem.objectives import Score, Terms, counting


def with_idle_trucks(state: SearchState) -> SearchState:
    """The fleet stage as a stage of scores, whose plans and bounds are passed back.

    Each truck becomes a job that holds it from first to last and scores a point, so the fewest
    trucks in use are the most such jobs served.
    """
    problem, best = state.problem, dict(state.best)
    first = 1 + max(job.key for job in problem.jobs)
    times: dict[int, list[int]] = defaultdict(list)
    plants: dict[int, int] = {}
    for job in problem.jobs:
        for source in job.sources:
            for use in source.mode.uses:
                times[use.resource] += source.span
                plants[use.resource] = source.plant
    capacities, peaks = {}, problem.fleet_peaks(best)
    idle: list[Job] = []
    for fleet in problem.fleets:
        resource = problem.resources[fleet]
        ends = times[fleet] + [end for level in resource.taken for end in level[:2]]
        capacities[fleet] = min(resource.capacity, -state.value) if ends else 0
        at, until = min(ends, default=0), max(ends, default=0)
        source = _standing_still(plants.get(fleet, -1), Use(fleet, 0, until - at), at)
        for truck in range(capacities[fleet]):
            idle.append(Job(first + len(idle), 1, at, 0, 0, False, (source,)))
            if truck >= peaks[fleet]:
                best[idle[-1].key] = Placement.at(source, (at,))
    wider = problem.with_capacities(capacities).only([*problem.jobs, *idle])
    nothing = {job.key: Terms() for job in idle}
    scores = [
        replace(m, terms={**m.terms, **nothing}) for m in state.measures if isinstance(m, Score)
    ]
    measures = [*scores, counting(wider, "idle trucks", nothing)]
    child = state.child(wider, measures, best, state.bound + len(idle))

    def pass_on() -> None:
        state.offer({key: placed for key, placed in child.best.items() if key < first})
        if state.keeps_floors_of(child):
            state.tighten(child.bound - len(idle))

    child.on_change, child.first_prices = pass_on, state.first_prices
    return child


def _standing_still(plant: int, use: Use, at: int) -> Source:
    mode = Mode(plant, plant, (use,), held=0, unloading=0, back=use.length, driving=0, spacing=0)
    return Source(mode, 0, 0, ready=at, earliest=at, latest=at, last=at, step=0, slack=0)
