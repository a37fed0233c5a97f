"""Random scenarios for the cross-check: every field, tight, and small enough for every solver."""

from collections.abc import Sequence
from decimal import Decimal
from random import Random
from typing import Any

from cpsched.model.parsing.spelling import DAY
from cpsched.model.scenario import Scenario

Fields = dict[str, Any]

_RUSH = 20
_RATES = ("0.25", "1", "2", "3", "8", "2.5%", "10%", "40%")


def random_scenario(seed: int, number: int) -> Scenario:
    """Four to nine orders that ask for the same 20 minutes, or for two such rushes.

    A third are the paper's problem. The rest have pours, several plants and every other rule.
    """
    random = Random(f"trial {seed} {number}")
    day = day_fields(random, random_rushes(random), paper=number % 3 == 0)
    return Scenario.model_validate({"name": f"random {seed}/{number}", **day})


def random_rushes(random: Random) -> list[int]:
    """The minutes at which one or two rushes begin. Some straddle midnight."""
    origin = random.choice([0, 420, 420, DAY - 12])
    return random.choice([[origin], [origin], [origin, origin + random.choice([35, 200])]])


def day_fields(
    random: Random,
    rushes: Sequence[int],
    *,
    paper: bool,
    orders: int | None = None,
    most_required: int | None = None,
) -> Fields:
    """A day of like trucks as plain data. Too many required orders would nearly always conflict."""
    names = [f"P{n + 1}" for n in range(1 if paper else random.choice([1, 1, 2, 2, 3]))]
    plants = [_plant(random, name, several=len(names) > 1) for name in names]
    book = [
        {"id": f"o{n + 1}", **_single(random, random.choice(rushes))}
        for n in range(orders or random.randint(4, 9 if paper else 7))
    ]
    if not paper:
        plants = [plant | _hours(random, rushes[0], rushes[-1]) for plant in plants]
        book = [order | _pour(random) | _drives(random, names) for order in book]
        book = [order | _limits(random, order, names) for order in book]
    required = [order for order in book if order.keys() & {"required", "pin"}]
    for order in [] if most_required is None else required[most_required:]:
        order.pop("required", None)
        order.pop("pin", None)
    return {
        "plants": plants,
        "vehicle_during_manufacture": random.random() < 0.7,
        "on_time_within": 0 if paper else random.choice([0, 0, 1, 2]),
        "orders": book,
    }


def written(minute: int, daily: bool) -> int | str:
    """A time that happens once, or its clock time, which repeats daily."""
    return f"{minute % DAY // 60}:{minute % 60:02}" if daily else minute


def some(random: Random, **choices: tuple[float, Any]) -> Fields:
    """Each field, with the chance given beside it."""
    return {name: given for name, (chance, given) in choices.items() if random.random() < chance}


def _plant(random: Random, name: str, *, several: bool) -> Fields:
    fleet = random.choice([1, 1, 2] if several else [1, 2, 2, 3, 3])
    plant = {"id": name, "capacity": random.choice([1, 1, 1, 2]), "vehicles": fleet}
    named = [f"truck {letter}" for letter in "abc"[:fleet]]
    return plant | some(random, vehicles=(0.15, named), capacity=(0.02, 0))


def _hours(random: Random, first_rush: int, last_rush: int) -> Fields:
    daily, pause = random.random() < 0.5, first_rush + random.randint(0, _RUSH)
    return some(
        random,
        opens=(0.25, written(first_rush + random.randint(-6, 2), daily)),
        closes=(0.25, written(last_rush + random.randint(12, 25), daily)),
        closed=(0.3, [[written(pause, daily), written(pause + random.randint(1, 4), daily)]]),
    )


def _single(random: Random, rush: int) -> Fields:
    whole, cents = random.randint(1, 40), Decimal(random.randint(1, 4000)) / 100
    return {
        "requested": rush + random.randint(0, _RUSH),
        "max_early": random.choice([0, 0, 1, 2, 3]),
        "max_late": random.choice([0, 1, 2, 4, 6]),
        "manufacture": random.choice([0, 1, 2, 2, 3, 4]),
        "outbound": random.randint(0, 5),
        "unload": random.randint(1, 6),
        "value": random.choice([0, 10, 10, whole, whole, whole, whole, cents, cents, cents]),
    } | some(random, early_penalty=(0.7, _penalty(random)), late_penalty=(0.8, _penalty(random)))


def _penalty(random: Random) -> str | list[Fields]:
    """Steps may rise or fall, and some outweigh the order's value."""
    if random.random() < 0.75:
        return random.choice(_RATES)
    afters = sorted(random.sample(range(4), 2))
    return [{"after": after, "rate": random.choice(("0", *_RATES))} for after in afters]


def _pour(random: Random) -> Fields:
    loads = random.choice([1, 1, 1, 2, 2, 3])
    if loads == 1:
        return {}
    size = random.choice([{"loads": loads}, {"quantity": 8 * loads - 3, "load_size": 8}])
    return size | some(
        random,
        spacing=(0.7, random.randint(0, 12)),
        max_gap=(0.7, random.randint(1, 5 - loads)),
        gap_penalty=(0.6, random.choice(["0.5", "1", "4"])),
    )


def _drives(random: Random, plants: list[str]) -> Fields:
    reach = random.sample(plants, random.randint(1, min(2, len(plants))))
    if len(plants) < 3 and random.random() < 0.3:
        return some(random, **{"return": (0.4, random.randint(0, 5))})
    back = {plant: random.randint(0, 5) for plant in reach}
    outbound = {plant: random.randint(0, 5) for plant in reach}
    return {"outbound": outbound} | some(random, **{"return": (0.3, back)})


def _limits(random: Random, order: Fields, plants: list[str]) -> Fields:
    requested = order["requested"]
    reach = list(order["outbound"]) if isinstance(order["outbound"], dict) else plants
    time = {"time": requested + random.randint(-order["max_early"], order["max_late"])}
    plant = {"plant": random.choice(reach)}
    return some(
        random,
        wash=(0.3, random.randint(1, 3)),
        travel_cost=(0.3, random.choice(["0.1", "0.5", "2"])),
        release=(0.12, requested - random.randint(2, 8)),
        finish_by=(0.12, requested + random.randint(4, 16)),
        shelf_life=(0.12, random.randint(7, 13)),
        required=(0.1, True),
        pin=(0.04, random.choice([time, plant, time | plant])),
    )
