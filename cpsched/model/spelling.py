"""How values may be spelt when a model is built: each parser gives a typed value or ValueError."""

import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PlainSerializer

DAY = 1440


@dataclass(frozen=True)
class Daily:
    """A clock time that repeats every day, as minutes after that day's midnight."""

    minute: int

    def __str__(self) -> str:
        return f"{self.minute // 60}:{self.minute % 60:02}"


def parse_minutes(given: Any) -> Any:
    clock = re.fullmatch(r"(\d+):([0-5]\d)", given) if isinstance(given, str) else None
    return int(clock[1]) * 60 + int(clock[2]) if clock else given


def parse_hours(given: Any) -> Any:
    return Daily(parse_minutes(given)) if isinstance(given, str) and ":" in given else given


def json_number(amount: Decimal) -> int | float:
    return int(amount) if amount == amount.to_integral_value() else float(amount)


Time = Annotated[int, BeforeValidator(parse_minutes)]
Duration = Annotated[int, Field(ge=0), BeforeValidator(parse_minutes)]
PlantTime = Annotated[int | Daily, BeforeValidator(parse_hours)]
Amount = Annotated[
    Decimal, Field(allow_inf_nan=False), PlainSerializer(json_number, when_used="json")
]
