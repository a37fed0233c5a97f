"""Finding the plant that a cell names."""

import re
from collections.abc import Collection

from cpsched.files.tables.headers import squeezed


def plant_named(name: str, plants: Collection[str]) -> str | None:
    """The plant with that id, or else the only one whose id is loosely the same."""
    alike = [name] if name in plants else [x for x in plants if _loosely(x) == _loosely(name)]
    return alike[0] if len(alike) == 1 else None


def _loosely(name: str) -> str:
    """A spreadsheet may change a name's case, and turn the plant 01 into 1 or 1.0."""
    number = re.fullmatch(r"0*([0-9]+)([.,]0+)?", name)
    return number[1] if number else squeezed(name) or name
