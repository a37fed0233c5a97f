"""Seeded scenarios that use every field, tight enough to force choices, small enough to list."""

from decimal import Decimal
from random import Random

from cpsched.model.parsing.spelling import DAY
from cpsched.model.scenario import Scenario


def tiny_scenario(seed, *, orders=None, plants=None, pours=True, required=True):
    """Two to five orders in a quarter of an hour. With `required`, some have no plan at all."""
    return Scenario.model_validate(
        tiny_fields(seed, orders=orders, plants=plants, pours=pours, required=required)
    )


def tiny_fields(seed, *, orders=None, plants=None, pours=True, required=True):
    """The same as plain data, to alter before building."""
    random = Random(seed)
    origin = random.choice([0, 480, 480, DAY - 8, DAY + 300])  # some days straddle midnight
    names = ["north", "south", "east"][: plants or random.choice([1, 1, 2])]
    return {
        "name": f"tiny {seed}",
        "plants": [_plant(random, name, origin) for name in names],
        "vehicle_during_manufacture": random.random() < 0.7,
        "on_time_within": random.choice([0, 0, 1]),
        "orders": [
            _order(random, f"o{number}", names, origin, pours, required)
            for number in range(orders or random.randint(2, 5))
        ],
    }


def clock(minute):
    return f"{minute % DAY // 60}:{minute % 60:02}"


def _plant(random, name, origin):
    fleet = random.choice([1, 2, 2, 3, 3])
    plant = {
        "id": name,
        "capacity": random.choice([1, 1, 2]),
        "vehicles": fleet if random.random() < 0.8 else ["red", "blue", "green"][:fleet],
    }
    if random.random() < 0.04:
        plant[random.choice(["capacity", "vehicles"])] = 0
    spell = random.choice([clock, int])
    if random.random() < 0.25:
        plant["opens"] = spell(origin + random.randint(-4, 2))
    if random.random() < 0.25:
        plant["closes"] = spell(origin + random.randint(8, 16))
    if random.random() < 0.3:
        spell, since = random.choice([clock, int]), origin + random.randint(0, 10)
        plant["closed"] = [(spell(since), spell(since + random.randint(1, 3)))]
    return plant


def _order(random, name, plants, origin, pours, required):
    def chance(share):
        return random.random() < share

    requested = origin + random.randint(2, 14)
    early, late = random.choice([0, 0, 1, 2]), random.choice([0, 1, 2, 3])
    reach = random.sample(plants, random.randint(1, len(plants))) if chance(0.5) else None
    order = {
        "id": name,
        "requested": requested,
        "manufacture": random.choice([0, 1, 1, 2, 2, 3]),
        "outbound": {p: random.randint(0, 3) for p in reach} if reach else random.randint(0, 2),
        "unload": random.choice([0, 1, 1, 2, 3]),
    }
    if early or chance(0.3):
        order |= {"earliest": requested - early} if chance(0.5) else {"max_early": early}
    if late or chance(0.3):
        order |= {"latest": requested + late} if chance(0.5) else {"max_late": late}
    if chance(0.3):
        each = {plant: random.randint(0, 3) for plant in reach or plants}
        order["return"] = each if chance(0.5) else random.randint(0, 3)
    order |= _size(random, pours)
    if chance(0.9):
        price = "unit_value" if "quantity" in order and chance(0.5) else "value"
        order[price] = Decimal(random.choice(["0", "1", "2.5", "4", "6", "7.25", "9", "12", "20"]))
    sometimes = {
        "label": (0.2, f"site {name}"),
        "wash": (0.3, random.randint(1, 2)),
        "early_penalty": (0.6, penalty(random)),
        "late_penalty": (0.7, penalty(random)),
        "travel_cost": (0.3, Decimal(random.choice(["0.1", "0.5", "2"]))),
        "release": (0.15, requested - random.randint(1, 6)),
        "finish_by": (0.15, requested + random.randint(2, 8)),
        "shelf_life": (0.15, random.randint(3, 7)),
        "required": (0.1 * required, True),
    }
    order |= {field: given for field, (share, given) in sometimes.items() if chance(share)}
    if order["unload"] == 0 and 0 in (order["outbound"].values() if reach else [order["outbound"]]):
        order.setdefault("wash", 1)  # a load must hold its vehicle for some time
    if chance(0.07 * required):
        time = {"time": requested + random.randint(-early, late)}
        plant = {"plant": random.choice(reach or plants)}
        order["pin"] = random.choice([time, plant, time | plant])
    return order


def _size(random, pours):
    loads = random.choice([1, 1, 1, 2, 2, 3]) if pours else 1
    size = random.choice(
        [
            {"loads": loads} if loads > 1 else {},
            {"loads": loads, "quantity": random.randint(1, 7)},
            {"load_size": 2, "quantity": 2 * loads - Decimal(random.choice(["0", "0.5"]))},
        ]
    )
    if loads > 1:
        pace = {
            "spacing": random.randint(0, 5),
            "max_gap": random.randint(1, 2),
            "gap_penalty": Decimal(random.choice(["0.5", "1", "3"])),
        }
        size |= {field: given for field, given in pace.items() if random.random() < 0.6}
    return size


def penalty(random):
    """Money, a share, or steps that may rise or fall. Some outweigh the order's value."""
    rates = ["0.5", "1", "2", "5", "10%", "12.5%", "60%"]
    if random.random() < 0.65:
        return random.choice(rates)
    afters = sorted(random.sample(range(3), 2))
    return [{"after": after, "rate": random.choice(["0", *rates])} for after in afters]
