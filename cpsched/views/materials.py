"""What each plant needs, by the hour, for the loads that a plan has still to batch."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from cpsched.model.learned import loose_name
from cpsched.model.money import exactly
from cpsched.views.day import Day


@dataclass
class Need:
    """For the loads that start in the `hour` from that minute, or with None in all hours.

    `quantity` includes what is `uncounted`, whose mix has no recipe.
    """

    plant: str
    hour: int | None
    loads: int = 0
    quantity: Decimal = Decimal(0)
    uncounted: Decimal = Decimal(0)
    amounts: dict[str, Decimal] = field(default_factory=lambda: defaultdict(Decimal))


class Materials(NamedTuple):
    """`unknown` counts the loads that are left out of the amounts, by why they are."""

    names: list[str]
    needs: list[Need]
    unknown: dict[str, int]


def materials(day: Day) -> Materials | None:
    """None if the scenario has no mixes. A reserved plus load has no quantity, and is left out."""
    scenario = day.scenario
    if not scenario.mixes:
        return None
    recipes = {loose_name(name): recipe for name, recipe in scenario.mixes.items()}
    needs: dict[tuple[str, int | None], Need] = {}
    unknown: Counter[str] = Counter()
    for load in day.plan.loads:
        order, quantity = day.orders.get(load.order), day.quantity(load)
        if order is None or day.plan.has_started(load) or (order.quantity and not quantity):
            continue
        mix = order.named("mix")
        recipe = recipes.get(loose_name(mix))
        if not quantity:
            unknown[f"order {order.id} has no quantity"] += 1
        elif recipe is None:
            unknown[f"mix {mix} has no recipe" if mix else f"order {order.id} has no mix"] += 1
        for hour in (load.start - scenario.clock_at(load.start)[1] % 60, None):
            need = needs.setdefault((load.plant, hour), Need(load.plant, hour))
            with exactly():
                need.loads += 1
                need.quantity += quantity or 0
                need.uncounted += (quantity or 0) if recipe is None else 0
                for name, amount in (recipe or {}).items():
                    need.amounts[name] += amount * (quantity or 0)
    used = {name for need in needs.values() for name in need.amounts}
    names = dict.fromkeys(x for recipe in scenario.mixes.values() for x in recipe if x in used)
    places = {plant.id: place for place, plant in enumerate(scenario.plants)}
    rows = sorted(needs.values(), key=lambda x: (places.get(x.plant, 0), x.hour is None, x.hour))
    return Materials(list(names), rows, dict(unknown))
