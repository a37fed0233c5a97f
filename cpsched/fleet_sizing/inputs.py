"""What a sweep is asked for: its days, the plant that varies, its sizes and a truck's cost."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from itertools import islice

from cpsched.files.scenarios import load
from cpsched.files.writing import StrPath
from cpsched.fleet_sizing.results import Failure
from cpsched.model.errors import InputError, Problem
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.validation import limits

Source = Scenario | StrPath
Sizes = str | int | Iterable[int]

MOST_SIZES = 1_000
"""Fleets × capacities in one sweep."""

_AROUND_OWN_FLEET = 3
_RANGE = re.compile(r"(\d{1,9})(?:\s*(?:\.\.|-)\s*(\d{1,9})(?:\s*:\s*(\d{1,9}))?)?")


@dataclass(frozen=True)
class SweptDay:
    name: str
    scenario: Scenario
    plant: Plant


def read_days(
    sources: Source | Iterable[Source], plant: str | None, on_note: Callable[[str], None]
) -> tuple[list[SweptDay], list[Failure]]:
    """The days that can be swept and those that cannot. With none that can, an InputError."""
    given = [sources] if isinstance(sources, Scenario | str | os.PathLike) else list(sources)
    days: dict[str, SweptDay] = {}
    failures: list[Failure] = []
    problems: list[Problem] = []
    for index, source in enumerate(given, 1):
        name = (source.name or f"day {index}") if isinstance(source, Scenario) else str(source)
        if name in days and not isinstance(source, Scenario):
            on_note(f"{name} is given twice, and counts once")
            continue
        while name in days:
            name = f"{name} ({index})"
        try:
            scenario = source if isinstance(source, Scenario) else load(source, on_note=on_note)
            days[name] = SweptDay(name, scenario, _varied_plant(name, scenario, plant))
        except InputError as error:
            failures.append(Failure(scenario=name, message=str(error), kind="input"))
            problems += error.problems
    if not days:
        raise InputError(problems or Problem("there is no day to sweep", "give one or more"))
    return list(days.values()), failures


def _varied_plant(day: str, scenario: Scenario, wanted: str | None) -> Plant:
    plants = {plant.id: plant for plant in scenario.plants}
    if wanted is None and len(plants) == 1:
        return scenario.plants[0]
    if wanted in plants:
        return plants[wanted]
    message = "there are several plants" if wanted is None else f"there is no plant {wanted!r}"
    raise InputError(
        Problem(message, f"say with --plant which one varies: {', '.join(plants)}", file=day)
    )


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
            raise InputError(Problem(message, f"give --{field}", field=field))
        return min(sizes)

    if fleets is None:
        fleet = own("vehicles", {day.plant.fleet_size for day in days})
        around = range(max(1, fleet - _AROUND_OWN_FLEET), fleet + _AROUND_OWN_FLEET + 1)
        fleets = [fleet] if capacities else list(around)
    capacities = capacities or [own("capacity", {day.plant.capacity for day in days})]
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
