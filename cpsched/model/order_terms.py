"""The fields of an order that are more than one number: penalties, pins, details and the like."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from cpsched.model.base import Frozen
from cpsched.model.parsing import limits
from cpsched.model.parsing.defaults import split_share
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.spelling import (
    Cost,
    Duration,
    Flag,
    Name,
    Time,
    given_only,
    one_of,
    parse_cost,
    parse_duration,
    parse_mapping,
    parse_minutes_by_plant,
    parse_name,
    parse_text,
    parse_time,
)


class Step(Frozen):
    """Past `after` minutes, each minute costs `rate`: money, or percent of the value if `share`."""

    after: Duration = 0
    rate: Cost
    share: Flag = False

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        given = given_only(given, cls)
        rate, share = split_share(given.get("rate"))
        return given | {"rate": rate, "share": True} if share else given


def _steps(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return given
    if isinstance(given, dict | Step):
        return (given,)
    rate, share = split_share(given)
    return _one_step(str(parse_cost(rate)), share)


@lru_cache(maxsize=1024)
def _one_step(rate: str, share: bool) -> tuple[Step]:
    """A large day has few different rates, and building a step is slow."""
    return (Step(rate=Decimal(rate), share=share),)


def _rising(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    for index, (before, step) in enumerate(pairwise(steps), 1):
        if step.after <= before.after:
            message = f"a step after {step.after} min follows one after {before.after} min"
            raise Fault(message, "list the steps in rising order of `after`", (index,))
    return steps


NO_PLANT = Fault("names no plant", "give minutes, or {plant: minutes} for at least one")


def _travel(given: Any) -> int | dict[str, int]:
    return parse_minutes_by_plant(given) if isinstance(given, Mapping) else parse_duration(given)


def _making(given: Any) -> int | dict[str, int]:
    if (minutes := _travel(given)) == {}:
        raise NO_PLANT.under()
    return minutes


def _plant_names(given: Any) -> tuple[str, ...]:
    """A list of names, or one name. Sets are sorted, so that a scenario is the same every time."""
    names = sorted(given, key=str) if isinstance(given, set | frozenset) else given
    names = names if isinstance(names, list | tuple) else [names]
    if not 0 < len(names) <= limits.PLANTS:
        raise Fault(f"names {len(names):,} plants", "list those that may serve it, or leave it out")
    return tuple(dict.fromkeys(map(parse_name, names)))


Penalty = Annotated[tuple[Step, ...], BeforeValidator(_steps), AfterValidator(_rising)]
"""Steps in rising order of `after`; each replaces the one before. A plain rate is one step."""

Travel = Annotated[int | dict[str, int], BeforeValidator(_travel)]
"""Minutes, or {plant: minutes}. Only an order that has a place may name no plant."""

PlantNames = Annotated[tuple[str, ...], BeforeValidator(_plant_names)]

Making = Annotated[int | dict[str, int], BeforeValidator(_making)]
"""Minutes, or {plant: minutes}. Read it with `Order.making`."""


def _pins_something(pin: "Pin") -> Iterator[Fault]:
    if pin.time is None and pin.plant is None:
        yield Fault("has neither a time nor a plant", "give one, or use `required: true`")


class Pin(Frozen):
    """A dispatcher's decision: the order is served, at this first arrival and from this plant."""

    time: Time | None = None
    plant: Name | None = None

    RULES = (_pins_something,)

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)


def _pin(given: Any) -> Any:
    return given if isinstance(given, dict | Pin) else {"time": parse_time(given)}


Pinned = Annotated[Pin, BeforeValidator(_pin)]

_one_status = one_of("firm", "will-call", "hold", "cancelled")
_STATUSES = {"willcall": "will-call", "onhold": "hold", "canceled": "cancelled"}


def _status(given: Any) -> str:
    return _one_status(_STATUSES.get(re.sub(r"[-_ ]", "", str(given)[:20].lower()), given))


OrderStatus = Annotated[Literal["firm", "will-call", "hold", "cancelled"], BeforeValidator(_status)]


def _details(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise Fault(f"{quoted(given)} is not a mapping", "write it as {phone: 555 0100, ...}")
    if len(given) > limits.DETAILS:
        raise Fault(f"is past the limit of {limits.DETAILS:,} details", "keep those you need")
    return parse_mapping(given, parse_text)


Details = Annotated[dict[str, str], BeforeValidator(_details)]
