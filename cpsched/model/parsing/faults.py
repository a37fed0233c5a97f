"""What is wrong with a value given to a model, in words that its author can act on."""

import difflib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

Steps = tuple[str | int, ...]


class Fault(ValueError):
    """One fault and its remedy. `at` leads from the value being read to the part at fault."""

    def __init__(self, message: str, remedy: str = "", at: Steps = ()) -> None:
        super().__init__(message, remedy, at)
        self.message, self.remedy, self.at = message, remedy, at

    def __str__(self) -> str:
        return f"{self.message}; {self.remedy}" if self.remedy else self.message

    def under(self, *steps: str | int) -> "Fault":
        return Fault(self.message, self.remedy, (*steps, *self.at))


MISSING = "is missing"

_KINDS = {
    "a mapping": ("model_type", "dict_type", "model_attributes_type"),
    "a list": ("tuple_type", "list_type"),
    "text": ("string_type", "string_unicode"),
    "a whole number": ("int_type", "int_parsing", "int_from_float", "int_parsing_size"),
}
_REMEDIES = {
    "a mapping": "write it as {key: value, ...}",
    "a list": "write it as [first, second, ...]",
    "text": "put it in quotes",
    "a whole number": "write it in digits alone",
}


def faults_of(error: ValidationError) -> list[Fault]:
    return [_in_words(detail).under(*detail["loc"]) for detail in error.errors(include_url=False)]


def _in_words(detail: ErrorDetails) -> Fault:
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, Fault):
        return cause
    if detail["type"] == "missing":
        return Fault(MISSING, "add it")
    for kind, types in _KINDS.items():
        if detail["type"] in types:
            return Fault(f"{quoted(detail['input'])} is not {kind}", _REMEDIES[kind])
    return Fault(f"{quoted(detail['input'])} is not allowed", detail["msg"].replace("Input", "it"))


def rejection(title: str, faults: Iterable[Fault]) -> ValidationError:
    """The faults as one error. Raised in a validator, pydantic adds each to its own list."""
    return ValidationError.from_exception_data(
        title,
        [
            {
                "type": "value_error",
                "loc": fault.at,
                "input": None,
                "ctx": {"error": Fault(fault.message, fault.remedy)},
            }
            for fault in faults
        ],
        hide_input=True,
    )


@contextmanager
def collected(faults: list[Fault], *at: str | int) -> Iterator[None]:
    """Add to `faults` whatever the block refuses, and carry on."""
    try:
        yield
    except Fault as fault:
        faults.append(fault.under(*at))
    except ValidationError as error:
        faults.extend(fault.under(*at) for fault in faults_of(error))


def quoted(given: Any) -> str:
    """A value as a message shows it: short, and with no control characters."""
    if isinstance(given, dict | list | tuple):
        return "a mapping" if isinstance(given, dict) else "a list"
    if given is None or given == "":
        return "an empty value"
    if isinstance(given, int) and given.bit_length() > 150:
        return "a huge number"
    text = str(given)
    text = text if len(text) <= 50 else text[:47] + "..."
    return repr(text) if isinstance(given, str) else text


@lru_cache(maxsize=256)
def nearest(word: str, known: tuple[str, ...], cutoff: float = 0.7) -> str | None:
    """The known word that this one was probably meant to be."""
    folded = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word[:60].casefold(), folded, 1, cutoff)
    return folded[close[0]] if close else None


def did_you_mean(word: str, known: Collection[str], otherwise: str = "") -> str:
    names = tuple(known)
    if close := nearest(word, names):
        return f"did you mean {close!r}?"
    return otherwise or "use one of " + ", ".join(names[:30]) + (", ..." if names[30:] else "")


def unknown_key(key: Any, known: Collection[str]) -> Fault:
    text = str(key)
    if text[:1].isdigit():
        remedy = "inside {...} a comma ends a value, so write 7.5 for 7,5 and 1200 for 1,200"
    elif ":" in text:
        remedy = "put a plain space after the colon"
    else:
        remedy = did_you_mean(text, known)
    return Fault("is not a known key", remedy, (text,))
