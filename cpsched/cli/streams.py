"""Standard output and standard error, either of which may be closed, full or no longer read."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, TextIO

from cpsched.views.text import safe

if TYPE_CHECKING:
    from rich.console import Console


def prepare() -> None:
    """Put the null device in the place of each closed stream, and let the others take any text.

    Otherwise the next file to be opened would get the closed stream's number, and its messages.
    """
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            null = os.open(os.devnull, os.O_RDWR)  # gets the lowest number that is free
            os.set_inheritable(null, True)
            setattr(sys, name, os.fdopen(null, mode, closefd=False))
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # an ASCII terminal, and any name


def finish() -> None:
    """Drop what cannot be written, or Python would try again as it ends, and exit with 120."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:  # the command has already met and reported it
            _discard(stream)


def console(*, stderr: bool = False) -> "Console":
    """A console that takes text as it is: no markup, emoji codes or guessed colours."""
    from rich.console import Console

    class Plain(Console):
        def on_broken_pipe(self) -> None:
            self.quiet = True
            _discard(sys.stderr if stderr else sys.stdout)

    return Plain(stderr=stderr, markup=False, emoji=False, highlight=False)


def say(text: str = "") -> None:
    """Print on standard output, as it is."""
    with ignoring_closed_pipe():
        print(text, flush=True)


def note(text: str) -> None:
    """Print on standard error, where it cannot spoil JSON. A note that fails stops nothing."""
    with suppress(OSError):
        sys.stderr.write("".join(f"{safe(line)}\n" for line in text.split("\n")))
        sys.stderr.flush()


@contextmanager
def ignoring_closed_pipe() -> Iterator[None]:
    """A reader that has seen enough, such as `head`, must not change what the command does."""
    try:
        yield
    except BrokenPipeError:
        _discard(sys.stdout)


def _discard(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
