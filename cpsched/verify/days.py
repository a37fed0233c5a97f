"""Made-up days of any size, with a morning and an afternoon peak and too few trucks."""

from math import dist, isfinite, log, sqrt
from random import Random
from typing import Any

from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing.spelling import DAY
from cpsched.model.scenario import Scenario
from cpsched.model.validation import limits

_PLANTS_IN_REACH = 4
_MINUTES_BETWEEN_PLANTS = 21
_POUR_DEFAULTS = {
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


def generate(
    orders: int,
    *,
    seed: int = 0,
    plants: int = 1,
    pours: bool = False,
    days: int = 1,
    fleet: float = 1.0,
) -> Scenario:
    """A realistic scenario of `orders` in all, shared evenly over `days`.

    Orders are single loads, or with `pours` about 2.4 loads each. With several `plants`, each
    order may come from its four nearest. Bays and trucks are sized to one day's orders so that the
    peaks cannot all be served on time; `fleet` multiplies the trucks. A seed repeats its scenario.
    """
    _refuse_nonsense(orders=orders, plants=plants, days=days, fleet=fleet)
    random = Random(f"day {seed}")
    names = [f"P{number + 1}" for number in range(plants)] if plants > 1 else ["plant"]
    region = _Region(random, names)
    size, draw = (_pour_plant, _pour) if pours else (_single_plant, _single)
    sizes = [size(random, orders / days / plants) for _ in names]
    kind = "pours" if pours else "single loads"
    return Scenario.model_validate(
        {
            "name": f"{orders} {kind}, seed {seed}",
            "plants": [
                {
                    "id": name,
                    "capacity": max(1, round(bays)),
                    "vehicles": min(limits.FLEET, max(1, int(trucks * fleet))),
                }
                for name, (bays, trucks) in zip(names, sizes, strict=True)
            ],
            "defaults": dict(_POUR_DEFAULTS) if pours else {},
            "orders": [
                {"id": f"o{index + 1}", **draw(random, region, index * days // orders * DAY)}
                for index in range(orders)
            ],
        }
    )


def _refuse_nonsense(*, fleet: float, **counts: int) -> None:
    most = {"orders": limits.ORDERS, "plants": limits.PLANTS, "days": limits.HORIZON_DAYS}
    problems = [
        Problem(f"{count} is out of range", f"give 1 to {most[name]:,}", field=name)
        for name, count in counts.items()
        if not 1 <= count <= most[name]
    ]
    if not (isfinite(fleet) and 0 < fleet <= 1000):
        remedy = "give a factor above 0 and at most 1000, such as 1.5"
        problems.append(Problem(f"{fleet} cannot scale a fleet", remedy, field="fleet"))
    if problems:
        raise InputError(problems)


class _Region:
    """A square of plants that grows with their number, so that drives stay as long."""

    def __init__(self, random: Random, names: list[str]) -> None:
        self._random = random
        self._side = _MINUTES_BETWEEN_PLANTS * sqrt(len(names)) + 5
        self._plants = {name: self._spot() for name in names}

    def _spot(self) -> tuple[float, float]:
        return self._random.uniform(0, self._side), self._random.uniform(0, self._side)

    def drive(self) -> int | dict[str, int]:
        """Minutes to a new site: from the only plant, or from each of the nearest."""
        if len(self._plants) == 1:
            return self._random.randint(8, 45)
        site = self._spot()
        nearest = sorted((dist(site, spot), name) for name, spot in self._plants.items())
        return {name: 5 + round(way) for way, name in nearest[:_PLANTS_IN_REACH]}


def _single_plant(random: Random, daily_orders: float) -> tuple[float, float]:
    return daily_orders * 11 / 1000, max(2, daily_orders * 17 / 100)


def _pour_plant(random: Random, daily_orders: float) -> tuple[float, float]:
    """One or two bays and 7 to 13 trucks for every 25 orders; less varied in a larger plant."""
    shares = max(1, round(daily_orders / 25))
    bays = sum(random.choice((1, 1, 2)) for _ in range(shares))
    trucks = sum(random.randint(7, 13) for _ in range(shares))
    return bays, max(4, trucks * daily_orders / 25 / shares)


def _peak_time(random: Random, morning: int) -> float:
    if random.random() < 0.6:
        return random.gauss(morning, 80)
    return random.gauss(morning + 280, 85)


def _single(random: Random, region: _Region, midnight: int) -> dict[str, Any]:
    requested = midnight + min(1080, max(400, round(_peak_time(random, 540))))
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


def _pour(random: Random, region: _Region, midnight: int) -> dict[str, Any]:
    return {
        "quantity": min(120, max(2, round(random.lognormvariate(log(10), 0.95)))),
        "requested": midnight + min(960, max(360, 5 * round(_peak_time(random, 485) / 5))),
        "spacing": random.choice((10, 10, 15, 20, 30)),
        "outbound": region.drive(),
    }
