"""Trucks: as a scenario gives them, and one by one with `vehicle_defaults` applied."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainSerializer, PlainValidator

from cpsched.model.base import Frozen, Sparse, keys_of
from cpsched.model.parsing import limits
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.faults import MISSING, Fault, collected, rejection
from cpsched.model.parsing.spelling import (
    Cost,
    Daily,
    Duration,
    Flag,
    Name,
    PlantTime,
    Tags,
    count_between,
    json_number,
    parse_cost_a_minute,
    parse_duration,
    parse_plant_time,
    parse_size,
)

TruckKey = tuple[str, str]
"""What names a truck all day: the plant that it belongs to, and its name there."""

USUAL_NOTICE = 45
"""The minutes that a driver needs to start sooner than told, unless the truck gives `notice`."""

MOST_BREAKS = 4
_LONGEST_BREAK_WINDOW = DAY // 2


def _window_in_order(rule: "BreakRule") -> Iterator[Fault]:
    earliest, latest = rule.earliest, rule.latest
    if rule.within is not None:
        if earliest is not None or latest is not None:
            remedy = "give either within, or earliest and latest"
            yield Fault("is given as well as a time of day", remedy, ("within",))
        elif not rule.within:
            yield Fault("leaves no time before the break", "write it as within: 5h", ("within",))
    elif earliest is None or latest is None:
        remedy = "add it, or give within in place of earliest and latest"
        lacking = (key for key in ("earliest", "latest") if getattr(rule, key) is None)
        yield from (Fault(MISSING, remedy, (key,)) for key in lacking)
    elif isinstance(earliest, Daily) and isinstance(latest, Daily):
        length = (latest.minute - earliest.minute) % DAY
        if latest.minute < earliest.minute and length > _LONGEST_BREAK_WINDOW:
            message = f"{latest} is before earliest, {earliest}, so the break cannot fit"
            yield Fault(message, "swap the two", ("latest",))
        elif rule.minutes + length > DAY:
            message = "is so long that it could run into the next day's break, so it cannot fit"
            yield Fault(message, "shorten the break, or the time it may start in", ("minutes",))
    elif isinstance(earliest, int) and isinstance(latest, int):
        if latest < earliest:
            yield Fault("is before earliest, so the break cannot fit", "swap the two", ("latest",))
    else:
        message = "mixes a clock time, which repeats daily, with a time that happens once"
        yield Fault(message, "write earliest and latest in the same way")


class BreakRule(Sparse):
    """The truck is idle for `minutes` on end, starting between `earliest` and `latest`, or else
    after its first load and `within` so many minutes of its day's beginning."""

    minutes: Duration
    earliest: PlantTime | None = None
    latest: PlantTime | None = None
    within: Duration | None = None

    RULES = (_window_in_order,)
    OPTIONAL = ("earliest", "latest", "within")


def _parse_break(given: Any) -> BreakRule:
    if not isinstance(given, dict | BreakRule):
        remedy = 'write it as {minutes: 30, earliest: "10:30", latest: "13:00"}'
        remedy += " or {minutes: 30, within: 5h}"
        raise Fault("does not say when the break may start", remedy)
    return BreakRule.model_validate(given)


def _parse_breaks(given: Any) -> BreakRule | tuple[BreakRule, ...]:
    if not isinstance(given, list | tuple):
        return _parse_break(given)
    if len(given) > MOST_BREAKS:
        raise Fault(f"is past the limit of {MOST_BREAKS} breaks", "leave out the shortest")
    rules: list[BreakRule] = []
    faults: list[Fault] = []
    for index, entry in enumerate(given):
        with collected(faults, index):
            rules.append(_parse_break(entry))
    if faults:
        raise rejection("Breaks", faults)
    return tuple(rules)


def _or_none(parse: Callable[[Any], Any]) -> PlainValidator:
    return PlainValidator(lambda given: given if given in (None, "none") else parse(given))


def _dumped(value: Any) -> Any:
    if isinstance(value, tuple):
        return [each.model_dump() for each in value]
    if isinstance(value, BreakRule | Overtime):
        return value.model_dump()
    return str(value) if isinstance(value, Daily) else value


_SetAside = Literal["none"] | None
_DUMPED = PlainSerializer(_dumped)
_Size = Annotated[Decimal | _SetAside, _or_none(parse_size), _DUMPED]
_Minutes = Annotated[int | _SetAside, _or_none(parse_duration), _DUMPED]
_Hour = Annotated[int | Daily | _SetAside, _or_none(parse_plant_time), _DUMPED]
_Break = Annotated[BreakRule | tuple[BreakRule, ...] | _SetAside, _or_none(_parse_breaks), _DUMPED]
_CostAMinute = Annotated[
    Decimal, BeforeValidator(parse_cost_a_minute), PlainSerializer(json_number, when_used="json")
]


class Overtime(Frozen):
    """Each minute of a day past `after` costs `time_cost`, in place of the truck's own."""

    after: Duration
    time_cost: _CostAMinute


def _parse_overtime(given: Any) -> Overtime:
    if not isinstance(given, dict | Overtime):
        remedy = "write it as {after: 8h, time_cost: 67.5/h}"
        raise Fault("does not say when overtime begins and what it costs", remedy)
    return Overtime.model_validate(given)


_Overtime = Annotated[Overtime | _SetAside, _or_none(_parse_overtime), _DUMPED]


class Vehicle(Frozen):
    """An item of a plant's `vehicles`, or `vehicle_defaults`, as it was given.

    None means not given, so that the default applies. The word `none` sets a default aside.
    """

    id: Name | None = None
    count: Annotated[int, BeforeValidator(count_between(0, limits.FLEET))] | None = None
    size: _Size = None
    unload: _Minutes = None
    tags: Tags | None = None
    roams: Flag | None = None
    starts: _Hour = None
    ends: _Hour = None
    longest_day: _Minutes = None
    break_: _Break = Field(None, alias="break")
    cost: Cost | None = None
    time_cost: _CostAMinute | None = None
    transfer_cost: _CostAMinute | None = None
    lent_by: Name | None = None
    driver: Name | None = None
    notice: _Minutes = None
    pre_trip: _Minutes = None
    min_paid: _Minutes = None
    overtime: _Overtime = None

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        fields = {"break" if key == "break_" else key: value for key, value in given.items()}
        known = keys_of(cls)
        return {k: value for k, value in fields.items() if value != "" or k not in known}

    @property
    def how_many(self) -> int:
        return 1 if self.count is None else self.count

    def terms(self) -> dict[str, Any]:
        """The fields that it gives, other than `id` and `count`, by attribute name."""
        given = self.__dict__.items()
        return {name: x for name, x in given if x is not None and name not in ("id", "count")}


@dataclass(frozen=True, slots=True)
class Truck:
    """One real truck, with `vehicle_defaults` applied. None means that there is no such limit.

    It works from `home`, where it is listed as `name`. One that is `lent_by` another plant keeps
    the key that it has there.
    """

    home: str
    name: str
    size: Decimal | None = None
    unload: int | None = None
    tags: frozenset[str] = frozenset()
    roams: bool = False
    starts: int | Daily | None = None
    ends: int | Daily | None = None
    longest_day: int | None = None
    break_: BreakRule | tuple[BreakRule, ...] | None = None
    cost: Decimal = Decimal(0)
    time_cost: Decimal = Decimal(0)
    transfer_cost: Decimal = Decimal(0)
    lent_by: str | None = None
    driver: str | None = None
    notice: int = USUAL_NOTICE
    pre_trip: int = 0
    min_paid: int = 0
    overtime: Overtime | None = None

    @property
    def kind(self) -> "Truck":
        """The truck without what only tells it from others like it."""
        return replace(self, name="", lent_by=None, driver=None, notice=USUAL_NOTICE)

    @property
    def breaks(self) -> tuple[BreakRule, ...]:
        return _each(self.break_)

    @property
    def counts_hours(self) -> bool:
        """Whether a cost or a rule depends on when its day begins."""
        has_limit = self.longest_day is not None or any(rule.within for rule in self.breaks)
        return self.has_costs or has_limit

    @property
    def has_costs(self) -> bool:
        dearest = self.overtime.time_cost if self.overtime else self.time_cost
        return bool(self.cost or dearest or self.transfer_cost)

    @property
    def key(self) -> TruckKey:
        if self.lent_by is None:
            return self.home, self.name
        return self.lent_by, self.name.removeprefix(f"{self.lent_by}/")


def terms_of(item: str | Vehicle, defaults: Vehicle) -> dict[str, Any]:
    """A Truck's fields, other than `home` and `name`, for an item of a plant's `vehicles`."""
    terms = defaults.terms() | ({} if isinstance(item, str) else item.terms())
    if terms.get("notice") == "none":
        terms["notice"] = 0
    terms = {name: value for name, value in terms.items() if value != "none"}
    if rules := tuple(rule for rule in _each(terms.pop("break_", None)) if rule.minutes):
        terms["break_"] = rules if len(rules) > 1 else rules[0]
    return terms


def _each(given: BreakRule | tuple[BreakRule, ...] | None) -> tuple[BreakRule, ...]:
    return (given,) if isinstance(given, BreakRule) else given or ()
