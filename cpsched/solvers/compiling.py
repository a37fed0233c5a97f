"""`compile`: filling the cache of the fast solver's kernels before the first search."""

from pathlib import Path

from cpsched.model.errors import InputError, Problem
from cpsched.solvers.fast import jit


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
