"""How values may be spelt when a model is built: each parser gives a typed value or a Fault."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from numbers import Real
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, PlainSerializer, PlainValidator

from cpsched.model.money import exactly, plain
from cpsched.model.parsing import limits
from cpsched.model.parsing.clock import Moment, read_duration
from cpsched.model.parsing.conventions import current, in_scenario, whole_minutes
from cpsched.model.parsing.dates import DAY as DAY
from cpsched.model.parsing.dates import folded
from cpsched.model.parsing.faults import Fault, did_you_mean, quoted, rejection
from cpsched.model.parsing.notes import note
from cpsched.model.parsing.numerals import MEASURES, measure_in, parse_number, tidy

_Value = TypeVar("_Value")
_LETTER = re.compile(r"[a-zA-Z㎥]")
_HOURLY = re.compile(r"(.+?) ?(?:/|per |an? ) ?(?:h|hrs?|hour|heure|hora|std)\.?", re.IGNORECASE)


@dataclass(frozen=True)
class Daily:
    """A clock time that repeats every day, as minutes after that day's midnight."""

    minute: int

    def __str__(self) -> str:
        return f"{self.minute // 60}:{self.minute % 60:02}"


class Clock(int):
    """A clock time read outside any scenario. A scenario reads it again, in its own time zone."""


def parse_time(given: Any) -> int:
    if type(given) is int:
        return whole_minutes(given)
    conventions = current()
    if isinstance(given, Clock):
        given = Moment(given % DAY, days=given // DAY or None)
    moment = conventions.read(given)
    minute = conventions.minute(moment)
    return Clock(minute) if isinstance(moment, Moment) and not in_scenario() else minute


def parse_plant_time(given: Any) -> int | Daily:
    if isinstance(given, Daily):
        return given
    moment = current().read(given)
    if isinstance(moment, Moment) and moment.is_bare:
        minute = whole_minutes(moment.clock, moment)
        return Daily(minute if minute <= DAY else minute % DAY)
    return current().minute(moment)


def parse_duration(given: Any) -> int:
    minutes: Decimal | int
    if type(given) is int or (type(given) is str and len(given) < 9 and given.isdecimal()):
        minutes = int(given)
    else:
        minutes = read_duration(given, current().mark)
    if minutes < 0:
        raise Fault(f"{quoted(given)} is negative", "give 0 minutes or more")
    return whole_minutes(minutes)


def parse_figure(given: Any, digits: int = 100, places: int = 150) -> Decimal:
    """A decimal of at most that size. The defaults leave room for any plan's totals."""
    number = parse_number(given, current().mark if isinstance(given, str) else None)
    if not number:
        return Decimal(0)
    if number.adjusted() >= digits:
        message = f"{quoted(given)} is past the limit of {digits} digits"
        raise Fault(message, "correct it, or use a larger unit")
    if int(number.as_tuple().exponent) < -places:
        raise Fault(f"{quoted(given)} is past the limit of {places} decimal places", "round it")
    return number


def parse_amount(given: Any) -> Decimal:
    if isinstance(given, str) and _LETTER.search(given) and (unit := measure_in(given)):
        current().meet_unit(unit)
    return parse_figure(given, limits.AMOUNT_DIGITS, limits.DECIMAL_PLACES)


def parse_unit(given: Any) -> str:
    if unit := measure_in(f"1 {parse_text(given)}"):
        return unit
    raise Fault(f"{quoted(given)} is not a known unit", f"use one of {', '.join(MEASURES)}")


def parse_cost(given: Any) -> Decimal:
    if (number := parse_amount(given)) < 0:
        raise Fault(f"{quoted(given)} is negative", "give 0 or more: a cost is subtracted")
    return number


def parse_size(given: Any) -> Decimal:
    if (number := parse_amount(given)) <= 0:
        raise Fault(f"{quoted(given)} is not above 0", "give a positive amount, or leave it out")
    return number


def _by_the_hour(given: Any) -> str | None:
    """The amount in `45/h`, or None if it is not written by the hour."""
    found = _HOURLY.fullmatch(tidy(given)) if isinstance(given, str) and len(given) < 100 else None
    return found[1] if found else None


def parse_rate(given: Any) -> Decimal:
    """A quantity an hour, with or without `/h`."""
    return parse_size(_by_the_hour(given) or given)


def parse_cost_a_minute(given: Any) -> Decimal:
    """Money a minute. `45/h` is divided by 60, and rounded if that does not come out even."""
    if (hourly := _by_the_hour(given)) is None:
        return parse_cost(given)
    cost = parse_cost(hourly)
    with exactly():
        share = cost / 60
        if int(share.as_tuple().exponent) >= -limits.DECIMAL_PLACES:
            return share
        rounded = share.quantize(Decimal(10) ** -limits.HOURLY_COST_PLACES, ROUND_HALF_UP)
    note("a cost by the hour was rounded", f"{tidy(given)} to {plain(rounded)} a minute")
    return rounded


def count_between(least: int, most: int) -> Callable[[Any], int]:
    def parse_count(given: Any) -> int:
        number = parse_amount(given)
        if number > most:
            raise Fault(f"{quoted(given)} is past the limit of {most:,}", "correct it")
        if number < least or number != int(number):
            raise Fault(f"{quoted(given)} is not a count", f"give a whole number, {least} or more")
        return int(number)

    return parse_count


_YES = "true yes y on 1 1.0 x t oui vrai si verdadero ja wahr ✓ ✔"
_NO = "false no n off 0 0.0 f non faux falso nein falsch"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


def flag_in(given: Any) -> bool | None:
    return _FLAGS.get(folded(str(given)[:20]).strip().removesuffix("."))


def parse_flag(given: Any) -> bool:
    if (flag := flag_in(given)) is None:
        raise Fault(f"{quoted(given)} is neither true nor false", "write true or false")
    return flag


def parse_text(given: Any) -> str:
    if isinstance(given, bool) or not isinstance(given, str | Real | Decimal):
        raise Fault(f"{quoted(given)} is not text", "put it in quotes")
    text = str(given)
    if len(text) > limits.TEXT_LENGTH:
        raise Fault(f"is past the limit of {limits.TEXT_LENGTH:,} characters", "shorten it")
    if text.isascii():
        return text
    # One spelling of each accent, so that names match however their files were saved.
    return unicodedata.normalize("NFC", text.encode(errors="replace").decode())


def parse_name(given: Any) -> str:
    if name := parse_text(given).strip():
        return name
    raise Fault("is empty", "give it a name")


def parse_tags(given: Any) -> frozenset[str]:
    """Names in a list, or in one text with commas or semicolons between them."""
    if given is None or given == "none":
        return frozenset()
    if not isinstance(given, list | tuple | set | frozenset):
        if isinstance(given, Mapping):
            raise Fault("a mapping is not a list", "write it as [conveyor, ...]")
        given = [word for word in re.split("[,;]", parse_text(given)) if word.strip()]
    if len(given) > limits.TAGS:
        raise Fault(f"is past the limit of {limits.TAGS} tags", "keep those that orders need")
    return frozenset(map(parse_name, given))


def parse_mapping(given: Mapping[Any, Any], parse: Callable[[Any], _Value]) -> dict[str, _Value]:
    """Each name with its parsed value, leaving out empty values. Every fault is reported."""
    values, faults = {}, []
    for key, value in given_only(dict(given)).items():
        try:
            if (name := parse_name(key)) in values:
                raise Fault("is given twice", "keep one of the two")
            values[name] = parse(value)
        except Fault as fault:
            faults.append(fault.under(str(key)))
    if faults:
        raise rejection("Mapping", faults)
    return values


def parse_minutes_by_plant(given: Any) -> dict[str, int]:
    if not isinstance(given, Mapping):
        raise Fault(f"{quoted(given)} is not a mapping", "write it as {plant: minutes, ...}")
    return parse_mapping(given, parse_duration)


def one_of(*words: str) -> Callable[[Any], str]:
    def parse_word(given: Any) -> str:
        if (word := str(given).strip().lower()) in words:
            return word
        raise Fault(f"{quoted(given)} is not a choice here", did_you_mean(word, words))

    return parse_word


def parse_format(given: Any) -> int:
    if str(given) not in ("1", "1.0", "2", "2.0"):
        remedy = "this version of cpsched reads formats 1 and 2; upgrade it to read a later one"
        raise Fault(f"{quoted(given)} is not a known format", remedy)
    return int(str(given)[0])


def given_only(fields: dict[str, Any], model: type[BaseModel] | None = None) -> dict[str, Any]:
    """The fields that are neither None nor empty. Keys unknown to `model` stay, to be refused."""
    return {
        key: given
        for key, given in fields.items()
        if (given is not None and given != "") or (model and key not in model.model_fields)
    }


def json_number(amount: Decimal) -> int | float:
    return int(amount) if amount == amount.to_integral_value() else float(amount)


_AS_NUMBER = PlainSerializer(json_number, when_used="json")

Time = Annotated[int, PlainValidator(parse_time, json_schema_input_type=int | str)]
Duration = Annotated[int, BeforeValidator(parse_duration)]
PlantTime = Annotated[
    int | Daily,
    PlainValidator(parse_plant_time, json_schema_input_type=int | str),
    PlainSerializer(lambda time: str(time) if isinstance(time, Daily) else time),
]
Amount = Annotated[Decimal, BeforeValidator(parse_figure), _AS_NUMBER]
"""Any exact figure. What a scenario gives is one of the next three, held to tighter limits."""
Money = Annotated[Decimal, BeforeValidator(parse_amount), _AS_NUMBER]
Cost = Annotated[Decimal, BeforeValidator(parse_cost), _AS_NUMBER]
Size = Annotated[Decimal, BeforeValidator(parse_size), _AS_NUMBER]
Rate = Annotated[Decimal, BeforeValidator(parse_rate), _AS_NUMBER]
Tags = Annotated[frozenset[str], BeforeValidator(parse_tags), PlainSerializer(lambda x: sorted(x))]
Flag = Annotated[bool, BeforeValidator(parse_flag)]
Text = Annotated[str, BeforeValidator(parse_text)]
Name = Annotated[str, BeforeValidator(parse_name)]
