"""Seeded days of real fleets that use every field for them, and are small enough to list.

`fleet_enumeration` lists their plans. Times are of the size that `tiny` uses.
"""

from contextlib import suppress
from decimal import Decimal
from itertools import islice
from math import prod
from random import Random

from cpsched.model.parsing.spelling import DAY
from cpsched.model.scenario import Scenario
from tests.support.fleet_enumeration import fleet_ways
from tests.support.tiny import clock, penalty

_MOST_LOADS = 6
_MOST_WAYS = 200
_MOST_PLANS = 5000


def tiny_fleet(seed, **shape):
    """Two to four orders for two or three trucks. It takes the keywords of `tiny_fleet_fields`."""
    return Scenario.model_validate(tiny_fleet_fields(seed, **shape))


def tiny_fleet_fields(seed, *, orders=None, plants=None, required=True, statuses=True):
    """The same as plain data, to alter before building. It is always a valid real fleet.

    With `required`, some days have no plan at all. Without `statuses`, every order is firm and
    none has a plus load. Each plant's `vehicles` is a list of dicts.
    """
    random = Random(f"tiny fleet {seed}")
    while True:
        fields = _Draw(random, plants, required, statuses).day(orders)
        try:
            scenario = Scenario.model_validate(fields)
        except ValueError:  # such as a break that cannot fit in its shift
            continue
        if scenario.fleet_features and _is_worth_listing(scenario):
            return {"name": f"tiny fleet {seed}", **fields}


def tiny_drivers(seed, *, breaks=True, **shape):
    """A tiny fleet whose drivers have a pre-trip, a minimum and overtime. With `breaks`, many have
    one that counts from the day's beginning, or two."""
    fields, random = tiny_fleet_fields(seed, **shape), Random(f"tiny drivers {seed}")
    origin = min(order["requested"] for order in fields["orders"])

    def rule():
        if random.random() < 0.6:
            return {"minutes": random.randint(1, 3), "within": random.randint(5, 14)}
        earliest = origin + random.randint(0, 12)
        return {"minutes": random.randint(1, 3), "earliest": earliest, "latest": earliest + 3}

    def terms(share):
        drawn = {
            "pre_trip": random.randint(1, 3),
            "min_paid": random.randint(4, 18),
            "overtime": {
                "after": random.randint(2, 14),
                "time_cost": random.choice([0.5, 0.75, 1]),
            },
        } | ({"break": [rule() for _ in range(random.choice([1, 2]))]} if breaks else {})
        return {name: given for name, given in drawn.items() if random.random() < share}

    while True:
        plants = [
            plant | {"vehicles": [truck | terms(0.2) for truck in plant["vehicles"]]}
            for plant in fields["plants"]
        ]
        defaults = {"time_cost": Decimal("0.25")} | fields["vehicle_defaults"] | terms(0.7)
        with suppress(ValueError):  # such as a break that cannot fit in its shift
            return Scenario.model_validate(
                fields | {"plants": plants, "vehicle_defaults": defaults}
            )


def _is_worth_listing(scenario):
    """Two orders or more have a way to be served, and the ways combine into few plans."""
    ways = [len([*islice(fleet_ways(scenario, x), _MOST_WAYS)]) for x in scenario.orders]
    is_small = max(ways) < _MOST_WAYS and prod(1 + each for each in ways) <= _MOST_PLANS
    return is_small and sum(map(bool, ways)) >= min(2, len(ways))


class _Draw:
    def __init__(self, random, plants, required, statuses):
        self.random, self.required, self.statuses = random, required, statuses
        self.origin = random.choice([20, 480, 480, DAY - 8])  # some days straddle midnight
        self.plants = ["north", "south", "east"][: plants or random.choice([1, 2, 2, 2, 3])]
        self.is_sized = self.chance(0.6)
        self.pumps = self.some(boom=(0.35, random.choice([1, 1, 1, 2])))

    def chance(self, share):
        return self.random.random() < share

    def some(self, **fields):
        return {name: given for name, (share, given) in fields.items() if self.chance(share)}

    def day(self, orders):
        random = self.random
        trucks = [self.truck(name) for name in ["red", "blue", "green"][: random.choice([2, 2, 3])]]
        if len(trucks) == 2 and self.chance(0.25):
            trucks[0] = {"count": 2} | {k: x for k, x in trucks[0].items() if k != "id"}
        homes = [random.choice(self.plants) for _ in trucks]
        plants = [
            self.plant(name, [x for x, home in zip(trucks, homes, strict=True) if home == name])
            for name in self.plants
        ]
        loads = [random.choice([1, 1, 2, 2, 3]) for _ in range(orders or random.randint(2, 4))]
        while sum(loads) > max(_MOST_LOADS, len(loads)):
            loads[loads.index(max(loads))] -= 1
        tags = sorted({tag for truck in trucks for tag in truck.get("tags", ())})
        defaults = self.terms(0.12) | self.some(roams=(0.7, True))
        return {
            "plants": plants,
            "vehicle_defaults": defaults | ({"size": 4} if self.is_sized else {}),
            "pumps": self.pumps,
            "vehicle_during_manufacture": self.chance(0.7),
            "on_time_within": random.choice([0, 0, 1]),
            "orders": [self.order(f"o{n}", count, tags) for n, count in enumerate(loads)],
        }

    def plant(self, name, trucks):
        random, origin = self.random, self.origin
        spell, since = random.choice([clock, int]), origin + random.randint(0, 14)
        later = self.plants[self.plants.index(name) + 1 :]
        roads = [x for x in self.plants if x != name and self.chance(0.8 if x in later else 0.15)]
        return {
            "id": name,
            "capacity": random.choice([1, 1, 2]),
            "vehicles": trucks,
            "travel": {other: random.choice([0, 1, 2, 2, 3, 4]) for other in roads},
        } | self.some(
            opens=(0.08, spell(origin + random.randint(-4, 2))),
            closes=(0.08, spell(origin + random.randint(10, 20))),
            closed=(0.1, [(spell(since), spell(since + random.randint(1, 3)))]),
        )

    def truck(self, name):
        random = self.random
        own = self.some(
            size=(0.7 if self.is_sized else 0.15, random.choice([3, 4, 5, Decimal("5.5"), 8])),
            tags=(0.35, random.choice([["chute"], ["chute"], ["chute", "belt"]])),
            roams=(0.2, self.chance(0.5)),
            unload=(0.12, random.randint(1, 3)),
        )
        return {"id": name} | own | self.terms(0.15)

    def terms(self, share):
        """Hours and costs. A daily `starts` alone may begin a second shift in mid-rush."""
        random, origin = self.random, self.origin
        spell, earliest = random.choice([clock, int]), origin + random.randint(3, 14)
        rest = {
            "minutes": random.randint(1, 4),
            "earliest": spell(earliest),
            "latest": spell(earliest + random.randint(0, 4)),
        }
        return self.some(
            starts=(share, spell(origin + random.randint(-4, 9))),
            ends=(share, spell(origin + random.randint(14, 28))),
            longest_day=(share, random.randint(7, 18)),
            cost=(1.5 * share, Decimal(random.choice(["1", "2.5", "6"]))),
            time_cost=(1.5 * share, Decimal(random.choice(["0.05", "0.25", "0.5"]))),
            transfer_cost=(1.5 * share, Decimal(random.choice(["0.2", "1", "2"]))),
            **{"break": (1.5 * share, rest)},
        )

    def minutes(self, plants, most):
        return {plant: self.random.randint(0, most) for plant in plants}

    def order(self, name, loads, tags):
        random, requested = self.random, self.origin + self.random.randint(2, 20)
        reach = random.sample(self.plants, random.randint(1, min(2, len(self.plants))))
        early, late = random.choice([0, 0, 0, 1]), random.choice([0, 1, 1, 2])
        order = {
            "id": name,
            "requested": requested,
            "max_early": early,
            "max_late": late,
            "manufacture": self.minutes(reach, 2) if self.chance(0.2) else random.randint(0, 2),
            "outbound": self.minutes(reach, 3),
            "unload": random.randint(1, 2),
            "value": Decimal(random.choice(["4", "7.25", "9", "12", "20", "30"])),
        }
        order |= self.some(
            wash=(0.15, 1),
            early_penalty=(0.5, penalty(random)),
            late_penalty=(0.6, penalty(random)),
            travel_cost=(0.35, Decimal(random.choice(["0.1", "0.5", "1"]))),
            release=(0.05, requested - random.randint(1, 5)),
            finish_by=(0.1, requested + random.randint(3, 9)),
            shelf_life=(0.1, random.randint(4, 8)),
            required=(0.08 * self.required, True),
            status=(0.12 * self.statuses, random.choice(["will-call", "hold", "cancelled"])),
            needs=(0.3 * bool(tags), [random.choice(tags or [""])]),
            **{"return": (0.25, self.minutes([random.choice(self.plants)], 3))},
        )
        if order.get("status") == "will-call":
            order["notice"] = random.randint(0, 6)
        if self.chance(0.04 * self.required):
            time, plant = {"time": requested + random.randint(-early, late)}, {"plant": reach[0]}
            order["pin"] = random.choice([time, plant, time | plant])
        if self.pumps and self.chance(0.75):
            order["pump"] = "boom"
            order |= self.some(setup=(0.6, random.randint(1, 4)), teardown=(0.6, 3))
        return order | self.pour(loads)

    def pour(self, loads):
        """The fields of an order of about that many loads."""
        random, plus = self.random, loads > 1 and self.chance(0.15 * self.statuses)
        firm = loads - plus
        quantity = 4 * firm - Decimal(random.choice(["0", "1", "2", "3", "3.5"]))
        sizes = [{"quantity": quantity, "loads": firm}, {"loads": firm}]
        sizes += [{"quantity": quantity, "load_size": 4}] * 2
        sizes += [{"quantity": quantity}] * 6 * self.is_sized
        pour = random.choice(sizes) | ({"plus": True} if plus else {})
        if "quantity" in pour and self.chance(0.35):
            pour |= {"rate": random.choice([60, 90, 120]), "unload": random.choice([0, 0, 1])}
        if loads == 1:
            return pour
        return pour | self.some(
            min_load=(0.35 * ("quantity" in pour), random.choice([2, 3])),
            split=(0.45, True),
            spacing=(0.45, random.randint(0, 7)),
            max_gap=(0.55, random.randint(1, 4 - loads)),
            gap_penalty=(0.5, Decimal(random.choice(["0.5", "1", "3"]))),
        )
