"""What must be free for a pour on a real fleet to begin at all.

Each test leaves out some of the rules, so one that fails shows a real obstacle.
"""

from math import ceil

from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Job, Pour, Source
from cpsched.solvers.problem.spans import Span, Window, without
from cpsched.solvers.problem.vacancies import Vacancies, Vacancy


def unloading_times(pour: Pour) -> list[int]:
    """The first load's minutes on site, on each type of truck that can take it."""
    loads = (pour.portions.portion(pour.portions.first, each) for each in pour.portions.carriers)
    return [load.unloading for load in loads if load]


def truck_windows(
    free: Vacancies, pour: Pour, source: Source, vacancies: list[Vacancy] | None = None
) -> list[Window]:
    """The first arrivals from the source for which some truck is free. They may overlap."""
    windows = []
    for each in free.of(pour, source) if vacancies is None else vacancies:
        load = pour.portions.portion(pour.portions.first, free.problem.shifts[each.shift].type)
        if load and source.lead + load.unloading <= pour.shelf_life:
            last = min(each.leave_by, pour.finish_by) - load.unloading
            windows.append((max(each.soonest, source.earliest), min(last, source.latest)))
    return [(low, high) for low, high in windows if low <= high]


def bay_windows(occupancy: Occupancy, source: Source) -> list[Window]:
    """The first arrivals from the source for which the plant is open and a bay is free."""
    if source.earliest > source.latest:
        return []
    return occupancy.openings(source, source.earliest, source.latest)


def meet(some: list[Window], others: list[Window]) -> bool:
    return any(max(a, c) <= min(b, d) for a, b in some for c, d in others)


def pump_clashes(occupancy: Occupancy, job: Job) -> list[Span]:
    """The stretches with no pump free, if between them they rule out every first arrival."""
    if (pour := job.pour) is None or (pump := pour.pump) is None:
        return []
    after = _least_length(job, pour) + pump.teardown
    if pump.setup + after == 0:
        return []
    full = occupancy[pump.resource].full(pour.earliest - pump.setup, pour.latest + after)
    barred = [(since - after + 1, until + pump.setup - 1) for since, until in full]
    return [] if without(pour.earliest, pour.latest, barred) else full


def _least_length(job: Job, pour: Pour) -> int:
    """No pour takes fewer minutes from its first arrival until its loads have left."""
    portions = pour.portions
    own = [each.unload for each in portions.carriers.values() if each.unload is not None]
    length = (job.loads - 1) * job.spacing + min([portions.unload, *own])
    if portions.spacing is None and not own:
        placing = ceil(portions.pace * portions.least_carried(portions.first))
        length = max(length, job.loads * portions.unload + placing)
    return max(length, min(unloading_times(pour), default=0))
