"""An error as a message on standard error, an exit code and, with `--json`, a JSON document."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict

from cpsched.cli import interrupts
from cpsched.cli.streams import note, say
from cpsched.model.errors import CpschedError, InputError, Problem

INTERRUPTED = 130
"""The shell's exit code for Ctrl-C."""

_json_is_due = False


def begin(*, wants_json: bool) -> None:
    global _json_is_due
    _json_is_due = wants_json


def json_was_printed() -> None:
    """Standard output holds one document, so an error that follows a result adds nothing to it."""
    begin(wants_json=False)


def report(error: BaseException) -> int:
    """Tell the user, and return the exit code. An error that no user can cause is raised again."""
    if isinstance(error, InputError):
        note("\n".join(f"error: {line}" for line in error.shown()))
        return print_as_json(error.exit_code, str(error), error.problems)
    if isinstance(error, CpschedError):
        note(f"error: {error}")
        return print_as_json(error.exit_code, str(error))
    if isinstance(error, OSError):  # such as a full disk behind standard output
        note(f"error: {error}")
        return print_as_json(InputError.exit_code, str(error))
    if isinstance(error, KeyboardInterrupt) or interrupts.received():
        note("Interrupted.")
        return print_as_json(INTERRUPTED, "interrupted")
    print_as_json(CpschedError.exit_code, f"a fault in cpsched: {error!r}")
    raise error


def print_as_json(exit_code: int, message: str, problems: Iterable[Problem] = ()) -> int:
    """Print the error if JSON is wanted and none has been printed. Returns the exit code."""
    if _json_is_due:
        json_was_printed()
        error = {"exit_code": exit_code, "message": message, "problems": [*map(asdict, problems)]}
        with suppress(OSError):
            say(json.dumps({"error": error}, indent=2))
    return exit_code
