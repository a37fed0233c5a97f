"""`cpsched schema`."""

from typing import Annotated

import typer

from cpsched.cli import common


def command(
    kind: Annotated[str, typer.Argument(metavar="scenario|plan", help="Which file to describe.")],
) -> None:
    """Print the JSON Schema of a scenario or of a plan."""
    from cpsched.files.schemas import schema

    common.print_json(schema(kind))
