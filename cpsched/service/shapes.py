"""The JSON that is the service's own. Scenarios, plans and events keep their files' shapes."""

import json
from decimal import Decimal
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, Field, ValidationError

from cpsched.files.text import decode
from cpsched.model.base import Frozen
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.report import OrderFields, located
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import faults_of
from cpsched.service.roles import Role

_Shape = TypeVar("_Shape", bound=BaseModel)

_MOST_DIGITS = 100


def _share(given: Any) -> Any:
    if isinstance(given, str) and given.strip().endswith("%"):
        return float(given.strip().removesuffix("%")) / 100
    return given


class SolveRequest(Frozen):
    """`scenario` is an object, or the text of a YAML file. `gap` is a fraction, or as in `0.5%`."""

    scenario: dict[str, Any] | str
    objective: str | list[str] = "value,vehicles"
    time_limit: Annotated[float, Field(gt=0)] | None = None
    gap: Annotated[float, Field(ge=0, le=1), BeforeValidator(_share)] = 0
    seed: Annotated[int, Field(ge=0, lt=2**31)] = 0


class CheckRequest(Frozen):
    """`scenario` is an object, or the text of a YAML file."""

    scenario: dict[str, Any] | str
    plan: dict[str, Any]


class Question(Frozen):
    """A new order's fields, over those of the order that it is `like`. `at` tries one time."""

    order: OrderFields
    like: str | None = None
    at: Annotated[int, Field(ge=-limits.MINUTES, le=limits.MINUTES)] | str | None = None
    count: Annotated[int, Field(ge=1, le=10)] = 3


class Choice(Frozen):
    """Which of a quote's offers to accept: its id, or its place from 0."""

    offer: Annotated[int, Field(ge=0)] | str = 0


class OrderAsSeen(Frozen):
    """Fields of an order, as the sender saw them before changing them."""

    id: str
    label: str | None = None
    requested: Annotated[int, Field(ge=-limits.MINUTES, le=limits.MINUTES)] | None = None
    quantity: float | None = None
    loads: int | None = None
    rate: float | None = None
    spacing: int | None = None


class BookReading(Frozen):
    """How to read an order book, as under a scenario's `orders`."""

    columns: dict[str, str] = Field(default_factory=dict)
    keep: list[str] = Field(default_factory=list)
    statuses: dict[str, str] = Field(default_factory=dict)


class TokenRequest(Frozen):
    """A driver's token needs its `truck`, and a batcher's its `plant`."""

    name: str
    role: Role
    truck: str | None = None
    plant: str | None = None


class Status(BaseModel):
    """A day in brief. Times are minutes from the day's minute 0."""

    day: str
    created: str
    name: str | None
    date: str | None
    timezone: str | None
    revision: int = Field(description="How many events the log has.")
    planned: int | None = Field(description="The revision that the plan reflects.")
    plan_number: int = Field(description="It rises with each new plan.")
    now: int | None
    clock: float | None = Field(None, description="Seconds from minute 0, if on the clock.")
    stale: bool = Field(False, description="The last search failed, and will be tried again.")
    error: str | None = Field(None, description="Why it failed.")
    ticks: int = Field(0, description="It changes when a call is ticked, or a tick is taken back.")
    part: int | None = Field(
        None, description="In a driver's or a batcher's overview, it changes with their board."
    )


class Overview(BaseModel):
    """What the server's stream says. `days` has those that are in use."""

    today: str
    current: str | None = Field(description="The day that is being worked now, if there is one.")
    days: list[Status]


SolveState = Literal["queued", "running", "done", "stopped", "failed"]


def read(shape: type[_Shape], body: bytes | Any) -> _Shape:
    """A request's body, or the JSON that it held. Raises InputError."""
    data = read_json(body) if isinstance(body, bytes) else body
    if not isinstance(data, dict):
        remedy = f"send one with the keys {', '.join(shape.model_fields)}"
        raise InputError(Problem("the body is not a JSON object", remedy))
    try:
        return shape.model_validate(data)
    except ValidationError as error:
        raise InputError(located(x, (None, None), "") for x in faults_of(error)) from None


def read_json(body: bytes) -> Any:
    """Decimals stay exact. A key that is given twice, and a number of absurd size, are refused."""
    try:
        data = json.loads(
            decode(body, "body"),
            object_pairs_hook=_once_each,
            parse_float=_decimal,
            parse_int=lambda text: int(_decimal(text)),
            parse_constant=str,
        )
    except InputError:
        raise
    except json.JSONDecodeError as error:
        message = f"is not valid JSON: {error.msg.lower()} at column {error.colno}"
        remedy = "check the commas, quotes and brackets"
        raise InputError(Problem(message, remedy, "body", error.lineno)) from None
    except RecursionError:
        raise _too_deep() from None
    level = [data]
    for _ in range(limits.NESTING + 1):
        nests = (x.values() if isinstance(x, dict) else x for x in level if type(x) in (dict, list))
        level = [inner for nest in nests for inner in nest]
    if level:
        raise _too_deep()
    return data


def _too_deep() -> InputError:
    message = f"is nested more than {limits.NESTING} deep"
    return InputError(Problem(message, "check the brackets", "body"))


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(Problem("is given twice", "keep one", "body", field=key[:60]))
        found[key] = value
    return found


def _decimal(text: str) -> Decimal:
    digits, _, exponent = text.lower().partition("e")
    if len(text) > _MOST_DIGITS or abs(int(exponent or 0)) > _MOST_DIGITS:
        raise InputError(
            Problem(f"the number {digits[:20]}… is out of range", "correct it", "body")
        )
    return Decimal(text)
