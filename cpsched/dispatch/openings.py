"""When an order could arrive beside the loads that stay put. Finding out takes no search."""

from decimal import Decimal

from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.solvers.problem.attempts import Attempt, attempts
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Placement
from cpsched.solvers.problem.spans import Window

_HOURS_BACK = 4 * 60  # for a night shift, where midnight is no limit


def in_reach(compiler: Compiler, occupancy: Occupancy, order: Order) -> list[Attempt]:
    """The plants that may serve the order and are near enough for its shelf life, nearest first."""
    near = (each for each in attempts(compiler, occupancy, order) if not each.too_old)
    return sorted(near, key=lambda each: (each.source.outbound, each.site.number))


def beyond(window: Window, side: int) -> Window:
    """Where else a customer might agree to: up to a day later (+1), or earlier that day (-1)."""
    low, high = window
    return (
        (high + 1, high + DAY) if side > 0 else (min(low // DAY * DAY, low - _HOURS_BACK), low - 1)
    )


class Openings:
    def __init__(self, compiler: Compiler, occupancy: Occupancy, order: Order) -> None:
        self.order, self.attempts = order, in_reach(compiler, occupancy, order)
        now = compiler.state.now
        self._notice = (
            now + order.notice if order.status == "will-call" and now is not None else None
        )

    def nearest(self, window: Window, side: int) -> Placement | None:
        """The soonest (side +1) or latest (-1) first arrival, from the plant that costs least."""
        low, high = window
        low = low if self._notice is None else max(low, self._notice)
        found = []
        for attempt in self.attempts:
            arrivals = attempt.earliest((low, high)) if side > 0 else attempt.latest((low, high))
            if arrivals:
                found.append(Placement.at(attempt.source, arrivals))
                low, high = (low, arrivals[0]) if side > 0 else (arrivals[0], high)
        return min(found, key=lambda x: (side * x.arrivals[0], self._cost(x)), default=None)

    def _cost(self, placed: Placement) -> Decimal:
        """What sets pours with the same first arrival apart: their length and their driving."""
        length, driving = placed.arrivals[-1] - placed.arrivals[0], placed.modes[0].driving
        return self.order.gap_penalty * length + self.order.travel_cost * driving * len(
            placed.modes
        )
