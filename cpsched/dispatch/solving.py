"""`solve`: the plan for a day that has not begun."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from threading import Event

from cpsched.model.decisions import decisions_of
from cpsched.model.errors import InputError
from cpsched.model.objective import DEFAULT_OBJECTIVES, parse_objectives
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers import api
from cpsched.solvers.compiling import compile_for
from cpsched.solvers.interface import Progress, control_for, setting_problems


def solve(
    scenario: Scenario,
    objectives: str | Iterable[str] = DEFAULT_OBJECTIVES,
    *,
    solver: str = "cpsat",
    time_limit: float = 60,
    gap: float = 0,
    workers: int | None = None,
    seed: int = 0,
    start_from: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    max_states: int | None = None,
    compile_first: bool = True,
) -> Plan:
    """The best plan found in `time_limit` seconds, with a proved bound for each objective.

    `objectives` are most important first. The search ends early when each is proved to be within
    `gap` (a fraction) of its best, or when `stop` is set. `on_progress` may be called from any
    thread. Raises InfeasibleError if the required orders conflict, and LimitError if a limit was
    reached with no plan that serves them.

    The first large day after installing waits for the inner loops to compile, outside the time
    limit. Without `compile_first` it is searched meanwhile, and its plan may be weaker.
    """
    aims = parse_objectives(objectives)
    problems = [
        *setting_problems(time_limit=time_limit, gap=gap, workers=workers, seed=seed),
        *api.solver_problems(scenario, solver, start_from, max_states),
    ]
    if problems:
        raise InputError(problems)
    if compile_first and solver == "cpsat":
        compile_for(scenario, stop or Event())
    control = control_for(time_limit, workers, gap=gap, seed=seed, stop=stop)
    control = replace(control, on_progress=on_progress)
    if not (scenario.stated_noise or scenario.rush_hours or scenario.habits):
        return api.solve(scenario, aims, control, solver, start_from, max_states)
    from cpsched.dispatch.ranking import Ranking
    from cpsched.dispatch.replan.api import replanned
    from cpsched.dispatch.replan.search import Request
    from cpsched.model.live.state import State

    request = Request(Ranking(aims), hint=decisions_of(start_from) if start_from else ())
    plan = replanned(State(scenario).at(None), request, control)
    return plan.model_copy(update={"changes": (), "calls": ()})
