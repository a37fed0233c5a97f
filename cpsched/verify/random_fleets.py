"""Random scenarios of real fleets for the cross-check: tight, small, and with every field."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import permutations
from random import Random

from cpsched.model.scenario import Scenario
from cpsched.verify.random_days import Fields, day_fields, random_rushes, some, written

_SIZES = (4, 6, 8, 8, Decimal("8.5"), 12)
_TAGS = ("chute", "conveyor")


def random_fleet(seed: int, number: int) -> Scenario:
    """Three to six orders in one or two rushes, for up to eight trucks that are not all alike."""
    random = Random(f"fleet trial {seed} {number}")
    rushes, orders = random_rushes(random), random.randint(3, 6)
    return fleet_day(random, f"fleet {seed}/{number}", rushes, orders)


def fleet_day(
    random: Random, name: str, rushes: Sequence[int], orders: int, *, may_require: bool = True
) -> Scenario:
    """A random day of like trucks, changed by the fields for real fleets."""
    while True:
        required = random.choice([0, 0, 0, 1, 2, 3]) if may_require else 0
        day = day_fields(random, rushes, paper=False, orders=orders, most_required=required)
        _Fitter(random, day, rushes).fit()
        with suppress(ValueError):  # such as a break that cannot fit in its shift
            scenario = Scenario.model_validate({"name": name, **day})
            if scenario.fleet_features:
                return scenario


class _Fitter:
    """Changes a day's fields in place."""

    def __init__(self, random: Random, day: Fields, rushes: Sequence[int]) -> None:
        self.random, self.day, self.rushes = random, day, rushes
        self.plants = [plant["id"] for plant in day["plants"]]
        self.is_sized = random.random() < 0.7

    def fit(self) -> None:
        random, day = self.random, self.day
        day["vehicle_defaults"] = self._terms(0.15) | some(random, roams=(0.7, True))
        if self.is_sized:
            day["vehicle_defaults"]["size"] = 8
        day["pumps"] = some(random, boom=(0.35, random.choice([1, 1, 2])), line=(0.1, 1))
        for number, plant in enumerate(day["plants"]):
            plant |= {"vehicles": self._trucks(is_first=not number), "travel": {}}
        for (a, plant), (b, other) in permutations(enumerate(day["plants"]), 2):
            if random.random() < (0.8 if a < b else 0.15):
                plant["travel"][other["id"]] = random.choice([0, 1, 2, 3, 4, 6])
        trucks = [truck for plant in day["plants"] for truck in plant["vehicles"]]
        tags = sorted({tag for truck in trucks for tag in truck.get("tags", ())})
        for order in day["orders"]:
            self._size(order)
            order |= self._wants(order, tags)
        day["vehicle_defaults"] |= self._pay(0.3)
        for truck in (truck for plant in day["plants"] for truck in plant["vehicles"]):
            truck |= self._pay(0.1)

    def _pay(self, share: float) -> Fields:
        """Overtime is no cheaper than any `time_cost` that is drawn."""
        random = self.random
        overtime = {"after": random.randint(5, 25), "time_cost": random.choice(["0.5", "45/h"])}
        return some(
            random,
            pre_trip=(share / 2, random.randint(1, 4)),
            min_paid=(share, random.randint(8, 30)),
            overtime=(share, overtime),
        )

    def _trucks(self, *, is_first: bool) -> list[Fields]:
        random, is_alone = self.random, len(self.plants) == 1
        kinds = random.choice([2, 2, 3] if is_alone else [1, 1, 2] if is_first else [0, 1, 1])
        counts = [random.choice([1, 1, 1, 2]) for _ in range(kinds)]
        return [
            ({"count": count} if count > 1 else {"id": f"T{number}"})
            | self._terms(0.12)
            | some(
                random,
                size=(0.7 if self.is_sized else 0.1, random.choice(_SIZES)),
                tags=(0.35, random.sample(_TAGS, random.choice([1, 1, 2]))),
                roams=(0.15, random.random() < 0.5),
                unload=(0.12, random.randint(1, 5)),
            )
            for number, count in enumerate(counts, 1)
        ]

    def _terms(self, share: float) -> Fields:
        """Hours and costs. A daily `starts` alone may begin a second shift within a rush."""
        random, first, last = self.random, self.rushes[0], self.rushes[-1]
        daily, pause = random.random() < 0.5, random.choice(self.rushes) + random.randint(2, 20)
        rest = {
            "minutes": random.randint(1, 6),
            "earliest": written(pause, daily),
            "latest": written(pause + random.randint(0, 6), daily),
        }
        return some(
            random,
            starts=(share, written(first + random.randint(-8, 8), daily)),
            ends=(share, written(last + random.randint(18, 38), daily)),
            longest_day=(share, random.randint(12, 30) + random.choice([0, last - first])),
            cost=(2 * share, random.choice(["1", "2.5", "8"])),
            time_cost=(2 * share, random.choice(["0.05", "0.25", "30/h"])),
            transfer_cost=(2 * share, random.choice(["0.2", "1", "2"])),
            **{"break": (2 * share, rest)},
        )

    def _size(self, order: Fields) -> None:
        """Most orders get a quantity, which the trucks or `load_size` or `loads` may divide."""
        random = self.random
        if "quantity" not in order and random.random() < 0.75:
            loads = order.pop("loads", 1)
            order["quantity"] = 8 * loads - random.choice([0, 2, 4, 7, Decimal("7.5")])
            order |= random.choice([{"loads": loads}, {"load_size": 8}, {"load_size": 8}])
        if self.is_sized and random.random() < 0.7:
            order.pop("load_size", None)
        if "quantity" in order:
            order |= some(random, min_load=(0.3, random.choice([2, 3, 5])))
            if random.random() < 0.35:
                order |= {"rate": random.choice([90, 120, 200]), "unload": random.choice([0, 1])}

    def _wants(self, order: Fields, tags: Sequence[str]) -> Fields:
        random, pumps = self.random, list(self.day["pumps"])
        reach = order["outbound"] if isinstance(order["outbound"], dict) else self.plants
        fields = some(
            random,
            split=(0.45, True),
            needs=(0.25 * bool(tags), random.sample(tags, min(1, len(tags)))),
            manufacture=(0.15, {plant: random.randint(0, 4) for plant in reach}),
            status=(0.1, random.choice(["will-call", "hold", "cancelled"])),
            plus=(0.08, True),
            max_gap=(0.4, random.randint(1, 3)),
            **{"return": (0.2, {random.choice(self.plants): random.randint(0, 5)})},
        )
        if pumps and random.random() < 0.6:
            fields["pump"] = random.choice(pumps)
            fields |= some(random, setup=(0.6, random.randint(1, 5)), teardown=(0.6, 3))
        return fields
