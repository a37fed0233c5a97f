"""Getting the Numba kernels compiled without holding up a search.

Compiling takes about ten seconds on two cores, once for each installation. A search that finds
the cache cold starts a process to fill it, which finishes even if the search ends first, and
meanwhile uses the techniques that need no kernels.
"""

import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from threading import Event, Lock, Thread

_KERNEL_FILES = ("kernels/*", "lagrangian/grid", "lagrangian/splits")
_SECONDS_TO_COMPILE = 120
_ready, _starting = Event(), Lock()


def warm_up() -> None:
    """Compile every kernel, or load it from the cache."""
    stamp = _stamp()
    if stamp and not stamp.exists():
        # Annealing is half of the work, so another process takes it.
        with suppress(OSError), _python("kernels.annealing", "compile_alone"):
            _use_kernels(annealing=False)
            stamp.with_suffix(".prices").touch()
    _use_kernels(annealing=True)
    _ready.set()
    if stamp:
        with suppress(OSError):
            stamp.touch()


def _python(module: str, function: str) -> "subprocess.Popen[bytes]":
    """Call a function in a process that outlives this one, and that Ctrl-C does not reach."""
    return subprocess.Popen(
        [sys.executable, "-c", f"from {__package__}.{module} import {function}; {function}()"],
        cwd=Path(__file__).parents[3],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def _use_kernels(annealing: bool) -> None:
    from cpsched.solvers.fast.annealing.annealer import Annealer, Incumbent
    from cpsched.solvers.fast.lagrangian.branch_and_bound import Tree
    from cpsched.solvers.fast.lagrangian.grid import Grid
    from cpsched.solvers.fast.lagrangian.multipliers import Pricing
    from cpsched.solvers.fast.lagrangian.splits import splits_of
    from cpsched.solvers.fast.search_state import Board
    from cpsched.solvers.interface import Control
    from cpsched.solvers.problem.data import Job, Problem, Source, Use
    from cpsched.solvers.problem.objectives import counting

    source = Source(0, Use(0, 1, 1), Use(1, 1, 3), 0, 1, 1, 0, 0, ())
    jobs = tuple(Job(key, 1, 0, 0, False, (source,)) for key in range(2))
    problem = Problem(jobs, (1, 1), ((), ()))
    board = Board(problem, [counting(problem, "count")], {}, Control(float("inf")), len(jobs))
    pricing = Pricing(board, Grid(problem))
    sum(pricing.steps())
    splits_of(pricing.grid.options, pricing.whole, pricing.relaxation.chance)
    if annealing:
        next(Annealer(Incumbent(pricing), Tree(pricing), 0).steps())


def ready() -> bool:
    """Whether the kernels can be called without a long wait. If not, see that they soon can."""
    with _starting:
        _start()
    return _ready.is_set()


def prices_ready() -> bool:
    """Whether the pricing kernels can be called. They are compiled first, in half the time."""
    stamp = _stamp()
    return ready() or (stamp is not None and stamp.with_suffix(".prices").exists())


@cache
def _start() -> None:
    stamp = _stamp()
    if stamp and stamp.exists():
        _ready.set()
    else:
        Thread(target=_compile, args=(stamp,), daemon=True).start()


def _compile(stamp: Path | None) -> None:
    if stamp:
        claim = stamp.with_suffix(".compiling")
        with suppress(OSError):
            # Another process may be at it already.
            while time.time() < claim.stat().st_mtime + _SECONDS_TO_COMPILE and not stamp.exists():
                time.sleep(0.1)
        with suppress(OSError):
            if not stamp.exists():
                claim.touch()
                _python("jit", "warm_up").wait()
                claim.unlink()
    try:
        warm_up()  # from the cache, if that worked
    finally:
        _ready.set()


@cache
def _stamp() -> Path | None:
    """The file that marks the cache as filled for this code and machine; None with no cache."""
    import llvmlite.binding
    import numba

    from cpsched.solvers.fast.kernels.paths import trim

    folder = trim.stats.cache_path  # type: ignore[attr-defined]
    if folder is None:
        return None
    files = (f.stat() for n in _KERNEL_FILES for f in sorted(Path(__file__).parent.glob(f"{n}.py")))
    facts = [(file.st_mtime, file.st_size) for file in files]
    machine = sys.version, numba.__version__, llvmlite.binding.get_host_cpu_name()
    return Path(folder, f"kernels-{sha256(repr((facts, machine)).encode()).hexdigest()[:16]}.ready")
