"""What can be added to a made-up day of any kind. Each function changes the day's fields."""

from math import ceil
from random import Random

from cpsched.model.parsing import limits
from cpsched.verify.days.region import Fields, Shape

_LEAST_TO_PUMP = 15
_PUMPED_ORDERS_A_PUMP = 3
_TAG = "conveyor"


def add_pumps(day: Fields, random: Random, shape: Shape) -> None:
    """Half of the larger orders need a pump, and there is one for every three of those a day."""
    orders = day["orders"]
    large = [each for each in orders if each.get("quantity", _LEAST_TO_PUMP) >= _LEAST_TO_PUMP]
    pumped = random.sample(large, ceil(len(large) / 2)) or orders[:1]
    for order in pumped:
        order.update(pump="boom", setup=random.choice((30, 45)), teardown=30)
    units = ceil(len(pumped) / shape.days / _PUMPED_ORDERS_A_PUMP)
    day["pumps"] = {"boom": min(limits.PUMPS, units)}


def add_tags(day: Fields, random: Random, shape: Shape) -> None:
    """A quarter of each plant's trucks have a conveyor, and a tenth of the orders need one."""
    for plant in day["plants"]:
        given = plant["vehicles"]
        items = [{"count": given}] if isinstance(given, int) else given
        trucks = [index for index, item in enumerate(items) for _ in range(item["count"])]
        chosen = random.sample(trucks, ceil(len(trucks) / 4))
        parts = (
            item | part
            for index, item in enumerate(items)
            for tagged in [chosen.count(index)]
            for part in ({"count": item["count"] - tagged}, {"count": tagged, "tags": [_TAG]})
        )
        plant["vehicles"] = [part for part in parts if part["count"]] or 0
    smallest = sorted(day["orders"], key=lambda order: order.get("quantity", 0))
    for order in random.sample(smallest[: ceil(shape.orders / 2)], ceil(shape.orders / 10)):
        order["needs"] = [_TAG]


def add_booked_times(day: Fields, random: Random, shape: Shape) -> None:
    """Three orders in ten come in on the day, from one to four hours before they are wanted."""
    for order in random.sample(day["orders"], ceil(shape.orders * 3 / 10)):
        order["booked"] = order["requested"] - random.randint(60, 240)
