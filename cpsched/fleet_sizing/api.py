"""`sweep`: how value changes with the fleet and the bays, over one day or a season."""

import datetime as dt
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from decimal import Decimal
from threading import Event

from cpsched.files.writing import StrPath
from cpsched.fleet_sizing import season
from cpsched.fleet_sizing.curves import DayCurve
from cpsched.fleet_sizing.days import DayReader, Source, SweptDay
from cpsched.fleet_sizing.fleets import added_truck
from cpsched.fleet_sizing.inputs import Sizes, fill_in_sizes, read_cost, read_sizes, read_truck_size
from cpsched.fleet_sizing.results import Failure, Point, SmallestFleet, Sweep
from cpsched.fleet_sizing.searches import run
from cpsched.fleet_sizing.store import Store
from cpsched.fleet_sizing.tasks import Answer, Settings, Task
from cpsched.model.errors import CpschedError, InputError, LimitError, SolverError
from cpsched.model.money import exactly, plain
from cpsched.model.vehicle import terms_of
from cpsched.solvers.cores import available_cores
from cpsched.solvers.interface import setting_problems
from cpsched.solvers.parallel import pools
from cpsched.solvers.parallel.worker import WorkerDied

__all__ = ["Sweep", "sweep"]

_log = logging.getLogger(__name__)


def sweep(
    scenarios: Source | Iterable[Source],
    *,
    vehicles: Sizes | None = None,
    capacity: Sizes | None = None,
    plant: str | None = None,
    size: Decimal | float | str | None = None,
    orders: StrPath | Iterable[StrPath] = (),
    date: dt.date | str | None = None,
    vehicle_cost: Decimal | float | str | None = None,
    time_limit: float = 10,
    gap: float = 0,
    workers: int | None = None,
    seed: int = 0,
    scheduler: str | None = None,
    store: StrPath | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    on_note: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> Sweep:
    """Solve each day, a `Scenario` or a file, at each fleet and capacity of one plant.

    With several plants and no `plant`, `vehicles` counts all their trucks, and each result says
    where they are based. Trucks that are added have that `size`. `orders` are tables to take the
    days from, one for each date in them, and `date` keeps only one day.

    Each search has one core and `time_limit` seconds. `workers` of them run at once in local
    processes, or all go to the Dask `scheduler`. Finished ones are kept in the folder `store`, and
    not run again. `vehicle_cost` is for one truck and one day. `on_progress` is given the searches
    done and the searches in all. A bad day is listed in `failures`, and the rest go on.
    """
    if problems := list(
        setting_problems(time_limit=time_limit, gap=gap, workers=workers, seed=seed)
    ):
        raise InputError(problems)
    note, stop, cost = on_note or (lambda _: None), stop or Event(), read_cost(vehicle_cost)
    asked = read_sizes(vehicles, "vehicles"), read_sizes(capacity, "capacity")
    added_size = read_truck_size(size)
    books = [orders] if isinstance(orders, str | os.PathLike) else list(orders)
    reader = DayReader(plant, capacity is not None, books, date, note)
    days, failures = reader.read(scenarios), reader.failures
    fleets, capacities = fill_in_sizes(days, *asked)
    _note_added_trucks(days, fleets[-1], added_size, note)
    settings = Settings(float(time_limit), float(gap), seed)
    tasks = [
        Task(day.name, day.scenario, day.plant, bays, trucks, settings, added_size)
        for day in days
        for bays in capacities
        for trucks in (*fleets, None)
    ]
    saved = Store(store, note)
    answers = {task: answer for task in tasks if (answer := saved.get(task))}
    if answers:
        note(f"{len(answers):,} of {len(tasks):,} searches are taken from {store}")
    waiting, done = [task for task in tasks if task not in answers], len(answers)
    tell = on_progress or (lambda *_: None)
    tell(done, len(tasks))
    cores = workers or available_cores()
    with closing(pools.results(run, waiting, cores, scheduler, stop, note)) as results:
        for task, result in results:
            if isinstance(result, Answer):
                answers[task] = result
                saved.put(task, result)
            else:
                failures.append(_failure(task, result))
            done += 1
            _log.info("search %d of %d ended: %s, %s", done, len(tasks), task.day, _size(task))
            tell(done, len(tasks))
    ended = {task: answers[task] for task in tasks if task in answers}
    curves, smallest = _curves(ended, capacities, fleets, failures)
    if not curves:
        if stop.is_set():
            raise LimitError("the sweep was stopped before any search had ended")
        raise SolverError("\n".join(f"{each.scenario}: {each.message}" for each in failures))
    summed = _summed_up(curves, smallest, failures, plant, cost, complete=done == len(tasks))
    return summed.model_copy(update={"size": added_size})


def _note_added_trucks(
    days: Sequence[SweptDay], largest: int, size: Decimal | None, note: Callable[[str], None]
) -> None:
    """Where the size of an added truck is a choice that the user has not made, say what it is."""
    sizes = {
        terms_of(added_truck(day.scenario, plant, None), day.scenario.vehicle_defaults).get("size")
        for day in days
        if size is None and (largest > day.fleet or day.plant is None)
        if len({truck.size for truck in day.scenario.truck_kinds}) > 1
        for plant in day.varied
    }
    if shown := " or ".join(map(plain, sorted(filter(None, sizes)))):
        note(f"added trucks are like their plant's commonest, of size {shown}; see --size")


def _curves(
    answers: Mapping[Task, Answer],
    capacities: Sequence[int],
    fleets: Sequence[int],
    failures: list[Failure],
) -> tuple[list[list[Point]], list[list[SmallestFleet]]]:
    """Each day's points and smallest fleets. A day with a false answer is added to `failures`."""
    by_day: dict[str, dict[Task, Answer]] = {}
    for task, answer in answers.items():
        by_day.setdefault(task.day, {})[task] = answer
    curves, smallest = [], []
    for name, own in by_day.items():
        try:
            curve = DayCurve(own)
            points, fewest = curve.points(capacities, fleets), list(map(curve.smallest, capacities))
        except SolverError as error:
            failures.append(Failure(scenario=name, message=str(error), kind="search"))
        else:
            curves.append(points)
            smallest.append(fewest)
    return curves, smallest


def _size(task: Task) -> str:
    fleet = "the smallest fleet" if task.vehicles is None else f"a fleet of {task.vehicles}"
    return f"{fleet} at capacity {task.capacity}"


def _failure(task: Task, error: BaseException) -> Failure:
    what = str(error) if isinstance(error, CpschedError) else f"{type(error).__name__}: {error}"
    if isinstance(error, WorkerDied):
        what = "its process died twice, perhaps for want of memory"
    message = f"the search for {_size(task)} failed: {what}"
    return Failure(scenario=task.day, message=message, kind="search")


def _summed_up(
    curves: Sequence[Sequence[Point]],
    smallest: Sequence[Sequence[SmallestFleet]],
    failures: Sequence[Failure],
    plant: str | None,
    cost: Decimal | None,
    *,
    complete: bool,
) -> Sweep:
    with exactly():
        season_cost = None if cost is None else cost * len(curves)
    totals = season.priced([season.total(days) for days in zip(*curves, strict=True)], season_cost)
    best = (
        season.best_fleet([point for point in totals if point.capacity == capacity], season_cost)
        for capacity in dict.fromkeys(point.capacity for point in totals)
        if season_cost is not None
    )
    return Sweep(
        plant=plant,
        vehicle_cost=cost,
        complete=complete,
        points=tuple(point for curve in curves for point in season.priced(curve, cost)),
        totals=tuple(totals),
        best=tuple(filter(None, best)),
        smallest=(
            *(fleet for day in smallest for fleet in day),
            *map(season.smallest_for_all, zip(*smallest, strict=True)),
        ),
        failures=tuple(failures),
    )
