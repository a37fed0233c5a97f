"""`cpsched token`."""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cpsched.cli import common
from cpsched.model.errors import InputError, Problem
from cpsched.views.text import safe

if TYPE_CHECKING:
    from cpsched.service.store.tokens import Tokens

HELP = "Add, list and revoke a server's tokens, even while it runs."

Name = Annotated[str, typer.Argument(metavar="NAME", help="Whose it is, as the Log shows it.")]
Data = Annotated[Path, typer.Option(metavar="FILE", help="The server's store.")]
_STORE = Path("cpsched.db")


def add(
    name: Name,
    role: Annotated[
        str,
        typer.Option(
            "--role", metavar="ROLE", help="admin, dispatcher, batcher, driver, viewer or tracker."
        ),
    ],
    truck: Annotated[str | None, typer.Option(metavar="ID", help="A driver's truck.")] = None,
    plant: Annotated[str | None, typer.Option(metavar="ID", help="A batcher's plant.")] = None,
    data: Data = _STORE,
) -> None:
    """Print a new token. It cannot be shown again.

    From then on, the server asks every caller for a token.
    """
    from cpsched.service.store.tokens import Tokens, check_new_token

    check_new_token(name, role, truck, plant)
    if not data.exists():
        common.note(f"Making a new store, {data}.")
    with closing(Tokens(data)) as tokens:
        common.say(tokens.add(name, role, truck, plant))


def list_all(data: Data = _STORE) -> None:
    """Print each token's name, role, truck or plant, and date."""
    with _existing(data) as tokens:
        rows = [(x.name, x.role, x.truck or x.plant or "", x.created[:10]) for x in tokens.listed()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        common.say(safe("  ".join(map(str.ljust, row, widths))))
    if not rows:
        common.note(f"{data} has no tokens.")


def revoke(name: Name, data: Data = _STORE) -> None:
    """End a token. Its browsers are signed out, and its streams end."""
    with _existing(data) as tokens:
        if not tokens.revoke(name):
            remedy = "`cpsched token list` names them"
            raise InputError(Problem(f"there is no token {name}", remedy, str(data)))
    common.say(safe(f"Revoked {name}."))


def _existing(data: Path) -> "closing[Tokens]":
    from cpsched.service.store.tokens import Tokens

    if not data.is_file():
        raise InputError(Problem("no such file", "give the server's store as --data", str(data)))
    return closing(Tokens(data))


COMMANDS: dict[str, Callable[..., None]] = {"add": add, "list": list_all, "revoke": revoke}
