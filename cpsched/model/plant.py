"""A plant: its bays, its fleet and its hours."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from cpsched.model import limits
from cpsched.model.base import Frozen
from cpsched.model.faults import Fault, quoted
from cpsched.model.parsing.spelling import (
    Daily,
    Name,
    PlantTime,
    count_between,
    given_only,
    parse_name,
)

_count = count_between(0, limits.FLEET)


def _fleet(given: Any) -> int | tuple[str, ...]:
    if not isinstance(given, list | tuple):
        try:
            return _count(given)
        except Fault as fault:
            remedy = "give how many, or a list of names such as [T1, T2]"
            raise Fault(fault.message, remedy) from None
    _count(len(given))
    names = tuple(map(parse_name, given))
    if twice := [quoted(name) for name, count in Counter(names).items() if count > 1]:
        raise Fault(f"names {', '.join(twice[:10])} more than once", "give each its own name")
    return names


def _ends(given: Any) -> Any:
    """`[from, to]`, from any of its spellings."""
    if isinstance(given, dict) and given.keys() == {"from", "to"}:
        return given["from"], given["to"]
    ends = re.split(r" to |[-–]", given) if isinstance(given, str) else given
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise Fault(f"{quoted(given)} is not a pair of times", "write closed: [[12:00, 12:30]]")
    return ends


def _pairs(given: Any) -> Any:
    """A list of pairs, where one pair may have been given alone."""
    if not isinstance(given, list | tuple):
        return (given,)
    is_pair = len(given) == 2 and not any(
        isinstance(end, list | tuple | dict) or re.fullmatch(r"[^-–]+( to |[-–])[^-–d]+", str(end))
        for end in given
    )
    return (given,) if is_pair else given


def _in_order(pair: tuple[int | Daily, int | Daily]) -> tuple[int | Daily, int | Daily]:
    begin, end = pair
    if isinstance(begin, Daily) != isinstance(end, Daily):
        message = "mixes a clock time, which repeats daily, with a time that happens once"
        raise Fault(message, "write both ends in the same way")
    if isinstance(begin, Daily) and begin == end:
        remedy = "give a later end; the whole day is [0:00, 24:00]"
        raise Fault(f"begins and ends at {begin}", remedy)
    if isinstance(begin, int) and isinstance(end, int) and end < begin:
        raise Fault("ends before it begins", "write it as [from, to]")
    return pair


def _opens_first(plant: "Plant") -> Iterator[Fault]:
    opens, closes = plant.opens, plant.closes
    if isinstance(opens, int) and isinstance(closes, int) and closes < opens:
        remedy = "for hours that run past midnight, give both as clock times"
        yield Fault("is before opens", remedy, ("closes",))


Closure = Annotated[tuple[PlantTime, PlantTime], BeforeValidator(_ends), AfterValidator(_in_order)]


class Plant(Frozen):
    """Where loads are made. `Daily` hours repeat; hours in minutes happen once."""

    id: Name = "plant"
    capacity: Annotated[int, BeforeValidator(_count)]
    vehicles: Annotated[int | tuple[str, ...], BeforeValidator(_fleet)]
    opens: PlantTime | None = None
    closes: PlantTime | None = None
    closed: Annotated[tuple[Closure, ...], BeforeValidator(_pairs)] = ()

    RULES = (_opens_first,)

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)

    @property
    def fleet_size(self) -> int:
        return self.vehicles if isinstance(self.vehicles, int) else len(self.vehicles)

    @property
    def vehicle_names(self) -> tuple[str, ...]:
        if isinstance(self.vehicles, int):
            return tuple(str(number + 1) for number in range(self.vehicles))
        return self.vehicles
