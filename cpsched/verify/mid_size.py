"""Random scenarios of 15 to 60 orders, on which the fast solver has to branch and to search."""

from random import Random

from cpsched.model.scenario import Scenario
from cpsched.verify.days import generate
from cpsched.verify.random_days import day_fields
from cpsched.verify.random_fleets import fleet_day

_KINDS = ("rushes", "fleet rushes", "pours", "fleet", "single", "stations")
_ORDERS_A_RUSH = 5


def mid_size_scenario(seed: int, number: int) -> Scenario:
    """Like trucks and real fleets in turn.

    A third are a run of the small scenarios' rushes, with every field. The rest are `generate`'s.
    No order is required, since a conflict would end the search before it began.
    """
    random, kind = Random(f"mid-size trial {seed} {number}"), _KINDS[number % len(_KINDS)]
    orders, name = round(random.triangular(15, 60, 15)), f"mid-size {seed}/{number}"
    apart = random.choice([8, 12, 20])
    rushes = [420 + apart * rush for rush in range(orders // _ORDERS_A_RUSH)]
    if kind == "rushes":
        day = day_fields(random, rushes, paper=False, orders=orders, most_required=0)
        return Scenario.model_validate({"name": name, **day})
    if kind == "fleet rushes":
        return fleet_day(random, name, rushes, orders, may_require=False)
    has_extras = kind == "fleet"
    return generate(
        orders,
        seed=random.getrandbits(31),
        kind=kind,
        plants=random.choice([1, 2, 2, 3]),
        fleet=random.choice([0.6, 0.8, 1]),
        pumps=has_extras and random.random() < 0.5,
        tags=has_extras and random.random() < 0.5,
    ).model_copy(update={"name": name})
