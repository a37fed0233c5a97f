"""What noise is expected to cost an order: in gaps, in expired loads and in lateness.

Times are taken to be lognormal about the expected ones. Each figure is a whole number of the
order's `unit` of money, so that the search and the checker add up the same amounts.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property, lru_cache
from math import erfc, exp, hypot, log, pi, sqrt
from statistics import median_low
from typing import NamedTuple

from cpsched.model.money import exactly, loads_for
from cpsched.model.noise import Noise
from cpsched.model.order import Order
from cpsched.model.quantities import unloading
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import Truck

SHORTEST_BREACH = 10
"""A pour that waits no longer than this costs no `breach_cost`, whatever its `max_gap`."""
NEXT_GAP_BENDS = range(0, 41, 4)
_BREACH_SHARE = 0.2
_TO_SET_OUT = 2
"""The deviation, in minutes, of when a load leaves its plant."""
_LEAST_TRUCK_MINUTE = 1 / 1500
"""A truck's minute is worth at least this share of a load, even where nobody is paid by it."""
LONGEST_WAIT = 30
_TENT = (0.221, 0.103, 0.033)
"""The normal loss function, as hinges at 1, 2 and 3 times three quarters of a deviation."""
_GRID = [(z / 2, exp(-z * z / 8) / sqrt(8 * pi)) for z in range(-8, 9)]
"""Points of the standard normal distribution, with their weights."""


class Usual(NamedTuple):
    """An order's usual load: from its nearest plant, or the one that it comes from, on a truck of
    middling size. `step` is the minutes that the crew spends on it."""

    quantity: Decimal | None
    loads: int
    lead: int
    out: int
    back: int
    unloading: int
    step: int


def usual_load(scenario: Scenario, order: Order, plant: str | None = None) -> Usual:
    ways = {x.id: way for x in scenario.plants if (way := order.travel(x.id))}
    if plant not in ways:
        plant = min(ways, key=ways.__getitem__, default="")
    (out, back), truck = ways.get(plant, (0, 0)), scenario.usual_trucks.get(plant, Truck("", ""))
    quantity, loads = order.quantity, order.load_count - order.plus
    if quantity and order.loads is None:
        size = min(filter(None, (quantity, order.load_size, truck.size)))
        quantity, loads = size, loads_for(quantity, size)
    elif quantity:
        quantity = quantity / loads
    minutes = unloading(order, truck, quantity)
    step = minutes if order.spacing is None else order.spacing
    return Usual(quantity, loads, (order.making(plant) or 0) + out, out, back, minutes, step)


def load_value(order: Order, usual: Usual) -> Decimal:
    """What a full load is worth."""
    if usual.quantity and order.quantity:
        return abs(order.full_value) * usual.quantity / order.quantity
    return abs(order.full_value) / usual.loads


def breach_cost(order: Order, usual: Usual) -> Decimal:
    """What is lost each time that the order's pour waits too long."""
    stated = order.breach_cost
    return Decimal(str(_BREACH_SHARE)) * load_value(order, usual) if stated is None else stated


class Risk:
    """`order` has the times that are expected, and `shelf_life` is the one that was stated.
    `crew` is how unsure its crew's pace still is, if tickets have shown some of it."""

    def __init__(
        self,
        scenario: Scenario,
        order: Order,
        noise: Noise,
        shelf_life: int | None,
        crew: float | None = None,
        plant: str | None = None,
    ) -> None:
        self._order, self._life = order, shelf_life
        self._usual = usual = usual_load(scenario, order, plant)
        self._drive, self._unload = float(noise.drive), float(noise.unload)
        self.load_value = float(load_value(order, usual))
        self._breach = float(breach_cost(order, usual))
        scale = max(self.load_value, self._breach) or 100
        self.unit = Decimal(1).scaleb(Decimal(scale).adjusted() - 4)
        paid = median_low(truck.time_cost for truck in scenario.truck_kinds or [Truck("", "")])
        self._minute = max(float(paid), _LEAST_TRUCK_MINUTE * scale)
        self._crew = self._crew_unknown(float(noise.crew)) if crew is None else crew
        # The crew's work that is still to do when a load is batched, beyond one load of it.
        self._ahead = min(usual.lead, max(0, usual.loads - 2) * usual.step) / 2
        self._expiries: dict[tuple[int, int, int], int] = {}
        self._gaps: dict[int, int] = {}

    @cached_property
    def wait(self) -> int:
        """The minutes by which a later load should arrive ahead of its turn: as many as save more
        in gaps than they cost in the truck's time and the load's age (the newsvendor's rule)."""
        usual, unit = self._usual, float(self.unit)
        most = min(LONGEST_WAIT, usual.step // 2 + usual.step // 4)
        if self._life is not None:
            most = min(most, self._life - usual.lead - usual.unloading)

        def cost(wait: int) -> float:
            expiry = self.expiry(usual.lead, usual.out, wait + usual.unloading)
            return self._waiting(wait) + self._minute * wait + expiry * unit

        wait = 0
        while wait < most and cost(wait + 1) < cost(wait):
            wait += 1
        return wait

    @property
    def in_hand(self) -> int:
        """The minutes that a truck is left free after a load: one deviation of its drive back."""
        return round(self._drive * self._usual.back)

    def gap(self, wait: int) -> int:
        """Of the crew waiting for a later load that is planned to arrive so long ahead."""
        if wait not in self._gaps:
            self._gaps[wait] = self._units(self._waiting(wait))
        return self._gaps[wait]

    @cached_property
    def gap_rate(self) -> int:
        """What each minute of a planned gap adds, beyond `gap_penalty`. The true cost rises ever
        faster, and this is its mean rise up to `max_gap`."""
        minutes = min(max(self._order.max_gap, SHORTEST_BREACH), 2 * LONGEST_WAIT)
        rise = (self._waiting(self.wait - minutes) - self._waiting(self.wait)) / minutes
        return max(0, self._units(rise - float(self._order.gap_penalty)))

    def next_gap(self, wait: int, gap: int) -> int:
        """The same for the next load of a pour under way, which is also planned `gap` minutes
        after its turn. This is the one about to be batched, so it has the true curve, drawn
        straight between `NEXT_GAP_BENDS`."""
        step = NEXT_GAP_BENDS.step

        def at(minutes: int) -> int:
            planned = float(self._order.gap_penalty) * minutes
            return self._units(max(0, self._waiting(wait - minutes) - planned) / step)

        low = min(gap, NEXT_GAP_BENDS[-1]) // step * step
        along = gap - low if low < NEXT_GAP_BENDS[-1] else 0
        return at(low) * (step - along) + at(low + step) * along

    def expiry(self, lead: int, out: int, stay: int) -> int:
        """Of a load outlasting its shelf life. It is batched `lead` minutes before it arrives,
        driven for `out` of those, and planned to `stay` so long at the site."""
        if self._life is None or not stay:
            return 0
        if (key := (lead, out, stay)) not in self._expiries:
            ahead = min(lead / 2, (self._usual.loads - 1) * self._usual.step / 2)
            work, room = stay + ahead, self._life - lead + ahead
            spread = hypot(self._crew, self._unload * stay / work, self._drive * out / work)
            sigma = sqrt(log(1 + spread**2)) or 1e-9
            chance = _above(log(room / work) / sigma + sigma / 2) if room > 0 else 1
            self._expiries[key] = self._units(chance * self._worth(stay))
        return self._expiries[key]

    def lateness(self, late: int) -> int:
        """Of a first load that is planned to be so many minutes late, or early if negative, being
        later than that, and of its crew standing idle for it."""
        since, until, rise = self._ramp
        idle = rise * (min(max(late, since), until) - since)
        return idle + sum(rate * max(0, reach - abs(late - at)) for at, reach, rate in self._tents)

    @property
    def bends(self) -> set[int]:
        """`lateness` is a straight line between these."""
        corners = (at + side * reach for at, reach, _ in self._tents for side in (-1, 0, 1))
        return {*corners, *self._ramp[:2]}

    def money(self, units: int) -> Decimal:
        with exactly():
            return units * self.unit

    @cached_property
    def _ramp(self) -> tuple[int, int, int]:
        """Where the order minds lateness, a crew that waits long for its first load is a breach
        too. The chance of that rises from the first minute to the second, at that rate."""
        paid = (step.after for step in self._order.late_penalty if step.rate)
        if (free := next(paid, None)) is None:
            return 0, 0, 0
        reach = round(1.5 * hypot(self._drive * self._usual.out, _TO_SET_OUT))
        limit = max(free, SHORTEST_BREACH)
        return limit - reach, limit + reach, self._units(self._breach / (2 * reach))

    @cached_property
    def _tents(self) -> Sequence[tuple[int, int, int]]:
        """Noise rounds off each corner at which the late penalty rises."""
        order, before, tents = self._order, 0.0, []
        reach = round(0.75 * self._drive * self._usual.out)
        for step in order.late_penalty if reach else ():
            rate = float(step.rate * abs(order.full_value) / 100 if step.share else step.rate)
            for nth, share in enumerate(_TENT if rate > before else (), 1):
                tents.append((step.after, nth * reach, self._units(share * (rate - before))))
            before = rate
        return tents

    def _crew_unknown(self, spread: float) -> float:
        """Over a pour that has not begun. Only the loads that are batched before the first has
        been poured know nothing of the crew."""
        usual = self._usual
        blind = min(1, (2 + usual.lead / max(1, usual.step)) / usual.loads)
        known = 1 / hypot(1 / spread, sqrt(2) / self._unload) if spread and self._unload else 0
        return sqrt(blind * spread**2 + (1 - blind) * known**2)

    def _waiting(self, wait: int) -> float:
        order, usual = self._order, self._usual
        work = usual.step + self._ahead
        spread = hypot(self._crew, self._unload * sqrt(usual.step / work)) if work else 0
        limit = max(order.max_gap, SHORTEST_BREACH)
        minutes, chance = _shortfall(work, spread, self._drive * usual.out, wait, limit)
        return float(order.gap_penalty) * minutes + self._breach * chance

    def _worth(self, stay: int) -> float:
        """A load that stays longer than usual, at a given rate, is that much larger."""
        order = self._order
        if not (order.rate and order.quantity):
            return self.load_value
        quantity = min(filter(None, (order.quantity, order.load_size, order.rate * stay / 60)))
        return abs(float(order.full_value * quantity / order.quantity))

    def _units(self, money: float) -> int:
        return round(money / float(self.unit))


class Margin(NamedTuple):
    """An order's loads arrive `wait` minutes ahead of their turn, but for the next one to start,
    which has `next_wait`. After each, its truck has so many minutes `in_hand`."""

    wait: int = 0
    next_wait: int = 0
    in_hand: int = 0
    risk: Risk | None = None


NO_MARGIN = Margin()


def _above(z: float) -> float:
    return erfc(z / sqrt(2)) / 2


@lru_cache(maxsize=20_000)
def _shortfall(
    work: float, spread: float, drive: float, wait: int, limit: int
) -> tuple[float, float]:
    """How long a crew is expected to wait for a load, and the chance that it is past the limit.

    The crew has so many minutes of `work` left, and the drive has that deviation in minutes.
    """
    sigma = sqrt(log(1 + spread**2))
    blur = max(hypot(drive, work * sigma / 8), 1e-9)  # it also smooths the grid
    minutes = chance = 0.0
    for z, weight in _GRID:
        mean = (work * (1 - exp(sigma * z - sigma**2 / 2)) - wait) / blur
        minutes += weight * blur * (mean * _above(-mean) + exp(-(mean**2) / 2) / sqrt(2 * pi))
        chance += weight * _above(limit / blur - mean)
    return minutes, chance
