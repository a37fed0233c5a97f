"""A stage in which each truck has a route of its own: how its techniques share the workers.

Every worker searches for plans. The last one first finds the Lagrangian bound, and then gives most
of its time to CP-SAT if that could prove the stage.
"""

from collections.abc import Callable
from itertools import chain, islice
from threading import Lock
from typing import TYPE_CHECKING

from cpsched.solvers.fast.cpsat import neighbourhoods, pooled, whole
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps, for_work, later, mixed

if TYPE_CHECKING:  # importing it imports Numba
    from cpsched.solvers.fast.routing.techniques import Techniques

_FORCED = ("prices", "branching", "narrowed")
"""With one of these, the bound and the search go first, and CP-SAT closes what they leave."""
_WORK_WHEN_FORCED = 0.02
_MOST_LOADS_OFTEN_PROVED = 40
_MOST_LOADS_TO_DECOMPOSE_FIRST = 100


def workers(state: SearchState) -> Callable[[int], Steps]:
    return RoutedStage(state).worker


class RoutedStage:
    def __init__(self, state: SearchState) -> None:
        self.state, self._lock = state, Lock()
        self._techniques: Techniques | None = None

    def worker(self, nth: int) -> Steps:
        state, seed = self.state, self.state.control.seed * 1009 + nth
        techniques, exact = self._shared(), whole.steps(state, 0.3)
        search = techniques.search(seed) if techniques else neighbourhoods.steps(state, seed)
        if nth < state.control.workers - 1:
            yield from search
            return
        bound = techniques.bound() if techniques else iter(())
        if state.control.technique in _FORCED:
            yield from bound
            yield from for_work(_WORK_WHEN_FORCED, search)
        elif nth:
            if state.problem.loads <= _MOST_LOADS_TO_DECOMPOSE_FIRST and pooled.suits(state):
                yield from islice(exact, 1)
            yield from bound
        refined = chain(bound, techniques.refining() if techniques else ())
        yield from mixed((1, search), (3, refined), (self._exact_share(), later(0.2, exact)))

    def _shared(self) -> "Techniques | None":
        from cpsched.solvers.fast.routing.techniques import prepare

        with self._lock:
            self._techniques = self._techniques or prepare(self.state)
            return self._techniques

    def _exact_share(self) -> float:
        state = self.state
        if pooled.suits(state):
            return 6
        is_quick = whole.is_quick(state.problem, _MOST_LOADS_OFTEN_PROVED)
        return whole.suits(state) * (2 if is_quick else 0.2)
