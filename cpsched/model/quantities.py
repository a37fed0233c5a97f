"""What each load of an order carries, and how long it takes to unload."""

from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal
from itertools import count, islice
from typing import NamedTuple

from cpsched.model.money import divide_up, exactly, is_rounding, loads_for
from cpsched.model.order import Order
from cpsched.model.vehicle import Truck
from cpsched.model.work import Load


class Filling(NamedTuple):
    """How an order fills a row of trucks.

    The first `needed` trucks carry what is due, and `is_complete` if that is all of it. Any later
    truck has the amount None: the first of those is the `plus` load, if the order has one.
    """

    amounts: list[Decimal | None]
    needed: int
    is_complete: bool


def fill(
    order: Order, trucks: Sequence[Truck], made: Sequence[Load] = (), rounds: bool = True
) -> Filling:
    """Fill the trucks in their order of arrival, after the started loads in `made`.

    Each carries the least of what is still due, its size and `load_size`, or less so as to leave
    `min_load`. Unless `rounds` is false, a remainder under 1% of the load before it is not sent.
    With `loads`, or with no quantity, the trucks have no say: see `suits`.
    """
    if order.quantity is None or order.loads is not None:
        due = list(_firm_loads_due(order, made).values())
        amounts, is_complete = due[: len(trucks)], len(due) <= len(trucks)
    else:
        amounts = []
        with exactly():
            rest = order.quantity - delivered(order, made, rounds)
            for truck in trucks:
                if rest > 0:
                    amounts.append(amount := _next_load(order, rest, truck.size, rounds))
                    rest -= rest if rounds and is_rounding(rest - amount, amount) else amount
        is_complete = rest <= 0
    return Filling(amounts + [None] * (len(trucks) - len(amounts)), len(amounts), is_complete)


def carried(
    order: Order, trucks: Sequence[Truck], made: Sequence[Load] = ()
) -> list[Decimal | None]:
    """What each of the trucks carries, in their order of arrival, after the started loads.

    It is None for the `plus` load, and for every load of an order that has no quantity.
    """
    return fill(order, trucks, made).amounts


def finishes(order: Order, trucks: Sequence[Truck], made: Sequence[Load] = ()) -> bool:
    """Whether these are all the loads that the order still needs, with none to spare.

    They include the `plus` load, which may be left out once the pour is under way.
    """
    _, needed, is_complete = fill(order, trucks, made)
    spare = len(trucks) - needed
    return is_complete and (spare == order.plus or (bool(made) and not spare))


def suits(order: Order, truck: Truck, quantity: Decimal | None) -> bool:
    """Whether the truck has the tags that the order needs, and room for that quantity."""
    has_room = quantity is None or truck.size is None or quantity <= truck.size
    return has_room and order.needs <= truck.tags


def unloading(order: Order, truck: Truck, quantity: Decimal | None) -> int:
    """A load's minutes at the site. The `plus` load, with None, takes as long as a full one."""
    if truck.unload is not None:
        return truck.unload
    if order.rate is None or order.quantity is None:
        return order.unload
    if quantity is None:
        quantity = min(filter(None, (truck.size, order.load_size, order.quantity)))
    with exactly():
        return order.unload + divide_up(60 * quantity, order.rate)


def quantities(order: Order) -> list[Decimal | None]:
    """What to batch in each load on trucks of no limit. The `plus` load comes last, as None."""
    return [*_firm_quantities(order), *[None] * order.plus]


def still_due(order: Order, made: Sequence[Load]) -> dict[int, Decimal | None]:
    """The number and quantity of each load that the order needs besides these, on large trucks.

    If it was resized after they were batched, it needs the rest of its quantity. Once a load is
    made the `plus` load is optional, and is left out.
    """
    return _firm_loads_due(order, made) if made else dict(enumerate(quantities(order), 1))


def delivered(order: Order, loads: Sequence[Load], rounds: bool = True) -> Decimal:
    """What the loads carry in all. One that does not say carries what is usual for its number.

    If the last leaves only rounding, they count as carrying the whole order. What was brought
    back does not count, unless it is what the crew did not need of the order's last load.
    """
    amounts = [load.quantity for load in loads]
    if None in amounts:
        usual = dict(enumerate(_firm_quantities(order), 1))
        amounts = [usual.get(x.load) if x.quantity is None else x.quantity for x in loads]
    with exactly():
        known = [*filter(None, amounts)]
        total = sum(known, Decimal(0)) - sum(load.returned or 0 for load in loads[:-1])
        if rounds and order.quantity and known and is_rounding(order.quantity - total, known[-1]):
            return max(total, order.quantity)
        is_whole = order.quantity is not None and total >= order.quantity
        return total if is_whole or not loads else total - (loads[-1].returned or 0)


def _next_load(order: Order, due: Decimal, size: Decimal | None, rounds: bool = True) -> Decimal:
    amount = min(filter(None, (due, size, order.load_size)))
    if rounds and is_rounding(due - amount, amount):
        return amount
    leaves_too_little = 0 < due - amount < order.min_load
    if leaves_too_little and due - order.min_load >= order.min_load and order.loads is None:
        return due - order.min_load
    return amount


def _firm_quantities(order: Order) -> list[Decimal | None]:
    """Full loads and then the rest, or an even split."""
    loads = order.load_count - order.plus
    if order.quantity is None:
        return [None] * loads
    with exactly():
        each = order.load_size
        if each is None:
            even = order.quantity / loads
            each = even.quantize(Decimal(10) ** min(-3, even.adjusted() - 3), ROUND_DOWN)
        if loads == 1:
            return [min(order.quantity, each) if order.load_size else order.quantity]
        last_two = order.quantity - each * (loads - 2)
        last_but_one = _next_load(order, last_two, each)
        last = last_two - last_but_one
        return [*[each] * (loads - 2), last_but_one, min(last, order.load_size or last)]


def _firm_loads_due(order: Order, made: Sequence[Load]) -> dict[int, Decimal | None]:
    planned = dict(enumerate(_firm_quantities(order), 1))
    taken = {load.load for load in made}
    numbers = (number for number in count(1) if number not in taken)
    left = len(planned) - len(made)
    if order.quantity is None or all(
        load.load in planned and load.quantity in (None, planned[load.load]) and not load.returned
        for load in made
    ):
        return {number: planned[number] for number in islice(numbers, max(0, left))}
    with exactly():
        rest = order.quantity - delivered(order, made)
    if order.load_size is not None:
        left = loads_for(rest, order.load_size)
    elif order.loads is None:
        left = 1
    elif rest > 0 and any(load.ticket for load in made):
        left = max(left, loads_for(rest, max(filter(None, planned.values()))))
    if rest <= 0 or left <= 0:
        return {}
    remainder = order.model_copy(update={"quantity": rest, "loads": order.loads and left})
    return dict(zip(numbers, _firm_quantities(remainder), strict=False))
