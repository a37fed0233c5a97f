"""A plant's hours, as the stretches in which it is shut."""

from collections.abc import Iterable
from typing import NamedTuple

from cpsched.model.parsing.spelling import DAY, Daily
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario


class Shut(NamedTuple):
    """Nothing is made in [since, until). If `strict`, not even a zero-minute load at `since`."""

    since: int
    until: int
    strict: bool


def breaks(scenario: Scenario, plant: Plant, days: Iterable[int]) -> list[Shut]:
    """The plant's one-off breaks, and its nights and daily breaks that begin on these days.

    A one-off `opens` or `closes` is not among them: it is a plain limit on each load.
    """
    shut = []
    daily = []
    for since, until in plant.closed:
        if isinstance(since, Daily) and isinstance(until, Daily):
            daily.append((since.minute, until.minute, True))
        elif isinstance(since, int) and isinstance(until, int):
            shut.append(Shut(since, until, True))
    opens = plant.opens.minute if isinstance(plant.opens, Daily) else 0
    closes = plant.closes.minute if isinstance(plant.closes, Daily) else DAY
    if (closes - opens) % DAY:
        daily.append((closes, opens, not isinstance(plant.closes, Daily)))
    for day in days if daily else ():
        for begin, end, strict in daily:
            ends = scenario.minute_at(day + 1 if end < begin else day, end)
            shut.append(Shut(scenario.minute_at(day, begin), ends, strict))
    return sorted(each for each in shut if each.since < each.until)
