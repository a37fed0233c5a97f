"""Right-shift repair for a real fleet: small delays are passed on, and every load keeps its truck.

Starting a load a few minutes late usually costs less than calling in another driver.
"""

from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Schedule
from cpsched.solvers.problem.routes import Roads, Trip

_ROUNDS = 4


def right_shifted(problem: CompiledProblem, running: Schedule, longest: int) -> Schedule:
    """The running schedule, with each load as much later as its truck, its bay and its pour need.

    A load is also held back if the site would wait too long for the next. A pour is left as it was
    if a load would wait more than the `longest` minutes for its truck or a bay. The result may not
    fit.
    """
    jobs = {job.key: job for job in problem.jobs if job.key in running}
    wanted = {key: list(running[key].arrivals) for key in jobs}
    for _ in range(_ROUNDS):
        arrivals = _passed_on(_Shifting(problem, longest), jobs, running, wanted)
        held_back = {
            (key, index): soonest
            for key, own in arrivals.items()
            if not jobs[key].started
            for index, mode in enumerate(running[key].modes[:-1])
            if (soonest := own[index + 1] - mode.spacing - jobs[key].max_gap) > own[index]
        }
        if not held_back:
            break
        for (key, index), soonest in held_back.items():
            wanted[key][index] = soonest
    return running | {key: running[key]._replace(arrivals=(*x,)) for key, x in arrivals.items()}


def _passed_on(
    shifting: "_Shifting", jobs: dict[int, Job], running: Schedule, wanted: dict[int, list[int]]
) -> dict[int, list[int]]:
    """Each load's arrival, from the `wanted` one on."""
    loads = sorted(
        (arrival - mode.held, key, index)
        for key in jobs
        for index, (arrival, mode) in enumerate(running[key].loads())
    )
    arrivals = {key: list(own) for key, own in wanted.items()}
    for _, key, index in loads:
        if (own := arrivals.get(key)) is None:
            continue
        job, modes = jobs[key], running[key].modes
        first = job.pour.earliest if job.pour else own[0]
        due = own[index - 1] + modes[index - 1].spacing if index else first
        if (arrival := shifting.take(job, modes[index], max(own[index], due))) is None:
            del arrivals[key]
        else:
            own[index] = arrival
    return arrivals


class _Shifting:
    """The bays, and each truck's last trip, as the loads are placed in order of time."""

    def __init__(self, problem: CompiledProblem, longest: int) -> None:
        self.longest = longest
        self.shifts, self.roads = problem.shifts, problem.roads or Roads(())
        self.bays = Occupancy(problem.resources)
        self.last: dict[int, Trip] = {}

    def take(self, job: Job, mode: Mode, wanted: int) -> int | None:
        """The load's arrival, unless that would be too long after the `wanted` one."""
        if (source := job.source(mode.plant)) is None or mode.shift is None:
            return None
        shift, wanted = self.shifts[mode.shift], max(wanted, source.ready)
        before = [trip for trip in shift.booked if trip.since <= wanted - mode.held]
        before += filter(None, [self.last.get(mode.shift)])
        last = max(before, default=Trip(shift.starts, shift.starts, shift.home, shift.home))
        ready = max(last.until, shift.free) + self.roads.drive(shift, last.to, mode.plant)
        low, high = max(wanted, ready + mode.held), wanted + self.longest
        if low > high or not (free := self.bays.openings(source, low, high)):
            return None
        arrival = free[0][0]
        self.bays.take(Placement((arrival,), (mode,)))
        self.last[mode.shift] = mode.trip(arrival)
        return arrival
