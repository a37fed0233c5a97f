"""`cpsched compile`."""

from cpsched.cli import common
from cpsched.views.text import safe


def command() -> None:
    """Compile the solver's inner loops now, so that no search waits for them.

    Run it once after installing or upgrading. Set NUMBA_CACHE_DIR to keep the compiled code in a
    folder of your choice.
    """
    from cpsched.solvers.compiling import compile

    folder = compile()
    common.say(f"The inner loops are ready, after {common.clock.elapsed:.1f} s.")
    common.say(safe(f"They are kept in {folder}"))
