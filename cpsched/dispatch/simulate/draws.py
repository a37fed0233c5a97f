"""What chance does in one run.

Each draw is keyed by what it is about, so every policy meets the same traffic, cancellations and
breakdowns whatever it decides: the method of common random numbers.
"""

from dataclasses import dataclass
from math import log, sqrt
from random import Random

from cpsched.model.order import Order
from cpsched.model.vehicle import TruckKey

_CANCELLED_WITHIN = 180
"""An order is cancelled up to this many minutes before its window opens."""
_REPAIR_MINUTES = (60, 180)


@dataclass(frozen=True)
class Draws:
    """`noise` is a duration's standard deviation over its mean. The others are chances a day."""

    seed: int = 0
    run: int = 1
    noise: float = 0.2
    cancellations: float = 0.03
    breakdowns: float = 0.02

    def minutes(self, usual: int, order: str, load: int, leg: str) -> int:
        """A log-normal time whose mean is the usual one."""
        if not usual or not self.noise:
            return usual
        variance = log(1 + self.noise**2)
        factor = self._about(order, load, leg).lognormvariate(-variance / 2, sqrt(variance))
        return max(1, round(usual * factor))

    def cancellation(self, order: Order, known_from: int) -> int | None:
        """When the customer cancels, if at all."""
        draw, opens = self._about(order.id, "cancel"), order.window[0]
        if draw.random() >= self.cancellations or known_from >= opens:
            return None
        return draw.randrange(max(known_from, opens - _CANCELLED_WITHIN), opens)

    def breakdown(self, truck: TruckKey, since: int, until: int) -> tuple[int, int] | None:
        """When the truck breaks down, if at all, and the minutes that its repair takes."""
        draw = self._about(*truck, "breakdown")
        if draw.random() >= self.breakdowns:
            return None
        return draw.randint(since, until), draw.randint(*_REPAIR_MINUTES)

    def _about(self, *subject: object) -> Random:
        return Random(repr((self.seed, self.run, *subject)))
