"""The options by which `close` and `learn` are given exports of many days."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from cpsched.cli.pairs import pairs

OrdersOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--orders", metavar="FILE...", help="Tables of orders.  [default: the scenario's]"
    ),
]
TicketsOption = Annotated[
    list[Path] | None, typer.Option("--tickets", metavar="FILE...", help="Tables of tickets.")
]


class TakesLists(TyperCommand):
    """Lets several tables follow one `--orders` or `--tickets`, as a shell's `*.csv` gives them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        from cpsched.files.tables.grids import is_table

        words: list[str] = []
        for word in args:
            option = words[-2] if len(words) > 1 else ""
            if option in ("--orders", "--tickets") and is_table(word) and not word.startswith("-"):
                words.append(option)
            words.append(word)
        return super().parse_args(ctx, words)


def columns(typed: Sequence[str] | None) -> dict[str, str]:
    return dict(pairs(typed or (), "--ticket-column", "a field and its header", "start=Batched"))
