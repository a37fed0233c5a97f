"""What chance does in one run.

Each draw is keyed by what it is about, so every policy meets the same traffic, cancellations and
breakdowns whatever it decides: the method of common random numbers.
"""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from math import log, sqrt
from random import Random

from cpsched.model.noise import Noise
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import TruckKey

_CANCELLED_WITHIN = 180
"""An order is cancelled up to this many minutes before its window opens."""
_REPAIR_MINUTES = (60, 180)
_EXACT = Noise(drive=Decimal(0), unload=Decimal(0), crew=Decimal(0))


@dataclass(frozen=True)
class Draws:
    """`noise` is three spreads, or one for drives and unloadings, or None for the scenario's.

    `cancellations` and `breakdowns` are chances a day.
    """

    seed: int = 0
    run: int = 1
    noise: Noise | float | None = None
    cancellations: float = 0.03
    breakdowns: float = 0.02

    def on(self, scenario: Scenario) -> "Draws":
        """The same draws, with the scenario's spreads where these give none."""
        stated = _EXACT if scenario.noise == "none" else scenario.noise
        return replace(self, noise=self._over(stated or Noise()))

    @cached_property
    def spreads(self) -> Noise:
        return self._over(Noise())

    def _over(self, stated: Noise) -> Noise:
        if self.noise is None or isinstance(self.noise, Noise):
            return self.noise or stated
        share = Decimal(str(self.noise))
        return stated.model_copy(update={"drive": share, "unload": share}) if share else _EXACT

    def minutes(self, usual: float, order: str, load: int, leg: str) -> int:
        """A log-normal time whose mean is the usual one. The `leg` is out, pour or back."""
        spread = self.spreads.unload if leg == "pour" else self.spreads.drive
        return max(1, round(usual * self._factor(spread, order, load, leg))) if usual else 0

    def pace(self, order: str) -> float:
        """How many times as long as stated the order's crew takes, all through its pour."""
        return self._factor(self.spreads.crew, order, "crew")

    def _factor(self, spread: Decimal, *subject: object) -> float:
        if not spread:
            return 1
        variance = log(1 + float(spread) ** 2)
        return self._about(*subject).lognormvariate(-variance / 2, sqrt(variance))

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
