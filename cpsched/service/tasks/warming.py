"""What a new worker process does before its first task."""

import gc
import os
from importlib import import_module

_OBJECTS_BETWEEN_COLLECTIONS = 20_000
"""At Python's default of 700, looking for garbage takes a quarter of the time on a large day."""

_REHEARSAL = """
plant: {capacity: 1, vehicles: [{count: 1, size: 8}]}
defaults: {requested: "8:00", quantity: 8, manufacture: 5, outbound: 10, unload: 10, value: 1}
orders: [{id: a}, {id: b}]
"""


def warm_for_reading(niceness: int) -> None:
    for name in ("files.posted", "files.events", "checker.checker"):
        import_module(f"cpsched.{name}")
    _settle(niceness)


def warm_for_searching(niceness: int) -> None:
    """Load the compiled kernels, and plan a tiny day, which imports whatever a search needs.

    Kernels that are not in the cache yet are compiled in the background by the first search.
    """
    from cpsched.dispatch.replan.api import replan
    from cpsched.files.posted import load_posted
    from cpsched.solvers.fast import jit, kernel_cache

    for name in ("ortools.sat.python.cp_model", "cpsched.dispatch.quote"):
        import_module(name)
    for name, group in jit.GROUPS.items():
        if kernel_cache.is_whole(name, group.modules):
            jit.compile_group(name)
    replan(load_posted(_REHEARSAL), None, time_limit=1)
    _settle(niceness)


def _settle(niceness: int) -> None:
    if niceness and hasattr(os, "nice"):
        os.nice(niceness)
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 5, 5)
