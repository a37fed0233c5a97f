"""The table of commands, and what is done around each of them."""

import functools
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cpsched import __version__
from cpsched.cli import (
    backup,
    check,
    close,
    common,
    compile,
    crosscheck,
    explain,
    failures,
    generate,
    graph,
    init,
    interrupts,
    learn,
    quote,
    replan,
    report,
    schema,
    serve,
    simulate,
    solve,
    streams,
    sweep,
    token,
)
from cpsched.model.errors import InputError, Problem


class _Commands(TyperGroup):
    """Gives a usage error as JSON too, where that is asked for."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        failures.begin(wants_json="--json" in args)
        with _usage_errors_as_json():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _usage_errors_as_json():
            return super().invoke(ctx)


@contextmanager
def _usage_errors_as_json() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # The class of a usage error is Click's or Typer's own, by the version of Typer.
        if hasattr(error, "format_message"):
            problem = Problem(error.format_message(), "see --help")
            failures.print_as_json(InputError.exit_code, problem.message, [problem])
        raise


class _LogToNotes(logging.Handler):
    """Looks up standard error for each record, since the progress line replaces that stream."""

    def emit(self, record: logging.LogRecord) -> None:
        streams.note(f"[{common.clock.elapsed:6.1f} s] {self.format(record)}")


@contextmanager
def _showing_log() -> Iterator[None]:
    log, handler = logging.getLogger("cpsched"), _LogToNotes()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _wrapped(command: Callable[..., None]) -> Callable[..., None]:
    """The command with its clock, signals and `--verbose`, and with errors as exit codes."""

    @functools.wraps(command)
    def run(**options: Any) -> None:
        common.clock.start_command()
        failures.begin(wants_json=options.get("as_json", False))
        log = _showing_log() if options.get("verbose") else nullcontext()
        try:
            with interrupts.raising(), streams.ignoring_closed_pipe(), log:
                command(**options)
        except typer.Exit:
            raise
        except (Exception, KeyboardInterrupt) as error:
            raise typer.Exit(failures.report(error)) from None

    return run


app = typer.Typer(
    name="cpsched",
    cls=_Commands,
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
    serve,
    backup,
    close,
    learn,
    simulate,
    sweep,
    graph,
    crosscheck,
    generate,
    schema,
    compile,
):
    app.command(
        _module.__name__.rpartition(".")[2],
        cls=getattr(_module, "Command", None),
        short_help=(_module.command.__doc__ or "").partition("\n")[0],  # whole, not cut to fit
    )(_wrapped(_module.command))

_tokens = typer.Typer(help=token.HELP, no_args_is_help=True, rich_markup_mode=None)
for _name, _command in token.COMMANDS.items():
    _tokens.command(_name)(_wrapped(_command))
app.add_typer(_tokens, name="token")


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
