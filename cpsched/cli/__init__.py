"""The `cpsched` command. Each module parses its arguments, calls the library and prints."""

import atexit
import io
import os
import sys
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from cpsched import __version__
from cpsched.cli import (
    check,
    common,
    crosscheck,
    explain,
    generate,
    graph,
    init,
    quote,
    replan,
    report,
    schema,
    solve,
    sweep,
)

app = typer.Typer(
    name="cpsched",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

for _module in (
    init,
    check,
    solve,
    report,
    explain,
    quote,
    replan,
    sweep,
    graph,
    crosscheck,
    generate,
    schema,
):
    app.command(
        _module.__name__.rpartition(".")[2],
        short_help=(_module.command.__doc__ or "").partition("\n")[0],  # whole, not cut to fit
    )(common.reporting_errors(_module.command))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"cpsched {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Schedule the making and delivery of goods that cannot wait, such as ready-mixed concrete.

    Start with `cpsched init day.yaml`, then `cpsched solve day.yaml`.
    """


def main() -> NoReturn:
    """Run one command as the whole process."""
    common.clock.count_from_process_start()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # an ASCII terminal, and any name
    code = 0
    try:
        app(prog_name="cpsched")
    except SystemExit as ended:
        code = ended.code if isinstance(ended.code, int) else int(ended.code is not None)
    # A solver thread that overran its deadline may still be in native code. Tearing the
    # interpreter down under it can hang or abort, so run the exit handlers and leave at once.
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):  # the command has already met and reported it
            stream.flush()
    os._exit(code)
