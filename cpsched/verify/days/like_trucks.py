"""Made-up days for trucks that are all alike and go home after each load."""

from random import Random

from cpsched.verify.days.region import Fields, Region, Shape, peak_time, pour_demand

POUR_DEFAULTS = {
    "manufacture": 7,
    "unload": 10,
    "wash": 15,
    "load_size": 8,
    "unit_value": 150,
    "max_early": 15,
    "max_late": 60,
    "early_penalty": 1,
    "late_penalty": 3,
    "max_gap": 15,
    "gap_penalty": 2,
    "travel_cost": 1,
    "shelf_life": 90,
}


def single_loads(random: Random, shape: Shape) -> Fields:
    region, daily = Region(random, shape.plant_names), shape.orders_a_plant
    plant = {
        "capacity": max(1, round(daily * 11 / 1000)),
        "vehicles": shape.trucks(max(2, daily * 17 / 100)),
    }
    return {
        "plants": [{"id": name, **plant} for name in shape.plant_names],
        "defaults": {},
        "orders": [_single(random, region, midnight) for midnight in shape.midnights()],
    }


def pours(random: Random, shape: Shape) -> Fields:
    region = Region(random, shape.plant_names)
    return {
        "plants": [{"id": name, **pour_plant(random, shape)} for name in shape.plant_names],
        "defaults": dict(POUR_DEFAULTS),
        "orders": [
            pour_demand(random, midnight)
            | {"spacing": random.choice((10, 10, 15, 20, 30)), "outbound": region.drive()}
            for midnight in shape.midnights()
        ],
    }


def pour_plant(random: Random, shape: Shape) -> Fields:
    """One or two bays and 7 to 13 trucks for every 25 orders; less varied in a larger plant."""
    daily = shape.orders_a_plant
    shares = max(1, round(daily / 25))
    bays = sum(random.choice((1, 1, 2)) for _ in range(shares))
    trucks = sum(random.randint(7, 13) for _ in range(shares))
    return {"capacity": bays, "vehicles": shape.trucks(max(4, trucks * daily / 25 / shares))}


def _single(random: Random, region: Region, midnight: int) -> Fields:
    requested = midnight + min(1080, max(400, round(peak_time(random, 540))))
    outbound, traffic = region.drive(), random.randint(-5, 3)
    return {
        "requested": requested,
        "earliest": requested - random.choice((0, 10, 15, 30)),
        "latest": requested + random.choice((15, 30, 45, 60)),
        "manufacture": random.randint(3, 8),
        "outbound": outbound,
        "unload": random.randint(10, 35),
        "return": max(5, outbound + traffic)
        if isinstance(outbound, int)
        else {name: max(5, minutes + traffic) for name, minutes in outbound.items()},
        "value": random.randint(300, 1400),
        "early_penalty": random.randint(1, 4),
        "late_penalty": random.randint(2, 9),
    }
