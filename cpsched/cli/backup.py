"""`cpsched backup`."""

from pathlib import Path
from typing import Annotated

import typer

from cpsched.cli import common
from cpsched.views.text import counted, safe


def command(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="The server's --data file.")],
    copy: Annotated[Path, typer.Argument(metavar="COPY", help="The file to write.")],
) -> None:
    """Copy a server's store, even while it runs.

    The copy is one file, with every event acknowledged so far. To restore it, serve it.
    """
    from cpsched.service.store.opening import backup

    days, events = backup(store, copy)
    common.say(safe(f"Saved {copy}: {counted(days, 'day')}, {counted(events, 'event')}."))
