"""What past days have shown of crews, roads and plants. A scenario takes it as `learned`."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainSerializer

from cpsched.model import memo
from cpsched.model.base import Sparse
from cpsched.model.noise import Noise, Share
from cpsched.model.order import Order
from cpsched.model.parsing.dates import folded
from cpsched.model.parsing.faults import Fault, collected, quoted
from cpsched.model.parsing.spelling import (
    Duration,
    Name,
    count_between,
    given_only,
    json_number,
    parse_size,
)
from cpsched.model.traffic import parse_traffic

_MOST = 10
_ONE = Decimal(1)


def _factor(given: Any) -> Decimal:
    if not _ONE / _MOST <= (factor := parse_size(given)) <= _MOST:
        remedy = "give how many times as long as stated it takes, as 1.4"
        raise Fault(f"{quoted(given)} is not from 0.1 to {_MOST}", remedy)
    return factor


_Factor = Annotated[
    Decimal, BeforeValidator(_factor), PlainSerializer(json_number, when_used="json")
]
_Count = Annotated[int, BeforeValidator(count_between(0, 10**9))]


@lru_cache(maxsize=2**14)
def loose_name(name: str) -> str:
    """A name as it is matched: without case, accents, extra spaces or leading zeros."""
    text = " ".join(folded(name).split())
    return text.lstrip("0") or "0" if text.isdecimal() else text


def place_of(order: Order) -> str:
    """Its zone, or else its coordinates to about a kilometre, or else nothing."""
    if order.zone or order.point is None:
        return order.zone or ""
    return " ".join(f"{degrees:.2f}" for degrees in order.point)


class _Figures(Sparse):
    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)

    def unwritten(self) -> list[str]:
        return [name for name, value in self if value is None or value == () or value == {}]


class _Habit(_Figures):
    """A `factor` for what its first fields name, or with no name for all. It rests on so many
    `loads`."""

    def names(self) -> list[tuple[str, str]]:
        return [(key, loose_name(name)) for key, name in self if isinstance(name, str)]

    @property
    def subject(self) -> tuple[str, str]:
        return next(iter(self.names()), ("all", ""))


def _names_one_thing(habit: _Habit) -> Iterator[Fault]:
    if len(names := habit.names()) > 1:
        remedy = "give each its own line; their factors are multiplied"
        yield Fault(f"is given as well as {names[0][0]}", remedy, (names[1][0],))


class Pace(_Habit):
    customer: Name | None = None
    work: Name | None = None
    factor: _Factor
    loads: _Count | None = None

    RULES = (_names_one_thing,)


class Drive(_Habit):
    plant: Name | None = None
    place: Name | None = None
    factor: _Factor
    loads: _Count | None = None

    RULES = (_names_one_thing,)


class RushHour(_Figures):
    hours: Name
    factor: _Factor
    loads: _Count | None = None


class PlantTime(_Figures):
    plant: Name
    minutes: Duration
    loads: _Count | None = None

    @property
    def subject(self) -> tuple[str, str]:
        return "plant", loose_name(self.plant)


class Spreads(_Figures):
    drive: Share | None = None
    unload: Share | None = None
    crew: Share | None = None
    loads: _Count | None = None

    def over(self, stated: Noise) -> Noise:
        own = {name: x for name, x in self if name in Noise.model_fields and x is not None}
        return stated.model_copy(update=own)


def _once_each(learned: "Learned") -> Iterator[Fault]:
    for key in ("pace", "drives", "loading", "washing"):
        seen = set()
        for place, line in enumerate(getattr(learned, key)):
            if line.subject in seen:
                yield Fault("is for the same as an earlier line", "keep one of them", (key, place))
            seen.add(line.subject)


def _hours_apart(learned: "Learned") -> Iterator[Fault]:
    known: dict[str, Decimal] = {}
    for place, line in enumerate(learned.traffic or ()):
        if line.hours in known:
            yield Fault("is given twice", "keep one of the two", ("traffic", place, "hours"))
        faults: list[Fault] = []
        with collected(faults):
            parse_traffic(known | {line.hours: line.factor})
            known[line.hours] = line.factor
        yield from (Fault(x.message, x.remedy, ("traffic", place)) for x in faults)


class Learned(_Figures):
    """An order's unloading takes its stated time, times each factor of `pace` that applies to it.
    `drives` are alike. The other figures take the place of the stated ones.

    With `traffic` None the scenario's own holds, and with an empty one there is no rush hour.
    """

    __slots__ = (memo.SLOT,)

    pace: tuple[Pace, ...] = ()
    drives: tuple[Drive, ...] = ()
    traffic: tuple[RushHour, ...] | None = None
    loading: tuple[PlantTime, ...] = ()
    washing: tuple[PlantTime, ...] = ()
    noise: Spreads | None = None

    RULES = (_once_each, _hours_apart)

    def unwritten(self) -> list[str]:
        return [x for x in super().unwritten() if x != "traffic" or self.traffic is None]

    @property
    def is_empty(self) -> bool:
        return len(self.unwritten()) == len(type(self).model_fields)

    def other_plants(self, known: Iterable[str]) -> list[str]:
        """Those that it has figures for, and that are not among these."""
        names = {*map(loose_name, known)}
        own = [x.plant for x in self.drives] + [x.plant for x in self.loading + self.washing]
        return [plant for plant in own if plant and loose_name(plant) not in names]

    @memo.once
    def _factors(self) -> dict[str, dict[tuple[str, str], Decimal]]:
        return {
            key: {x.subject: x.factor for x in getattr(self, key)} for key in ("pace", "drives")
        }

    def _product(self, key: str, **names: str) -> Decimal:
        factors, product = self._factors()[key], _ONE
        for kind, name in {"all": "", **names}.items():
            product *= factors.get((kind, loose_name(name)), _ONE)
        return max(_ONE / _MOST, min(round(product, 2), Decimal(_MOST)))

    def pace_of(self, order: Order) -> Decimal:
        """How many times as long as stated its unloading takes."""
        return self._product("pace", customer=order.named("customer"), work=order.named("work"))

    def drive_of(self, order: Order, plant: str) -> Decimal:
        """How many times as long as stated its drives from that plant take, on clear roads."""
        return self._product("drives", plant=plant, place=place_of(order))

    @memo.once
    def rush_hours(self) -> dict[str, Decimal]:
        return parse_traffic({line.hours: line.factor for line in self.traffic or ()})


def parse_learned(given: Any) -> Learned | Literal["none"] | None:
    if given is None:
        return None
    if isinstance(given, str) and given.strip().lower() == "none":
        return "none"
    if not isinstance(given, dict | Learned):
        remedy = "name the file that `cpsched learn` wrote, as learned.yaml, or write none"
        raise Fault(f"{quoted(given)} is not what has been learned", remedy)
    return Learned.model_validate(given)
