"""Made-up days for trucks of several sizes that reload at any plant."""

from collections import Counter
from math import ceil
from random import Random

from cpsched.verify.days.like_trucks import POUR_DEFAULTS, pour_plant
from cpsched.verify.days.region import Fields, Region, Shape, pour_demand

_SIZES = (6, 8, 8, 10)
_SHIFTS = (("5:00", "16:00"), ("5:00", "16:00"), ("7:00", "18:00"))
_STATION_SIZES = (10, 15, 20, 25)


def fleet(random: Random, shape: Shape) -> Fields:
    """A producer's day: three sizes of truck on two shifts, with a break and drivers to pay."""
    region = Region(random, shape.plant_names)
    plants = [{"id": name, **pour_plant(random, shape)} for name in shape.plant_names]
    for plant in plants:
        kinds = ((random.choice(_SHIFTS), random.choice(_SIZES)) for _ in range(plant["vehicles"]))
        plant["vehicles"] = [
            {"count": count, "size": size, "starts": starts, "ends": ends}
            for ((starts, ends), size), count in sorted(Counter(kinds).items())
        ]
        plant["travel"] = region.roads(plant["id"])
    unsized = {key: given for key, given in POUR_DEFAULTS.items() if key != "load_size"}
    return {
        "plants": plants,
        "vehicle_defaults": {
            "roams": True,
            "cost": 100,
            "time_cost": "0.5",
            "transfer_cost": 1,
            "break": {"minutes": 30, "earliest": "10:00", "latest": "13:00"},
        },
        "defaults": unsized | {"unload": 5, "rate": 60, "min_load": 2},
        "orders": [
            pour_demand(random, midnight) | {"outbound": region.drive()}
            for midnight in shape.midnights()
        ],
    }


def stations(random: Random, shape: Shape) -> Fields:
    """The concrete delivery problem of Kinable, Wauters and Vanden Berghe (2014).

    A few trucks start from a yard, load at any station in no time, and unload one unit a minute.
    An order is worth its quantity, and must be poured within a window with no long gap.
    """
    names = [f"S{number + 1}" for number in range(shape.plants)]
    region, sizes = Region(random, names), random.sample(_STATION_SIZES, random.choice((2, 2, 3)))
    how_many = shape.trucks(max(2, 0.3 * shape.orders / shape.days))
    counts = Counter([*sizes, *random.choices(sizes, k=how_many)][:how_many])
    trucks = [{"count": n, "size": size, "unload": size} for size, n in sorted(counts.items())]
    yard = {"id": "yard", "capacity": 0, "vehicles": trucks, "travel": region.drives()}
    return {
        "plants": [yard, *({"id": name, "capacity": 1, "vehicles": 0} for name in names)],
        "vehicle_defaults": {"roams": True, "starts": "5:00"},
        "defaults": {"manufacture": 0, "max_gap": 5, "split": True},
        "orders": [_window(random, region, midnight) for midnight in shape.midnights()],
    }


def _window(random: Random, region: Region, midnight: int) -> Fields:
    quantity = random.randrange(10, 80, 5)
    length = 10 * ceil(quantity * random.uniform(1.1, 2.1) / 10) + 10
    opens = midnight + random.randrange(350, 810 - length, 10)
    return {
        "quantity": quantity,
        "requested": opens,
        "latest": opens + length,
        "finish_by": opens + length,
        "outbound": region.drives(),
    }
