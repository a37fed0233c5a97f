"""Finding an order's zone, though a spreadsheet may have changed how its name is spelt."""

import re
from collections.abc import Collection
from functools import cached_property

from cpsched.model.parsing.dates import folded


def loosely(name: str) -> str:
    """A name without its case, accents and spaces. 01, 1 and 1.0 are one name."""
    number = re.fullmatch(r"0*([0-9]+)([.,]0+)?", name)
    return number[1] if number else "".join(folded(name).split())


class ZoneNames:
    def __init__(self, names: Collection[str]) -> None:
        self._names = names

    @cached_property
    def _by_loose_name(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self._names:
            found[loosely(name)] = None if loosely(name) in found else name
        return found

    def find(self, name: str) -> str | None:
        """The zone of that name, or else the only one whose name is loosely the same."""
        return name if name in self._names else self._by_loose_name.get(loosely(name))
