"""A stage in which each truck has a route of its own."""

from collections.abc import Callable

from cpsched.solvers.fast.cpsat import neighbourhoods, whole
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps, mixed

KERNELS: tuple[str, ...] = ()
"""The groups of kernels that these workers call."""


def workers(state: SearchState) -> Callable[[int], Steps]:
    def worker(nth: int) -> Steps:
        return mixed(
            (nth == 0 and whole.suits(state), whole.steps(state, 0.3)),
            (0.3, neighbourhoods.steps(state, state.control.seed * 1009 + nth)),
        )

    return worker
