"""From an order to its `Pour`, where each truck has a route of its own."""

from collections.abc import Sequence
from decimal import ROUND_DOWN, Decimal
from fractions import Fraction

from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.risk import NO_MARGIN, Margin
from cpsched.solvers.problem.data import Resource
from cpsched.solvers.problem.fleet import TruckType
from cpsched.solvers.problem.jobs import Job, Pour, Source
from cpsched.solvers.problem.past import Underway
from cpsched.solvers.problem.portions import RESERVE_DUE, Carrier, Portions


def portions_of(
    order: Order,
    types: Sequence[TruckType],
    past: Underway | None,
    alike: bool = False,
    margin: Margin = NO_MARGIN,
) -> Portions:
    """How the order, or what is still due of it, divides into loads on these types of truck.

    Where the trucks are `alike`, each load still due keeps its own quantity.
    """
    able = {number: each for number, each in enumerate(types) if order.needs <= each.tags}
    with exactly():
        due = _first_split(order) if past is None else [each or Decimal(0) for each in past.due]
        amounts = [*due, order.load_size, order.min_load, order.quantity]
        amounts += [each.size for each in able.values()]
        places = max(0, *(-int(a.normalize().as_tuple().exponent) for a in amounts if a), 0)

        def whole(amount: Decimal | None) -> int | None:
            return None if amount is None else int(amount.scaleb(places))

        shares = tuple(whole(each) or 0 for each in due)
        unit = Decimal(1).scaleb(-places)
        fixed = order.loads is not None or order.quantity is None or (alike and bool(past))
        reserve = order.plus if past is None else past.reserve
        return Portions(
            first=(len(shares) if fixed else sum(shares)) or RESERVE_DUE,
            unit=unit,
            carriers={n: Carrier(whole(each.size), each.unload) for n, each in able.items()},
            shares=shares if fixed else None,
            load_size=whole(order.load_size),
            min_load=whole(order.min_load) or 0,
            unload=order.unload,
            pace=60 * Fraction(unit) / Fraction(order.rate) if order.rate else Fraction(0),
            spacing=order.spacing,
            reserve=(whole(order.quantity) or 0) if reserve else None,
            wait=margin.wait,
            first_wait=margin.next_wait,
        )


def _first_split(order: Order) -> list[Decimal]:
    """The whole quantity, or with `loads` each load's share of it."""
    count = order.loads or 1
    if order.quantity is None:
        return [Decimal(0)] * count
    even = order.quantity / count
    each = order.load_size or even.quantize(Decimal(10) ** min(-3, even.adjusted() - 3), ROUND_DOWN)
    last = order.quantity - each * (count - 1)
    return [*[each] * (count - 1), min(last, each) if order.loads and order.load_size else last]


def spacing_range(portions: Portions) -> tuple[int, int]:
    """No load of the pour has a least step outside these two."""
    least, most = portions.steps
    wait, first = portions.wait, portions.first_wait
    return max(0, least + min(0, first - wait)), most + max(wait, first)


def for_any_trucks(
    job: Job, pour: Pour, source: Source, slack: int, resources: Sequence[Resource]
) -> Source | None:
    """The source's limits, made wide enough for any choice of trucks."""
    (least, most), portions = spacing_range(pour.portions), pour.portions
    if not portions.carriers or not pour.returns:
        return None
    if source.mode.uses and not resources[source.mode.uses[0].resource].capacity:
        return None
    breach = job.started.breach if job.started else 0
    reach = pour.latest + (portions.most_loads() - 1) * (most + job.max_gap) + breach
    last = min(source.last, reach)
    source = source._replace(last=last, step=least, slack=most - least + slack)
    if source.barred and source.earliest <= source.latest:
        source = source._replace(earliest=source.barred.next_open(source.earliest, source.latest))
    later_loads = pour.split and max(source.ready, pour.earliest) <= last
    return source if source.earliest <= source.latest or later_loads else None
