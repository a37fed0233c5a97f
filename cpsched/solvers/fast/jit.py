"""Getting the Numba kernels compiled.

Compiling is done once for each installation, a group of kernels at a time. `solve` waits for
those that a large day needs. Any other search that finds a group missing starts a process to
compile it, which finishes even if the search ends first, and meanwhile uses the techniques that
need no kernels.
"""

import logging
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from threading import Event, Lock
from typing import NamedTuple

from cpsched.solvers.fast import kernel_cache

_log = logging.getLogger(__name__)


class Group(NamedTuple):
    """Kernels that are compiled together: the names of their modules under `kernels`, and a module
    of this package whose `function` calls each of them."""

    modules: tuple[str, ...]
    user: str
    function: str = "use_kernels"


GROUPS = {
    "lagrangian": Group(("paths", "descent", "splits"), "lagrangian.warming"),
    "annealing": Group(("annealing",), "kernels.annealing"),
    "potentials": Group(("programs", "potentials"), "routing.warming", "use_bound_kernels"),
    "routes": Group(("route_annealing",), "routing.warming", "use_search_kernels"),
}

ON_THE_GRID, ON_ROUTES = ("lagrangian", "annealing"), ("potentials", "routes")
"""The groups for like trucks and for real fleets: the bound's, and the search's."""

_SECONDS_TO_COMPILE = 180
_SECONDS_BETWEEN_LOOKS = 0.2

_lock = Lock()
_ready: set[str] = set()
_compilers: dict[str, "subprocess.Popen[bytes] | None"] = {}
_next_look: dict[str, float] = {}


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    *others, last = GROUPS
    ready(*others)  # other processes take these meanwhile
    compile_group(last)
    for group in others:
        if compiler := _compilers.get(group):
            compiler.wait()
        compile_group(group)


def wait_for(groups: Sequence[str], stop: Event, report: Callable[[int, int], object]) -> None:
    """Wait until other processes have compiled these groups, or have failed to, or `stop` is set.
    `report` is told how many of them are ready, and how many they are."""
    while not ready(*groups):
        waiting = [group for group in groups if group not in _ready]
        report(len(groups) - len(waiting), len(groups))
        is_coming = any(map(_is_coming, waiting))
        if stop.wait(_SECONDS_BETWEEN_LOOKS) or not is_coming:
            return


def _is_coming(group: str) -> bool:
    if group not in _compilers:
        return _being_compiled(group)
    compiler = _compilers[group]
    return compiler is not None and compiler.poll() is None


def cache_folder() -> Path | None:
    """Where compiled kernels are kept from one run to the next; None if nowhere can be written."""
    return kernel_cache.lasting_folder()


def compile_group(name: str) -> None:
    """Compile the group's kernels in this process, or load them from the cache."""
    modules, user, function = GROUPS[name]
    kernel_cache.discard_if_damaged(name, modules)
    getattr(import_module(f"{__package__}.{user}"), function)()
    if not kernel_cache.is_whole(name, modules):
        kernel_cache.mark_whole(name, modules)
    _ready.add(name)
    with suppress(OSError):
        if claim := _claim(name):
            claim.unlink()


def ready(*groups: str) -> bool:
    """Whether these kernels can be called without a long wait. If not, see that they soon can."""
    with _lock:
        for group in groups:
            if group not in _ready and time.monotonic() >= _next_look.get(group, 0):
                _look(group)
                _next_look[group] = time.monotonic() + _SECONDS_BETWEEN_LOOKS
    return _ready.issuperset(groups)


def _look(group: str) -> None:
    if compiler := _compilers.get(group):
        compiler.poll()
    if kernel_cache.is_whole(group, GROUPS[group].modules):
        _ready.add(group)
    elif group not in _compilers and not _being_compiled(group):
        _compilers[group] = _start_compiler(group)


def _claim(group: str) -> Path | None:
    """A file whose presence says that some process is compiling the group."""
    folder = kernel_cache.folder()
    return folder and folder / f"{group}.compiling"


def _being_compiled(group: str) -> bool:
    with suppress(OSError):
        if claim := _claim(group):
            return time.time() < claim.stat().st_mtime + _SECONDS_TO_COMPILE
    return False


def _start_compiler(group: str) -> "subprocess.Popen[bytes] | None":
    """A process that outlives this one, and that Ctrl-C does not reach."""
    try:
        if (claim := _claim(group)) is None:
            raise OSError("no folder can be written")
        claim.touch()
        _log.info("compiling the %s kernels in the background, once", group)
        code = f"from {__name__} import compile_group; compile_group({group!r})"
        return subprocess.Popen(
            [sys.executable, "-c", code],
            cwd=Path(__file__).parents[3],
            env={**os.environ, kernel_cache.FOLDER_VARIABLE: str(claim.parent)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
    except OSError as error:
        _log.warning("the %s kernels cannot be compiled (%s): set NUMBA_CACHE_DIR", group, error)
        return None
