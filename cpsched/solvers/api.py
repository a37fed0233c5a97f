"""A scenario with exact times in, a checked plan out, by any of the solvers."""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from cpsched.model import plus
from cpsched.model.decisions import decisions_of
from cpsched.model.errors import Problem
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.assembly import assemble, checked
from cpsched.solvers.interface import (
    Control,
    Outcome,
    exact_time_problems,
)
from cpsched.solvers.plus_loads import less_plus_loads, with_plus_loads

SOLVERS = ("cpsat", "graph", "ilp")

_SECONDS_A_LOAD_TO_ASSEMBLE = 1e-4
_LEAST_SEARCH_SECONDS = 0.5

Search = Callable[[Scenario, tuple[Objective, ...], Control], Outcome]


def solve(
    scenario: Scenario,
    aims: tuple[Objective, ...],
    control: Control,
    solver: str = "cpsat",
    start_from: Plan | None = None,
    max_states: int | None = None,
) -> Plan:
    """The scenario has exact times, and `solver_problems` finds nothing wrong."""
    seconds = control.deadline - time.monotonic()
    search = _search_of(solver, start_from, max_states)
    reserve = _SECONDS_A_LOAD_TO_ASSEMBLE * sum(order.load_count for order in scenario.orders)
    # Importing a solver can eat the whole of a very short limit.
    least = time.monotonic() + min(seconds, _LEAST_SEARCH_SECONDS)
    control = replace(control, deadline=max(control.deadline - reserve, least))

    def planned(unheld: frozenset[str], control: Control, last: Plan | None) -> Plan:
        day = plus.without_plus(scenario, unheld)
        again = _search_of(solver, less_plus_loads(last, unheld), max_states) if last else search
        plan = assemble(day, aims, again(day, aims, control), control)
        return checked(scenario, plan) if unheld else plan

    return with_plus_loads(scenario, plus.needless(scenario), control, planned)


def solver_problems(
    scenario: Scenario, solver: str, start: Plan | None, max_states: int | None
) -> Iterator[Problem]:
    if solver not in SOLVERS:
        yield Problem(f"{solver!r} is not a solver", "choose cpsat, graph or ilp", field="solver")
    elif start is not None and solver != "cpsat":
        message = f"the {solver} solver does not start from a plan"
        yield Problem(message, "use cpsat, or leave it out", field="start from")
    if solver in SOLVERS[1:]:
        yield from exact_time_problems(scenario, f"the {solver} solver")
    if max_states is not None and solver != "graph":
        message = "only the graph solver has states"
        yield Problem(message, "use that solver, or leave it out", field="max states")
    elif max_states is not None and max_states < 1:
        yield Problem(f"{max_states} is too few", "give 1 or more", field="max states")


def _search_of(solver: str, start: Plan | None, max_states: int | None) -> Search:
    """Each solver takes a while to import, so only the chosen one is."""
    if solver == "graph":
        from cpsched.solvers.graph.search import search as graph_search

        return partial(graph_search, max_states=max_states)
    if solver == "ilp":
        from cpsched.solvers.ilp import search as ilp_search

        return ilp_search
    from cpsched.solvers.fast.search import search

    return partial(search, start=decisions_of(start) if start else ())
