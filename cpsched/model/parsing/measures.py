"""A speed or a distance that may name its unit, as `25 mph` or `500 ft`."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

from cpsched.model.parsing.faults import Fault, quoted
from cpsched.model.parsing.numerals import tidy
from cpsched.model.parsing.spelling import json_number, parse_size

USUAL_RADIUS = 150
AS_NUMBER = PlainSerializer(json_number, when_used="json")

_METRES = {"km": Decimal(1000), "m": Decimal(1), "ft": Decimal("0.3048")}


def measured(units: Mapping[str, Decimal], most: int, remedy: str) -> BeforeValidator:
    """Reads a positive number that may end in one of the units, each with its factor."""

    def parse(given: Any) -> Decimal:
        number, factor = given, Decimal(1)
        for unit, each in units.items() if isinstance(given, str) else ():
            if found := re.fullmatch(rf"(.*[0-9]) ?(?:{unit})", tidy(given[:100]), re.IGNORECASE):
                number, factor = found[1], each
        try:
            amount = parse_size(number) * factor
        except Fault as fault:
            raise Fault(fault.message, remedy) from None
        if amount > most:
            raise Fault(f"{quoted(given)} is past the limit of {most:,}", remedy)
        return amount

    return BeforeValidator(parse)


Radius = Annotated[Decimal, measured(_METRES, 5000, "give metres, or write 500 ft"), AS_NUMBER]
"""Of the circle around a plant or a site, in metres."""
