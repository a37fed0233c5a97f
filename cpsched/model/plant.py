"""A plant: its bays, its fleet and its hours."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import count, islice
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from cpsched.model.base import Frozen
from cpsched.model.parsing import limits
from cpsched.model.parsing.degrees import Latitude, Longitude, Point, both_or_neither
from cpsched.model.parsing.faults import Fault, collected, quoted, rejection
from cpsched.model.parsing.measures import Radius
from cpsched.model.parsing.spelling import (
    Daily,
    Name,
    PlantTime,
    count_between,
    given_only,
    parse_minutes_by_plant,
    parse_name,
)
from cpsched.model.vehicle import Vehicle

_count = count_between(0, limits.FLEET)


def _item(given: Any) -> str | Vehicle:
    if not isinstance(given, dict | Vehicle):
        return parse_name(given)
    vehicle = Vehicle.model_validate(given)
    if vehicle.id is None and vehicle.count is None:
        raise Fault("has neither an id nor a count", "name the truck, or say how many are alike")
    if vehicle.id is not None and vehicle.how_many != 1:
        raise Fault("is given as well as an id", "keep one of the two", ("count",))
    if vehicle.driver is not None and vehicle.how_many > 1:
        remedy = "list each truck by itself, with its id and its driver"
        raise Fault("is given for several trucks", remedy, ("driver",))
    return vehicle


def _id(item: str | Vehicle) -> str | None:
    return item if isinstance(item, str) else item.id


def _how_many(item: str | Vehicle) -> int:
    return 1 if isinstance(item, str) else item.how_many


def _fleet(given: Any) -> int | tuple[str | Vehicle, ...]:
    if isinstance(given, dict | Vehicle):
        return (_item(given),)
    if not isinstance(given, list | tuple):
        try:
            return _count(given)
        except Fault as fault:
            remedy = "give how many, or a list of names such as [T1, T2]"
            raise Fault(fault.message, remedy) from None
    _count(len(given))
    items: list[str | Vehicle] = []
    faults: list[Fault] = []
    for index, entry in enumerate(given):
        with collected(faults, index):
            items.append(_item(entry))
        if len(faults) > limits.FAULTS:
            break
    names = Counter(filter(None, map(_id, items)))
    if twice := [quoted(name) for name, times in names.items() if times > 1]:
        message = f"names {', '.join(twice[:10])} more than once"
        faults.append(Fault(message, "give each its own name"))
    if faults:
        raise rejection("Vehicles", faults)
    _count(sum(map(_how_many, items)))
    return tuple(items)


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
    vehicles: Annotated[int | tuple[str | Vehicle, ...], BeforeValidator(_fleet)]
    opens: PlantTime | None = None
    closes: PlantTime | None = None
    closed: Annotated[tuple[Closure, ...], BeforeValidator(_pairs)] = ()
    travel: Annotated[dict[str, int], BeforeValidator(parse_minutes_by_plant)] = Field(
        default_factory=dict
    )
    lat: Latitude | None = None
    lon: Longitude | None = None
    radius: Radius | None = None

    RULES = (_opens_first, both_or_neither)

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)

    @property
    def point(self) -> Point | None:
        return None if self.lat is None or self.lon is None else (self.lat, self.lon)

    @property
    def fleet_size(self) -> int:
        if isinstance(self.vehicles, int):
            return self.vehicles
        return sum(map(_how_many, self.vehicles))

    @property
    def vehicle_items(self) -> tuple[str | Vehicle, ...]:
        """`vehicles` as a list, also where it is only a count."""
        if isinstance(self.vehicles, int):
            return (Vehicle.model_construct(count=self.vehicles),)
        return self.vehicles

    @property
    def vehicle_ids(self) -> tuple[str, ...]:
        """The names that were given, without the numbers of trucks that were only counted."""
        return () if isinstance(self.vehicles, int) else (*filter(None, map(_id, self.vehicles)),)

    @property
    def vehicle_names(self) -> tuple[str, ...]:
        if isinstance(self.vehicles, int):
            return tuple(str(number + 1) for number in range(self.vehicles))
        return tuple(name for _, names in self.named_items() for name in names)

    def named_items(self) -> Iterator[tuple[str | Vehicle, tuple[str, ...]]]:
        """Each item of `vehicles` with the names of its trucks.

        Counted trucks are numbered from 1 through the plant, passing over numbers that are ids.
        """
        ids = set(self.vehicle_ids)
        numbers = (name for name in map(str, count(1)) if name not in ids)
        for item in self.vehicle_items:
            name = _id(item)
            yield item, (name,) if name else tuple(islice(numbers, _how_many(item)))
