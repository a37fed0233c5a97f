"""Running a task: the most value at one size, or the smallest fleet that serves everything."""

from decimal import Decimal
from threading import Event

from cpsched.fleet_sizing.basing import BasingSearch, Solved, solve_on
from cpsched.fleet_sizing.tasks import Answer, Task
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.plan import Unserved

_IN_CONFLICT = "it is one of the required orders that cannot all be served"


def run(task: Task, stop: Event | None = None) -> Answer:
    from cpsched.solvers.fast.jit import warm_up

    warm_up()  # compiling must not count against the first point's time
    if task.vehicles is None:
        return _smallest_fleet(task, stop or Event())
    best, bound, impossible = BasingSearch(task, task.vehicles, "value", stop or Event()).run()
    return _answer(best, bound=bound, impossible=impossible)


def _answer(solved: Solved | None, **fields: object) -> Answer:
    plan = {"decisions": solved.decisions, "takes": solved.takes} if solved else {}
    return Answer.model_validate(plan | fields)


def _smallest_fleet(task: Task, stop: Event) -> Answer:
    """The most valuable plan may leave out an order that it could serve, so this counts orders."""
    # The `vehicles` objective sums over the plants, so it is of use only if they all vary.
    all_vary = len(task.own_fleets) == len(task.scenario.plants)
    try:
        solved = solve_on(task, task.ample_fleets, "count,vehicles" if all_vary else "count", stop)
    except InfeasibleError as error:
        at_fault = [Unserved(order=order, reason=_IN_CONFLICT) for order in error.orders]
        return _answer(None, impossible=True, at_fault=at_fault)
    except LimitError:
        return Answer()
    stages = solved.plan.stages
    if solved.figure < task.orders:
        wanted = {order.id for order in task.scenario.orders if order.wanted}
        at_fault = [each for each in solved.plan.unserved if each.order in wanted]
        impossible = stages[0].bound < task.orders and not solved.is_cut
        return _answer(solved, impossible=impossible, at_fault=at_fault)
    bound = int(stages[1].bound) if all_vary and not solved.is_cut else 0
    # Where trucks differ, the plan may pass over some, and take a longer list than it uses.
    untried = int(stages[1].value) if all_vary else 0
    return _bisect(task, solved, max(bound, untried), bound, stop)


def _bisect(task: Task, solved: Solved, untried: int, bound: int, stop: Event) -> Answer:
    """Halve the range from `untried` up to the trucks that `solved` takes."""
    everything = Decimal(task.orders)
    while untried < solved.trucks and not stop.is_set():
        fleet = (untried + solved.trucks) // 2
        best, most, impossible = BasingSearch(task, fleet, "count", stop, everything).run(solved)
        if best and best.figure == everything:
            solved = best
        else:
            untried = fleet + 1
            bound = untried if impossible or (most is not None and most < everything) else bound
    return _answer(solved, bound=bound)
