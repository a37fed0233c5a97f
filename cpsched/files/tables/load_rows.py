"""What tables with a row for each load share: the scenario's names, and the day of a time."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from math import ceil
from typing import Any

from cpsched.files.writing import printable
from cpsched.model.order import Order
from cpsched.model.parsing.clock import Moment
from cpsched.model.parsing.dates import DAY, folded
from cpsched.model.parsing.faults import quoted
from cpsched.model.parsing.notes import note
from cpsched.model.scenario import Scenario


class Names:
    """A scenario's names, as a spreadsheet may have changed them: 007 to 7, or North to NORTH."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, list[str]] = defaultdict(list)
        for name in self._exact:
            self._loose[self._loosely(name)].append(name)

    @staticmethod
    def _loosely(name: str) -> str:
        text = " ".join(folded(printable(name)).split()).removesuffix(".")
        number = re.fullmatch(r"0*([0-9]+)(\.0+)?", text[:100])
        return number[1] if number and not text[100:] else text

    def meant_by(self, cell: str) -> str:
        if cell in self._exact:
            return str(cell)
        name = unicodedata.normalize("NFC", cell)
        close = self._loose.get(self._loosely(name), []) if name and name not in self._exact else []
        if len(close) != 1:
            return name
        note("names were matched to the scenario's", f"{quoted(name)} to {quoted(close[0])}")
        return close[0]


def on_its_day(scenario: Scenario, order: Order | None, time: Any, what: str = "arrivals") -> Any:
    """A clock time over half a day before its order could arrive is on a later day."""
    if order is None or not isinstance(time, Moment) or not time.is_bare:
        return time
    day, clock = scenario.clock_at(order.window[0])
    days = ceil((day * DAY + clock - DAY // 2 - time.clock) / DAY)
    if days <= 0:
        return time
    note(f"{what} with no date were put on their order's day", str(time._replace(days=days)))
    return time._replace(days=days)
