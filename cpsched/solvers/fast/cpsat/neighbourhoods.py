"""Large neighbourhood search: CP-SAT on a few neighbouring jobs at a time, with the rest held.

It needs no grid and no compiled code, so it works on any stage and at any scale of time.
"""

from itertools import islice
from random import Random

from cpsched.solvers.fast import cpsat
from cpsched.solvers.fast.cpsat.building import weight
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.routes import Shift, Trip

_MOST_WEIGHT = 500
_WORK = 0.08
"""CP-SAT's deterministic time for each neighbourhood; their size adapts to it."""
_SECONDS_A_CONSTRAINT = 2e-5
_MOST_ROUTED_LOADS = 60


def steps(state: SearchState, seed: int) -> Steps:
    from cpsched.solvers.fast.cpsat.intervals import build
    from cpsched.solvers.fast.cpsat.running import Tactic, maximise

    routed = state.problem.roads is not None
    random, loads, least = Random(seed), 5.0 if routed else 14.0, 2 if routed else 4
    jobs = [job for job in state.problem.jobs if job.sources and weight(job) <= _MOST_WEIGHT]
    jobs = [job for job in jobs if not job.pour or job.most_loads <= _MOST_ROUTED_LOADS]
    while jobs and state.problem.features <= cpsat.SUPPORTS:
        start = state.best
        members = _draw(jobs, start, loads, random)
        part = state.problem.around(members, start)
        hint = {job.key: start[job.key] for job in members if job.key in start}
        floors = [measure.of(part, hint) for measure in state.measures]
        shifts = _shifts_that_matter(part, hint, random) if routed else None
        if (built := build(state, part, floors, hint, shifts)) is None:
            return
        found = [hint]
        answer = maximise(
            built.model,
            lambda: state.remaining,
            lambda values: found.append(built.schedule(values)),  # noqa: B023
            seed=random.randrange(2**31),
            work=_WORK,
            tactic=Tactic.QUICK if routed else Tactic.USUAL,
        )
        if found[-1] != hint:
            state.offer({key: p for key, p in start.items() if key not in hint} | found[-1])
        loads = min(max(loads * (1.1 if answer.ended else 0.85), least), state.problem.loads)
        building = _SECONDS_A_CONSTRAINT * len(built.model.proto.constraints) if routed else 0
        yield answer.work + building + 0.005 + 4e-6 * state.problem.loads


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


def _shifts_that_matter(part: CompiledProblem, hint: Schedule, random: Random) -> list[int]:
    """The shifts of the trucks that carry the jobs now, and of some with time for one of them."""
    shifts = part.shifts
    modes = (mode for placed in hint.values() for mode in placed.modes)
    trucks = {shifts[mode.shift].truck for mode in modes if mode.shift is not None}
    for job in part.jobs:
        wanted = 1 + (job.loads // 4 if job.key in hint else job.loads)
        others = [shift for shift in shifts if shift.truck not in trucks]
        random.shuffle(others)
        able = (shift.truck for shift in others if _has_time(shift, job))
        trucks.update(islice(able, wanted))
    return [number for number, shift in enumerate(shifts) if shift.truck in trucks]


def _has_time(shift: Shift, job: Job) -> bool:
    """Whether the shift has a gap that is long enough for a load of the job, transfers aside."""
    assert job.pour is not None
    if (portion := job.pour.portions.portion(job.pour.portions.first, shift.type)) is None:
        return False
    after = portion.unloading + min(job.pour.returns.values())
    since, plant = max(shift.starts, shift.free), shift.home
    for trip in (*shift.booked, Trip(shift.ends, shift.ends, shift.home, shift.home)):
        for source in job.sources:
            arrival = max(since + source.mode.held, source.earliest)
            if (shift.roams or source.plant == plant) and arrival <= min(
                source.last, trip.since - after
            ):
                return True
        since, plant = max(since, trip.until), trip.to
    return False
