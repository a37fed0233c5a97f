"""An uploaded table, as a file that the readers can open."""

import re
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from cpsched.model.errors import InputError


class Upload(NamedTuple):
    """`name` is only what errors and notes call the file. `reading` has the `columns`, `keep` and
    `statuses` that were chosen for it."""

    name: str
    content: bytes
    reading: dict[str, Any] | None = None


class BadTable(InputError):
    """The table's problems. `members` are added to the error's JSON, to explain them."""

    members: dict[str, Any]


@contextmanager
def on_disk(
    upload: Upload, members: dict[str, Any] | None = None
) -> Iterator[tuple[str, list[str]]]:
    """The file's name in a folder of its own, which is the current one, and a list for notes."""
    name = re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", upload.name)[-1]).strip(" .")[-50:]
    name, notes = name or "orders", list[str]()
    with TemporaryDirectory(prefix="cpsched-") as folder, chdir(folder):
        Path(name).write_bytes(upload.content)
        try:
            yield name, notes
        except InputError as error:
            refused = BadTable(error.problems)
            refused.members = {"notes": notes, **(members or {})}
            raise refused from None
