"""When an order could arrive beside the loads that stay put. Finding out takes no search."""

from collections.abc import Callable
from decimal import Decimal

from cpsched.model.order import Order
from cpsched.model.parsing.spelling import DAY
from cpsched.solvers.problem import first_loads
from cpsched.solvers.problem.attempts import Attempt, attempts
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Placement
from cpsched.solvers.problem.pour_fitting import PourFitting
from cpsched.solvers.problem.spans import Window
from cpsched.solvers.problem.vacancies import Vacancies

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
    """`taken` is the day with the loads that stay put held, and no job.

    On like trucks every opening is found. On a real fleet some may be missed, and only the shifts
    that meet some order's window are known.
    """

    def __init__(
        self,
        compiler: Compiler,
        taken: CompiledProblem,
        order: Order,
        hurry: Callable[[], bool] = bool,
    ) -> None:
        self.compiler, self.order, self.hurry = compiler, order, hurry
        self.free = Vacancies(taken)
        self.attempts = in_reach(compiler, self.free.occupancy, order)
        now = compiler.state.now
        self._notice = (
            now + order.notice if order.status == "will-call" and now is not None else None
        )

    def nearest(self, window: Window, side: int) -> Placement | None:
        """The soonest (side +1) or latest (-1) first arrival, from the plant that costs least."""
        low, high = window = self._with_notice(window)
        if self.compiler.roster:
            fitting = self.fitting(window)
            return fitting.earliest(window) if side > 0 else fitting.latest(window)
        found = []
        for attempt in self.attempts:
            arrivals = attempt.earliest((low, high)) if side > 0 else attempt.latest((low, high))
            if arrivals:
                found.append(Placement.at(attempt.source, arrivals))
                low, high = (low, arrivals[0]) if side > 0 else (arrivals[0], high)
        return min(found, key=lambda x: (side * x.arrivals[0], self._cost(x)), default=None)

    def is_ruled_out(self, window: Window) -> bool:
        """Whether it is certain that the order cannot arrive in the window."""
        if not self.compiler.roster:
            return self.nearest(window, 1) is None
        job = self.fitting(self._with_notice(window)).job
        can_load = any(first_loads.bay_windows(self.free.occupancy, each) for each in job.sources)
        return not can_load or bool(first_loads.pump_clashes(self.free.occupancy, job))

    def fitting(self, window: Window) -> PourFitting:
        """For a real fleet: the order's pour, with its first load in that window."""
        job = self.compiler.arriving(self.compiler.keys[self.order.id], window)
        return PourFitting(self.free, job, self.hurry)

    def _with_notice(self, window: Window) -> Window:
        return window if self._notice is None else (max(window[0], self._notice), window[1])

    def _cost(self, placed: Placement) -> Decimal:
        """What sets pours with the same first arrival apart: their length and their driving."""
        length = placed.arrivals[-1] - placed.arrivals[0]
        driving = sum(mode.driving for mode in placed.modes)
        return self.order.gap_penalty * length + self.order.travel_cost * driving
