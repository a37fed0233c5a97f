"""`graph`: the paper's state graph of a scenario, kept whole to be counted, listed and drawn."""

from collections.abc import Iterable, Iterator, Sequence
from time import monotonic

from cpsched.model.errors import InputError, LimitError, Problem
from cpsched.model.objective import Objective, parse_objectives
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.assembly import assemble
from cpsched.solvers.graph.budget import Budget
from cpsched.solvers.graph.diagram import Diagram, PathNetwork, Size
from cpsched.solvers.graph.layers import Layer, Step, grow
from cpsched.solvers.graph.ledger import Ledger
from cpsched.solvers.graph.levels import levels_of
from cpsched.solvers.graph.paths import LongestPaths, paths_to
from cpsched.solvers.graph.search import infeasible, proved, refuse_hopeless
from cpsched.solvers.interface import Control, exact_time_problems, setting_problems
from cpsched.solvers.reference import OutOfTimeError


class StateGraph:
    """Every feasible plan of a scenario, each as one path. `graph` makes it.

    `feasible_count` and `optimal_count` are exact. Plans that differ only in which bay or vehicle
    takes a load are one plan.
    """

    def __init__(self, scenario: Scenario, objectives: Sequence[Objective], budget: Budget) -> None:
        self.scenario, self.objectives = scenario, tuple(objectives)
        self._max_arcs = budget.max_states
        self._then_vehicles = tuple(dict.fromkeys([*objectives, Objective.VEHICLES]))
        layers = _all_layers(scenario, budget)
        runs = {
            each: _longest(scenario, each, layers, budget)
            for each in dict.fromkeys([self.objectives, self._then_vehicles])
        }
        self._paths = runs[self.objectives]
        self._leanest = next(paths_to(runs[self._then_vehicles].best()))
        self._network = PathNetwork(layers, self._paths, self._leanest, objectives)
        self.size: Size = self._network.size()
        self.reduced_size: Size = self._network.reduced_size()
        self.feasible_count: int = self._network.path_count()
        self.optimal_count: int = sum(label.paths for label in self._paths.best())

    def optimal_plans(self) -> Iterator[Plan]:
        """Every optimal plan, checked, and made only when asked for."""
        return (self._plan(path, self.objectives) for path in paths_to(self._paths.best()))

    def fewest_vehicles_plan(self) -> Plan:
        """Of the optimal plans, one that needs the fewest vehicles."""
        return self._plan(self._leanest, self._then_vehicles)

    def diagram(self, *, reduced: bool = False, dropped: bool = False) -> Diagram:
        """The nodes and arcs of the full or reduced graph, with the `dropped` states if asked."""
        arcs = (self.reduced_size if reduced else self.size).arcs
        if arcs > self._max_arcs:
            raise LimitError(
                f"the graph has {arcs:,} arcs, too many to draw with a limit of "
                f"{self._max_arcs:,}; take fewer orders, or raise --max-states"
            )
        return self._network.diagram(reduced=reduced, dropped=dropped)

    def _plan(self, path: Sequence[Step], objectives: Sequence[Objective]) -> Plan:
        return assemble(self.scenario, objectives, proved(path, objectives))


def graph(
    scenario: Scenario,
    objectives: str | Iterable[str] = (Objective.VALUE,),
    *,
    max_states: int | None = None,
    time_limit: float = 60,
) -> StateGraph:
    """Build the state graph, and find its optimal paths for `objectives`, most important first.

    Raises LimitError past `max_states` (500,000 unless given) or `time_limit` seconds, and
    InfeasibleError if the required orders conflict.
    """
    aims = parse_objectives(objectives)
    problems = [
        *setting_problems(time_limit=time_limit),
        *exact_time_problems(scenario, "the graph"),
    ]
    if max_states is not None and max_states < 1:
        problems.append(Problem(f"{max_states} is too few", "give 1 or more", field="max states"))
    if problems:
        raise InputError(problems)
    try:
        return StateGraph(scenario, aims, Budget.of(Control(monotonic() + time_limit), max_states))
    except OutOfTimeError:
        raise LimitError(
            "time ran out before the state graph was built; "
            "allow more time, or solve with --solver cpsat"
        ) from None


def _all_layers(scenario: Scenario, budget: Budget) -> list[Layer]:
    levels = levels_of(scenario, budget)
    refuse_hopeless(scenario, levels, budget)
    ledger = Ledger(scenario, levels, budget.control, peaks=True)
    layers = list(grow(levels, ledger, budget, named=True))
    if not all(layer.states for layer in layers):
        raise infeasible(scenario, budget)
    return layers


def _longest(
    scenario: Scenario, objectives: Sequence[Objective], layers: Sequence[Layer], budget: Budget
) -> LongestPaths:
    paths = LongestPaths(scenario, objectives, Budget(budget.control, budget.max_states))
    for layer in layers:
        paths.extend(layer)
    return paths
