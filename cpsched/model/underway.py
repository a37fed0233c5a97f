"""The contract's rules for a day under way: what is left of a pour, and when it may come."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from cpsched.model import rules
from cpsched.model.money import divide_up, exactly
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.quantities import delivered
from cpsched.model.quantities import still_due as still_due
from cpsched.model.scenario import Scenario
from cpsched.model.work import Load

_SHARE_PLACES = 6


def value_forgone(order: Order, loads: Sequence[Load]) -> Decimal:
    """The undelivered share of the order's value, to a millionth where it does not divide."""
    if not still_due(order, loads):
        return Decimal(0)
    with exactly():
        if order.quantity is None:
            whole, done = Decimal(order.load_count - order.plus), Decimal(len(loads))
        else:
            whole, done = order.quantity, delivered(order, loads)
        forgone = order.full_value * (whole - done) / whole
        exact = Fraction(order.full_value) * Fraction(whole - done) / Fraction(whole)
        return forgone if forgone == exact else round(forgone, _SHARE_PLACES)


def may_change_plant(scenario: Scenario, order: Order, made: Sequence[Load], now: int) -> bool:
    """Whether the rest of a started pour may come from any plant, whatever its `split` says.

    It may if it has had loads from two plants already, or if its plant may not serve it, or is
    down or shut at some time before the pour would end at its slowest pace.
    """
    plant = next((each for each in scenario.plants if each.id == made[0].plant), None)
    if plant is None or not order.travel(plant.id) or any(x.plant != plant.id for x in made):
        return True
    last = made[-1]
    step = rules.least_step(order, last.leave - last.begins) + order.max_gap
    loads = len(still_due(order, made))
    if order.quantity and order.load_size is None and order.loads is None and last.quantity:
        loads = divide_up(max(order.quantity - delivered(order, made), Decimal(0)), last.quantity)
    end = max(now, rules.next_arrival(order, last), order.window[0]) + loads * step
    return loads > 0 and not rules.is_open(scenario, plant, now, end)


def not_before(order: Order, made: Sequence[Load], put_off_at: int) -> int:
    """The soonest that the site wants another load.

    That is when the window opens, unless tickets show that the crew has taken a load sooner. A load
    that was taken before the order was put off shows nothing.
    """
    opens = order.window[0]
    return -NEVER if any(x.ticket and put_off_at <= x.begins < opens for x in made) else opens
