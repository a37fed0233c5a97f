"""A stage in which each truck has a route of its own: how its techniques share the workers."""

from collections.abc import Callable
from threading import Lock
from typing import TYPE_CHECKING

from cpsched.solvers.fast.cpsat import neighbourhoods, pooled, whole
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps, for_work, later, mixed

if TYPE_CHECKING:  # importing it imports Numba
    from cpsched.solvers.fast.routing.techniques import Techniques

KERNELS = ("potentials", "routes")
"""The groups of kernels that these workers call."""

_FORCED = ("prices", "branching", "narrowed")
_WORK_WHEN_FORCED = 0.02


def workers(state: SearchState) -> Callable[[int], Steps]:
    return RoutedStage(state).worker


class RoutedStage:
    def __init__(self, state: SearchState) -> None:
        self.state, self._lock = state, Lock()
        self._techniques: Techniques | None = None

    def worker(self, nth: int) -> Steps:
        from cpsched.solvers.fast.routing.techniques import Techniques

        state, seed = self.state, self.state.control.seed * 1009 + nth
        with self._lock:
            techniques = self._techniques = self._techniques or Techniques(state)
        proves = nth == state.control.workers - 1
        if proves and state.control.technique in _FORCED:
            yield from techniques.bound()
            yield from for_work(_WORK_WHEN_FORCED, techniques.search(seed))
        elif proves and nth:
            yield from techniques.bound()
        yield from mixed(
            (1, techniques.search(seed)),
            (2 * (state.control.workers == 1), techniques.bound()),
            (3 * proves, later(0.1, self._exact())),
            (not techniques.can_search, neighbourhoods.steps(state, seed)),
        )

    def _exact(self) -> Steps:
        """CP-SAT's models of the whole stage, where they suit it."""
        if pooled.suits(self.state):
            yield from pooled.steps(self.state, 0.6)
        if whole.suits(self.state):
            yield from whole.steps(self.state, 0.3)
