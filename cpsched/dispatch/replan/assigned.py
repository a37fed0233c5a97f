"""Orders whose next load the dispatcher has given a truck or a start."""

from collections.abc import Iterator

from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.live.timelines import Assigned
from cpsched.model.vehicle import TruckKey
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.fitting import fitting
from cpsched.solvers.problem.greedy import Builder, what_fits
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Job, Placement, Schedule, Source, Use
from cpsched.solvers.problem.spans import UNBOUNDED
from cpsched.solvers.problem.vacancies import Vacancies


def assigned(day: RestOfDay, running: Schedule, hurry: Hurry) -> Schedule:
    """A placement for each order whose `assign` can be kept, as near its planned time as may be.

    It takes nothing from other orders unless that brings it nearer, and nothing from a started
    pour unless it must.
    """
    compiler, held = day.compiler, Schedule()
    open_keys = set(compiler.open_keys()) if day.assigns else set()
    for name, wish in day.assigns.items():
        if (key := compiler.keys[name]) not in open_keys:
            continue
        others = compiler.problem(compiler.job(k) for k in open_keys - {key, *held})
        others = others.around(others.jobs, held)
        fits = what_fits(others, running)
        pours = {k: x for k, x in fits.items() if compiler.job(k).started}
        job, was = _narrowed(day, key, wish), running.get(key)
        target = was.arrivals[0] if was else job.requested
        polite, firm, alone = (
            _placed(day, others.around([job], taken), wish, was, hurry)
            for taken in (fits, pours, Schedule())
        )
        found = filter(None, (polite, firm))
        if placed := min(found, key=lambda x: abs(x.arrivals[0] - target), default=alone):
            held[key] = placed
    return held


def standing_by(day: RestOfDay, held: Schedule) -> Iterator[Placement]:
    """For each like truck that is assigned, a hold on its fleet while it waits for its load."""
    for name, wish in day.assigns.items():
        placed = held.get(day.compiler.keys[name])
        site = day.compiler.sites[day.scenario.plants[placed.plant].id] if placed else None
        if placed and wish.truck and site and (fleet := site.fleet) is not None:
            arrival, mode = placed.arrivals[0], placed.modes[0]
            if (wait := arrival - mode.held - _free_from(day, wish.truck)) > 0:
                waiting = mode._replace(uses=(Use(fleet, mode.held + wait, wait),))
                yield Placement((arrival,), (waiting,))


def _narrowed(day: RestOfDay, key: int, wish: Assigned) -> Job:
    """The job with only the first arrivals that keep the assignment."""
    compiler = day.compiler
    job = compiler.job(key)
    job = compiler.rest_of(key, None, (0, 0)) if job.started else job._replace(required=True)

    def narrow(source: Source) -> Source | None:
        low, high = source.earliest, source.latest
        if wish.start is not None:
            low, high = max(low, wish.start + source.lead), min(high, wish.start + source.lead)
        if wish.truck and not job.pour:
            is_home = wish.truck in day.fleets[day.scenario.plants[source.plant].id]
            low = max(low, _free_from(day, wish.truck) + source.mode.held) if is_home else UNBOUNDED
        usable = low <= high or (job.pour and job.pour.split)
        return source._replace(earliest=low, latest=high) if usable else None

    return job._replace(sources=tuple(filter(None, map(narrow, job.sources))))


def _free_from(day: RestOfDay, truck: TruckKey) -> int:
    if truck in day.gone or truck not in day.scenario.trucks_by_key:
        return UNBOUNDED
    return busy[-1][1] if (busy := day.busy_trucks.get(truck)) else day.now or 0


def _placed(
    day: RestOfDay, problem: CompiledProblem, wish: Assigned, was: Placement | None, hurry: Hurry
) -> Placement | None:
    (job,), trucks = problem.jobs, day.scenario.trucks
    if not job.sources:
        return None
    own = {n for n, x in enumerate(problem.shifts) if wish.truck in (None, trucks[x.truck].key)}
    if was and was.modes[0].shift in (None, *own) and Builder(problem).keep(job, was):
        return was
    return fitting(Vacancies(problem), job, hurry, first_on=own).nearest_to(was)
