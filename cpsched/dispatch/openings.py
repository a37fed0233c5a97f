"""When an order could arrive beside the loads that stay put. Finding out takes no search."""

from cpsched.model.order import Order
from cpsched.model.parsing.dates import DAY
from cpsched.solvers.problem import first_loads
from cpsched.solvers.problem.attempts import Attempt, attempts
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.fitting import fitting
from cpsched.solvers.problem.hurry import Hurry, never
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Job, Placement
from cpsched.solvers.problem.spans import UNBOUNDED, Window
from cpsched.solvers.problem.vacancies import Vacancies

_HOURS_BACK = 4 * 60  # for a night shift, where midnight is no limit


def in_reach(compiler: Compiler, occupancy: Occupancy, order: Order) -> list[Attempt]:
    """The plants that may serve the order and are near enough for its shelf life, nearest first."""
    near = (each for each in attempts(compiler, occupancy, order) if not each.too_old)
    return sorted(near, key=lambda each: (each.source.outbound, each.site.number))


def beyond(window: Window, side: int, limit: int = UNBOUNDED) -> Window:
    """Where else a customer might agree to: up to a day later (+1), or earlier that day (-1)."""
    low, high = window
    if side > 0:
        return high + 1, min(high + DAY, limit)
    return min(low // DAY * DAY, low - _HOURS_BACK), min(low - 1, limit)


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
        hurry: Hurry = never,
    ) -> None:
        self.compiler, self.order, self.hurry = compiler, order, hurry
        self.free = Vacancies(taken)
        self.attempts = in_reach(compiler, self.free.occupancy, order)
        now = compiler.state.now
        self._notice = (
            now + order.notice if order.status == "will-call" and now is not None else None
        )

    def nearest(self, window: Window, side: int) -> Placement | None:
        """The soonest (side +1) or latest (-1) first arrival."""
        window = self._with_notice(window)
        found = fitting(self.free, self.job(window), self.hurry)
        return found.earliest(window) if side > 0 else found.latest(window)

    def is_ruled_out(self, window: Window) -> bool:
        """Whether it is certain that the order cannot arrive in the window."""
        window = self._with_notice(window)
        if (found := fitting(self.free, job := self.job(window))).is_exact:
            return found.earliest(window) is None
        can_load = any(first_loads.bay_windows(self.free.occupancy, each) for each in job.sources)
        return not can_load or bool(first_loads.pump_clashes(self.free.occupancy, job))

    def job(self, window: Window) -> Job:
        """The order's job, with its first load in that window."""
        return self.compiler.arriving(self.compiler.keys[self.order.id], window)

    def _with_notice(self, window: Window) -> Window:
        return window if self._notice is None else (max(window[0], self._notice), window[1])
