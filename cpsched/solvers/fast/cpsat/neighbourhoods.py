"""Large neighbourhood search: CP-SAT on a few neighbouring jobs at a time, with the rest held.

It needs no grid and no compiled code, so it works on any stage and at any scale of time.
"""

from random import Random

from cpsched.solvers.fast import cpsat
from cpsched.solvers.fast.cpsat.whole import weight
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.jobs import Job, Schedule

_MOST_WEIGHT = 500
_WORK = 0.08
"""CP-SAT's deterministic time for each neighbourhood; their size adapts to it."""


def steps(state: SearchState, seed: int) -> Steps:
    from cpsched.solvers.fast.cpsat.intervals import IntervalModel
    from cpsched.solvers.fast.cpsat.running import maximise

    random, loads = Random(seed), 14.0
    jobs = [job for job in state.problem.jobs if job.sources and weight(job) <= _MOST_WEIGHT]
    while jobs and state.problem.features <= cpsat.SUPPORTS:
        start = state.best
        members = _draw(jobs, start, loads, random)
        part = state.problem.around(members, start)
        hint = {job.key: start[job.key] for job in members if job.key in start}
        floors = [measure.of(part, hint) for measure in state.measures]
        built, found = IntervalModel(part, state.measures, floors, hint), [hint]
        answer = maximise(
            built.model,
            lambda: state.remaining,
            lambda values: found.append(built.schedule(values)),  # noqa: B023
            seed=random.randrange(2**31),
            work=_WORK,
        )
        if found[-1] != hint:
            state.offer({key: p for key, p in start.items() if key not in hint} | found[-1])
        loads = min(max(loads * (1.1 if answer.ended else 0.85), 4), state.problem.loads)
        yield answer.work + 0.005 + 4e-6 * state.problem.loads


def _draw(jobs: list[Job], schedule: Schedule, loads: float, random: Random) -> list[Job]:
    """Jobs of about so many loads, near a random one in time, at one or two of its plants."""
    centre = random.choice(jobs)
    plants = {random.choice(centre.sources).plant}
    if centre.key in schedule:
        plants.add(schedule[centre.key].plant)
    since, until = centre.sources[0].span

    def time_of(job: Job) -> int:
        return schedule[job.key].arrivals[0] if job.key in schedule else job.requested

    def at_hand(job: Job) -> bool:
        ways = schedule[job.key].modes if job.key in schedule else job.sources
        return any(way.plant in plants for way in ways)

    def distance(job: Job) -> float:
        blur = random.random() * (until - since) / 2
        return -1 if job is centre else abs(time_of(job) - time_of(centre)) + blur

    members = []
    for job in sorted(filter(at_hand, jobs), key=distance):
        members.append(job)
        loads -= job.loads
        if loads <= 0:
            break
    return members
