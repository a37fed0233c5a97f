"""Filling the cache of the fast solver's kernels before the first search."""

from collections.abc import Callable
from pathlib import Path
from threading import Event

from cpsched.model.errors import InputError, Problem
from cpsched.model.scenario import Scenario
from cpsched.solvers.fast import jit

_FEW_ORDERS, _FEW_TRUCKS = 10, 40
"""CP-SAT alone does well on a day with no more, if it has few loads too."""
_FEW_LOADS = 30


def compile_for(
    scenario: Scenario, stop: Event, report: Callable[[int, int], object] | None = None
) -> None:
    """Wait for the inner loops that this day's search needs, if they can be kept for later runs."""
    is_routed, orders = bool(scenario.fleet_features), scenario.orders
    is_small = sum(order.load_count for order in orders) <= _FEW_LOADS
    if is_routed:
        is_small &= len(orders) <= _FEW_ORDERS and len(scenario.trucks) <= _FEW_TRUCKS
    if not is_small and jit.cache_folder():
        groups = [*jit.ON_THE_GRID] * (not is_routed)
        groups += jit.ON_ROUTES * (is_routed or bool(scenario.stated_noise))
        jit.wait_for(groups, stop, report or (lambda *_: None))


def compile() -> Path:
    """Compile the solver's inner loops, unless that has been done, and return their folder.

    Raises InputError if no folder can be written, since the work would then be lost at exit.
    """
    folder = jit.cache_folder()
    if folder is None:
        message = "there is no folder that the compiled code can be written to"
        remedy = "set the environment variable NUMBA_CACHE_DIR to a folder that you can write to"
        raise InputError(Problem(message, remedy))
    jit.warm_up()
    return folder
