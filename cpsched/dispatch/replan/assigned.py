"""Orders whose next load the dispatcher has given a truck or a start."""

from collections.abc import Callable, Iterator

from cpsched.dispatch.fleet_state import Unit
from cpsched.dispatch.state import RunningDay
from cpsched.model.live.movements import Assigned
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import Builder, what_fits
from cpsched.solvers.problem.jobs import Job, Placement, Schedule, Source, Use
from cpsched.solvers.problem.objectives import Terms, by_job
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.spans import NEVER
from cpsched.solvers.problem.vacancies import Vacancies


def assigned(day: RunningDay, running: Schedule, hurry: Callable[[], bool]) -> Schedule:
    """A placement for each order whose `assign` can be kept, as near its planned time as may be.

    It takes nothing from other orders unless that brings it nearer, and nothing from a started
    pour unless it must.
    """
    compiler, held = day.compiler, Schedule()
    open_keys = set(compiler.open_keys()) if day.live.assigns else set()
    for name, wish in day.live.assigns.items():
        if (key := compiler.keys[name]) not in open_keys:
            continue
        others = compiler.problem(compiler.job(k) for k in open_keys - {key, *held})
        others = others.around(others.jobs, held)
        fitting = what_fits(others, running)
        pours = {k: x for k, x in fitting.items() if compiler.job(k).started}
        job, was = _narrowed(day, key, wish), running.get(key)
        target = was.arrivals[0] if was else job.requested
        polite, firm, alone = (
            _placed(day, others.around([job], taken), wish, was, hurry)
            for taken in (fitting, pours, Schedule())
        )
        found = filter(None, (polite, firm))
        if placed := min(found, key=lambda x: abs(x.arrivals[0] - target), default=alone):
            held[key] = placed
    return held


def standing_by(day: RunningDay, held: Schedule) -> Iterator[Placement]:
    """For each like truck that is assigned, a hold on its fleet while it waits for its load."""
    for name, wish in day.live.assigns.items() if not day.compiler.roster else ():
        placed = held.get(day.compiler.keys[name])
        if placed and wish.truck and (fleet := day.compiler.sites[wish.truck[0]].fleet) is not None:
            arrival, mode = placed.arrivals[0], placed.modes[0]
            if (wait := arrival - mode.held - _free_from(day, wish)) > 0:
                waiting = mode._replace(uses=(Use(fleet, mode.held + wait, wait),))
                yield Placement((arrival,), (waiting,))


def _narrowed(day: RunningDay, key: int, wish: Assigned) -> Job:
    """The job with only the first arrivals that keep the assignment."""
    compiler = day.compiler
    job = compiler.job(key)
    job = compiler.rest_of(key, None, (0, 0)) if job.started else job._replace(required=True)

    def narrow(source: Source) -> Source | None:
        low, high = source.earliest, source.latest
        if wish.start is not None:
            low, high = max(low, wish.start + source.lead), min(high, wish.start + source.lead)
        if wish.truck and not job.pour:
            is_home = day.scenario.plants[source.plant].id == wish.truck[0]
            low = max(low, _free_from(day, wish) + source.mode.held) if is_home else NEVER
        usable = low <= high or (job.pour and job.pour.split)
        return source._replace(earliest=low, latest=high) if usable else None

    return job._replace(sources=tuple(filter(None, map(narrow, job.sources))))


def _free_from(day: RunningDay, wish: Assigned) -> int:
    assert wish.truck is not None
    home, name = wish.truck
    if name not in day.fleet.fleets.get(home, ()):
        return NEVER
    busy = day.fleet.busy.get(Unit(home, "vehicle", name))
    return busy[-1][1] if busy else day.now or 0


def _placed(
    day: RunningDay,
    problem: CompiledProblem,
    wish: Assigned,
    was: Placement | None,
    hurry: Callable[[], bool],
) -> Placement | None:
    (job,), trucks, builder = problem.jobs, day.scenario.trucks, Builder(problem)
    if not job.sources:
        return None
    if job.pour:
        own = {n for n, x in enumerate(problem.shifts) if wish.truck in (None, trucks[x.truck].key)}
        if was and was.modes[0].shift in own and builder.keep(job, was):
            return was
        return PourFitting(Vacancies(problem), job, hurry, first_on=own).nearest_to(was)
    if not (was and builder.keep(job, was)):
        job = job._replace(requested=was.arrivals[0]) if was and not job.started else job
        nearness = Terms(0, ((0, 1),), ((0, 1),))
        builder.insert(job, by_job(problem, "nearness", lambda _: nearness))
    return builder.schedule.get(job.key)
