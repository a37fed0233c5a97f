"""`generate`: a made-up scenario of a chosen kind and size."""

from collections.abc import Iterator
from math import isfinite
from random import Random

from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits
from cpsched.model.scenario import Scenario
from cpsched.verify.days import extras, like_trucks, real_fleets
from cpsched.verify.days.region import Shape

_KINDS = {
    "single": (like_trucks.single_loads, "single loads"),
    "pours": (like_trucks.pours, "pours"),
    "fleet": (real_fleets.fleet, "pours for a mixed fleet"),
    "stations": (real_fleets.stations, "pours from stations"),
}
KINDS = tuple(_KINDS)


def generate(
    orders: int,
    *,
    seed: int = 0,
    plants: int = 1,
    pours: bool = False,
    days: int = 1,
    fleet: float = 1.0,
    kind: str | None = None,
    pumps: bool = False,
    tags: bool = False,
    booked: bool = False,
) -> Scenario:
    """A realistic scenario of `orders` in all, shared evenly over `days`.

    The `kind` is `single` loads or `pours` on like trucks; pours for a `fleet` of three sizes that
    roams, with shifts, breaks and costs; or pours for a few trucks that load at `stations`.
    `pours=True` is short for `kind="pours"`. With several `plants`, each order may come from its
    four nearest. Bays and trucks are sized to one day's orders so that not all can be served on
    time; `fleet` multiplies the trucks.

    `pumps`, `tags` and `booked` add those fields to the day that the seed gives without them.
    """
    shape = Shape(orders, plants, days, fleet)
    if problems := list(_problems(shape, kind, pours)):
        raise InputError(problems)
    draw, words = _KINDS[kind or ("pours" if pours else "single")]
    day = draw(Random(f"day {seed}"), shape)
    for name, wanted, add in (
        ("pumps", pumps, extras.add_pumps),
        ("tags", tags, extras.add_tags),
        ("booked", booked, extras.add_booked_times),
    ):
        if wanted:
            add(day, Random(f"{name} {seed}"), shape)
    day["orders"] = [{"id": f"o{n}", **order} for n, order in enumerate(day["orders"], 1)]
    return Scenario.model_validate({"name": f"{orders} {words}, seed {seed}", **day})


def _problems(shape: Shape, kind: str | None, pours: bool) -> Iterator[Problem]:
    yards = kind == "stations"
    most = {"orders": limits.ORDERS, "plants": limits.PLANTS - yards, "days": limits.HORIZON_DAYS}
    for name, limit in most.items():
        if not 1 <= (count := getattr(shape, name)) <= limit:
            yield Problem(f"{count} is out of range", f"give 1 to {limit:,}", field=name)
    if not (isfinite(shape.fleet) and 0 < shape.fleet <= 1000):
        remedy = "give a factor above 0 and at most 1000, such as 1.5"
        yield Problem(f"{shape.fleet} cannot scale a fleet", remedy, field="fleet")
    if kind is not None and kind not in KINDS:
        yield Problem(f"{kind!r} is not a kind of day", f"choose {', '.join(KINDS)}", field="kind")
    elif pours and kind == "single":
        yield Problem("single loads are not pours", "leave out one of the two", field="pours")
