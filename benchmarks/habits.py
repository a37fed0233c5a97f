"""A made-up producer whose customers have lasting habits, and whose roads have a rush hour.

Its scenario states none of that. The simulator plays its days, which are then written as exports.
"""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from random import Random

import yaml

from cpsched import Scenario
from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.rule_of_thumb import RuleOfThumb
from cpsched.dispatch.simulate.world import World
from cpsched.files.writing import csv_text
from cpsched.model.events.ticket import STEPS
from cpsched.model.live.state import State
from cpsched.model.noise import Noise

FIRST_DAY = dt.date(2027, 3, 1)
CUSTOMERS = [str(number) for number in range(1, 11)]
HABITS = {"2": 1.3, "4": 1.55, "7": 0.75, "9": 1.8}
"""How many times as long as ordered these customers take to unload."""
RUSH_HOUR = {"7:00-9:00": 1.4}
STATED = {
    "plant": {"id": "Mill", "capacity": 2, "vehicles": [{"count": 16, "size": 8}]},
    "defaults": {
        **{"manufacture": 6, "unload": 0, "wash": 8, "shelf_life": 90, "unit_value": 180},
        **{"max_early": 10, "max_late": 60, "late_penalty": 5, "max_gap": 15, "gap_penalty": 4},
    },
}


@dataclass(frozen=True)
class _Crews(Draws):
    paces: Mapping[str, float] = field(default_factory=dict)

    def pace(self, order: str) -> float:
        return super().pace(order) * self.paces[order]


@dataclass(frozen=True)
class Producer:
    """`crew` is how much one pour's pace strays from its customer's habit."""

    seed: int = 0
    habits: Mapping[str, float] = field(default_factory=HABITS.copy)
    traffic: Mapping[str, float] = field(default_factory=RUSH_HOUR.copy)
    crew: str = "0.1"
    orders_a_day: int = 10

    def orders(self, day: int) -> list[dict]:
        draw = Random(repr((self.seed, day)))
        return [
            {
                "id": str(number),
                "customer": draw.choice(CUSTOMERS),
                "work": draw.choice(("slab", "wall", "footing")),
                "requested": f"{draw.randint(6, 13)}:{draw.choice(('00', '30'))}",
                "quantity": 8 * draw.randint(2, 6),
                "rate": draw.choice((24, 30, 40)),
                "outbound": draw.randint(12, 35),
            }
            for number in range(1, self.orders_a_day + 1)
        ]

    def scenario(self, day: int, **more: object) -> Scenario:
        return Scenario(
            **STATED, date=FIRST_DAY + dt.timedelta(day), orders=self.orders(day), **more
        )

    def world(self, day: int, believed: Scenario | None = None) -> World:
        """The day as it really goes. Its dispatcher sees the `believed` scenario."""
        paces = {x["id"]: self.habits.get(x["customer"], 1) for x in self.orders(day)}
        draws = _Crews(self.seed, day, Noise(crew=Decimal(self.crew)), 0, 0, paces)
        world = World(self.scenario(day, traffic=self.traffic), draws)
        world.yard.scenario = believed or self.scenario(day)
        return world

    def played(self, day: int) -> State:
        world = self.world(day)
        return State(self.scenario(day), ticketed=True).after(world.play(RuleOfThumb()))

    def export(self, folder: Path, days: Iterable[int]) -> tuple[Path, Path, Path]:
        """Write the scenario, the orders and the tickets. Order numbers begin again each day."""
        orders, tickets = [], []
        for day in days:
            state = self.played(day)
            date, show = str(state.base.date), state.base.show_time
            orders += [[date, *order.values()] for order in self.orders(day)]
            for x in state.tickets.values():
                times = (show(getattr(x, step)) for step in STEPS)
                tickets.append([date, x.ticket, x.order, x.vehicle, x.quantity, *times])
        paths = folder / "plants.yaml", folder / "orders.csv", folder / "tickets.csv"
        fields = ["Date", "Order", "Customer", "Work", "Requested", "Quantity"]
        header = ["Date", "Ticket", "Order", "Truck", "Qty", "Loading", "To job", "On job"]
        paths[0].write_text(yaml.safe_dump(STATED | {"orders": "orders.csv"}))
        paths[1].write_text(csv_text([*fields, "Rate m3/h", "Travel time"], orders))
        paths[2].write_text(csv_text([*header, "Pouring", "To plant", "At plant"], tickets))
        return paths
