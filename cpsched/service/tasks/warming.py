"""What a new worker process does before its first task."""

import gc
import os
from importlib import import_module

_OBJECTS_BETWEEN_COLLECTIONS = 20_000
"""At Python's default of 700, looking for garbage takes a quarter of the time on a large day."""


def warm_for_reading() -> None:
    for name in ("files.posted", "files.events", "model.checks.checker", "model.live.day"):
        import_module(f"cpsched.{name}")
    _settle()


def warm_for_searching(niceness: int) -> None:
    """Import the solvers, and load the compiled kernels if they are in the cache."""
    from cpsched.solvers.fast import jit, kernel_cache

    if niceness and hasattr(os, "nice"):
        os.nice(niceness)
    for name in ("dispatch.replan.api", "dispatch.quote", "solvers.fast.portfolio"):
        import_module(f"cpsched.{name}")
    for name, group in jit.GROUPS.items():
        if kernel_cache.is_whole(name, group.modules):
            jit.compile_group(name)
    _settle()


def _settle() -> None:
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, 5, 5)
