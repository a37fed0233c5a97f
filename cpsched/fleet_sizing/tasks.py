"""One search of a sweep. It travels to another process with all it needs, and reads no file."""

from dataclasses import dataclass
from decimal import Decimal
from threading import Event

from cpsched.model.base import Frozen
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.plan import Assignment, Plan
from cpsched.model.scenario import Scenario
from cpsched.model.validation import limits
from cpsched.solvers.api import solve


@dataclass(frozen=True)
class Settings:
    time_limit: float
    gap: float
    seed: int


@dataclass(frozen=True, eq=False)
class Task:
    """The most value at one size or, with no `vehicles`, the smallest fleet that serves all."""

    day: str
    scenario: Scenario
    plant: str
    capacity: int
    vehicles: int | None
    settings: Settings


class Answer(Frozen):
    """A task's plan, and its bound: the most value, or the fewest trucks that serve all."""

    assignments: tuple[Assignment, ...] | None = None
    bound: Decimal | None = None
    impossible: bool = False


def resized(scenario: Scenario, plant: str, vehicles: int, capacity: int) -> Scenario:
    size = {"vehicles": vehicles, "capacity": capacity}
    plants = (
        each.model_copy(update=size) if each.id == plant else each for each in scenario.plants
    )
    return scenario.model_copy(update={"plants": tuple(plants)})


def ample_fleet(scenario: Scenario) -> int:
    """With a truck for each load, no order waits for one."""
    return min(sum(order.load_count for order in scenario.orders), limits.FLEET)


def trucks_used(plan: Plan, plant: str) -> int:
    return len({load.vehicle for load in plan.loads if load.plant == plant})


def run(task: Task, stop: Event | None = None) -> Answer:
    from cpsched.solvers.fast.jit import warm_up

    warm_up()  # compiling must not count against the first point's time
    try:
        if task.vehicles is None:
            return _smallest_fleet(task, stop)
        plan = _solve(task, task.vehicles, "value", stop)
    except InfeasibleError:
        return Answer(impossible=True)
    except LimitError:
        return Answer()
    return Answer(assignments=plan.assignments(), bound=plan.stages[0].bound)


def _solve(
    task: Task, vehicles: int, objectives: str, stop: Event | None, start: Plan | None = None
) -> Plan:
    """One core a search, so that a point that is proved is the same wherever it runs."""
    return solve(
        resized(task.scenario, task.plant, vehicles, task.capacity),
        objectives,
        time_limit=task.settings.time_limit,
        gap=0 if task.vehicles is None else task.settings.gap,
        workers=1,
        seed=task.settings.seed,
        start_from=start,
        stop=stop,
    )


def _smallest_fleet(task: Task, stop: Event | None) -> Answer:
    """The most valuable plan may leave out an order that it could serve, so this counts orders."""
    everything, alone = len(task.scenario.orders), len(task.scenario.plants) == 1
    plan = _solve(task, ample_fleet(task.scenario), "count,vehicles" if alone else "count", stop)
    if plan.stages[0].value < everything:
        return Answer(assignments=plan.assignments(), impossible=plan.stages[0].bound < everything)
    if alone:
        return Answer(assignments=plan.assignments(), bound=plan.stages[1].bound)
    return _bisect(task, plan, stop)


def _bisect(task: Task, plan: Plan, stop: Event | None) -> Answer:
    """The `vehicles` objective sums over the plants, so one plant's fleet is found by halving."""
    everything, untried, bound = len(task.scenario.orders), 0, 0
    while untried < trucks_used(plan, task.plant) and not (stop and stop.is_set()):
        fleet = (untried + trucks_used(plan, task.plant)) // 2
        try:
            trial = _solve(task, fleet, "count", stop, start=plan)
            enough, too_few = (
                trial.stages[0].value == everything,
                trial.stages[0].bound < everything,
            )
        except (InfeasibleError, LimitError) as error:
            enough, too_few = False, isinstance(error, InfeasibleError)
        if enough:
            plan = trial
        else:
            untried, bound = fleet + 1, fleet + 1 if too_few else bound
    return Answer(assignments=plan.assignments(), bound=Decimal(bound))
