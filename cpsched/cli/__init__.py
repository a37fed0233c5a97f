"""The `cpsched` command. Each command's module parses its arguments, calls the library and prints.

This file imports almost nothing, so that `main` handles Ctrl-C before the slow imports begin.
"""

import gc
import sys
from typing import TYPE_CHECKING, NoReturn

from cpsched.cli import interrupts

if TYPE_CHECKING:
    from cpsched.cli.commands import app as app
else:

    def __getattr__(name):
        if name != "app":
            raise AttributeError(f"module 'cpsched.cli' has no attribute {name!r}")
        from cpsched.cli.commands import app

        return app


_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""A large day is millions of objects that all stay in use. At Python's default of 700, looking
through them for garbage takes a quarter of the command's time."""


def main() -> NoReturn:
    """Run one command as the whole process."""
    interrupts.take_over()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from cpsched.cli import streams

    streams.prepare()
    code = _run()
    interrupts.hand_back()
    streams.finish()
    gc.freeze()  # or Python would search a large day for garbage, just before it all goes anyway
    sys.exit(code)


def _run() -> int:
    from cpsched.cli import failures

    failures.begin(wants_json="--json" in sys.argv)
    try:
        from cpsched.cli import commands, common

        common.clock.count_from_process_start()
        commands.app(prog_name="cpsched")
    except SystemExit as ended:
        return ended.code if isinstance(ended.code, int) else int(ended.code is not None)
    except (Exception, KeyboardInterrupt) as error:
        return failures.report(error)
    return 0
