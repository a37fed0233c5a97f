"""`cpsched init`."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli import common
from cpsched.views.text import safe


def command(
    path: Annotated[Path, typer.Argument(metavar="[FILE]", help="Where to write it.")] = Path(
        "scenario.yaml"
    ),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
) -> None:
    """Write a commented scenario to start from."""
    from cpsched.files.starter import SCHEMA_FILE, init

    init(path, force=force)
    common.say(safe(f"Wrote {path}. Beside it, {SCHEMA_FILE} lets an editor check it as you type."))
    common.say(safe(f"Next: cpsched solve {shlex.quote(str(path))}"))
