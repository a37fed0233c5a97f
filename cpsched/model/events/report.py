"""What events and tickets share: they are read by a scenario's conventions, and know their line."""

import datetime as dt
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PlainSerializer

from cpsched.model.base import Frozen
from cpsched.model.errors import Problem
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.spelling import given_only, json_number

Origin = tuple[str | None, int | None]
"""A file and a line."""


class Report(Frozen):
    """An empty field is not given. Where a report was read from is no part of its content."""

    __slots__ = ("_origin", "_spelling")

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)

    @property
    def origin(self) -> Origin:
        try:
            origin: Origin = object.__getattribute__(self, "_origin")
        except AttributeError:
            return None, None
        return origin

    @property
    def spelling(self) -> Mapping[str, Any] | None:
        """Its fields as they were typed, for as long as its clock times may need another day."""
        try:
            spelling: Mapping[str, Any] | None = object.__getattribute__(self, "_spelling")
        except AttributeError:
            return None
        return spelling

    def read_from(self, origin: Origin, spelling: Mapping[str, Any] | None = None) -> Self:
        object.__setattr__(self, "_spelling", spelling)
        object.__setattr__(self, "_origin", origin)
        return self

    @property
    def title(self) -> str:
        """What to call it in a message."""
        raise NotImplementedError

    def problem(self, fault: Fault) -> Problem:
        return located(fault, self.origin, self.title)


def located(fault: Fault, origin: Origin, title: str) -> Problem:
    field = ", ".join(filter(None, (title, ".".join(map(str, fault.at)))))
    return Problem(fault.message, fault.remedy, *origin, field or None)


def plain_data(given: Any, depth: int = 0) -> Any:
    """The value as JSON can hold it, with exact decimals, so that it reads back equal."""
    if depth > limits.NESTING:
        raise Fault("is nested too deeply", "give an order's fields, as in a scenario")
    if given is None or isinstance(given, str | bool):
        return given.encode(errors="replace").decode() if isinstance(given, str) else given
    if isinstance(given, Integral):
        return int(given)
    if isinstance(given, Real | Decimal):
        if not (number := Decimal(str(given))).is_finite():
            raise Fault(f"{given} is not a number", "give an amount, or leave it out")
        return number
    if isinstance(given, dt.date | dt.time):
        return given.isoformat()
    if isinstance(given, Frozen):
        given = given.model_dump(by_alias=True, exclude_unset=True)
    if isinstance(given, Mapping):
        return {str(key): plain_data(value, depth + 1) for key, value in given.items()}
    if isinstance(given, list | tuple | set | frozenset):
        items = given if isinstance(given, list | tuple) else sorted(given, key=str)
        return [plain_data(item, depth + 1) for item in items]
    raise Fault(f"{quoted(given)} is not text or a number", "write it as in a scenario")


def for_json(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: for_json(value) for key, value in data.items()}
    if isinstance(data, list):
        return [for_json(item) for item in data]
    return json_number(data) if isinstance(data, Decimal) else data


OrderFields = Annotated[
    dict[str, Any],
    BeforeValidator(lambda given: plain_data(given)),
    PlainSerializer(for_json, when_used="json"),
]
"""Some fields of an order, as they were spelt."""
