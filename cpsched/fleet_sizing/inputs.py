"""What a sweep is asked for: its fleets and bays, and a truck's size and cost."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal, InvalidOperation
from itertools import islice

from cpsched.fleet_sizing.days import SweptDay
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.spelling import parse_size

Sizes = str | int | Iterable[int]

MOST_SIZES = 1_000
"""Fleets × capacities in one sweep."""

_AROUND_OWN_FLEET = 3
_RANGE = re.compile(r"(\d{1,9})(?:\s*(?:\.\.|-)\s*(\d{1,9})(?:\s*:\s*(\d{1,9}))?)?")


def read_sizes(given: Sizes | None, field: str) -> list[int] | None:
    """Sizes in rising order, from numbers or from text such as `4..12`, `4..20:2` or `4,6,9`."""
    if given is None:
        return None
    remedy = "write a range such as 4..12, one with a step such as 4..20:2, or a list such as 4,6,9"
    if isinstance(given, str):
        parts = [_range(part) for part in given.split(",")]
        if not all(parts):
            raise InputError(Problem(f"{given!r} is not a range of sizes", remedy, field=field))
        given = (size for part in parts for size in part)
    sizes = [given] if isinstance(given, int) else list(islice(given, MOST_SIZES + 1))
    if len(sizes) > MOST_SIZES:
        message = f"there are more than {MOST_SIZES:,} sizes"
        raise InputError(Problem(message, "narrow the range, or give it a step", field=field))
    if not sizes or not all(size in range(limits.FLEET + 1) for size in sizes):
        message = f"sizes are whole numbers from 0 to {limits.FLEET:,}"
        raise InputError(Problem(message, remedy, field=field))
    return sorted(set(map(int, sizes)))


def _range(text: str) -> range:
    """Empty where the text is no range."""
    found = _RANGE.fullmatch(text.strip())
    if not found or int(found[3] or 1) == 0:
        return range(0)
    return range(int(found[1]), int(found[2] or found[1]) + 1, int(found[3] or 1))


def fill_in_sizes(
    days: Sequence[SweptDay], fleets: list[int] | None, capacities: list[int] | None
) -> tuple[list[int], list[int]]:
    """A size left out is the plant's own; with both left out, the fleets around its own."""

    def own(field: str, sizes: set[int]) -> int:
        if len(sizes) > 1:
            message = f"the days differ in it, from {min(sizes)} to {max(sizes)}"
            needs_plant = field == "capacity" and any(day.plant is None for day in days)
            remedy = f"give --{field}" + " and --plant" * needs_plant
            raise InputError(Problem(message, remedy, field=field))
        return min(sizes)

    if fleets is None:
        fleet = own("vehicles", {day.fleet for day in days})
        around = range(max(1, fleet - _AROUND_OWN_FLEET), fleet + _AROUND_OWN_FLEET + 1)
        fleets = [fleet] if capacities else list(around)
    capacities = capacities or [own("capacity", {day.bays for day in days})]
    if len(fleets) * len(capacities) > MOST_SIZES:
        message = f"{len(fleets)} fleets at {len(capacities)} capacities are over {MOST_SIZES:,}"
        raise InputError(Problem(message, "narrow a range, or give it a step", field="vehicles"))
    return fleets, capacities


def read_cost(given: Decimal | float | str | None) -> Decimal | None:
    if given is None:
        return None
    try:
        cost = Decimal(str(given))
        sound = 0 <= cost < 10**limits.AMOUNT_DIGITS
    except InvalidOperation:
        sound = False
    if not sound or -int(cost.as_tuple().exponent) > limits.DECIMAL_PLACES:
        remedy = "give what one truck costs for one day, such as 450 or 450.50"
        raise InputError(Problem(f"{str(given)!r} is not a cost", remedy, field="vehicle cost"))
    return cost


def read_truck_size(given: Decimal | float | str | None) -> Decimal | None:
    try:
        return None if given is None else parse_size(str(given))
    except Fault as fault:
        remedy = "give the most that an added truck carries, such as 8 or 10.5"
        raise InputError(Problem(fault.message, remedy, field="size")) from None
