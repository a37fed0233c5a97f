"""A time that can be promised, and the scenario and plan that keep the promise."""

from typing import Any

from pydantic import PrivateAttr

from cpsched.dispatch.asking import checked_totals, objectives_of
from cpsched.dispatch.drafting import Draft, NoVehicleError, draft
from cpsched.dispatch.moves import Move
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.state import RunningDay
from cpsched.model.base import Frozen
from cpsched.model.decisions import Decision
from cpsched.model.errors import InfeasibleError, InputError, Problem
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import Amount
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.greedy import what_fits


class OfferedLoad(Frozen):
    """A load as an offer has it. With no `vehicle`, any of the trucks of plant `home` will do."""

    order: str
    arrival: int
    plant: str
    home: str
    to: str
    vehicle: str | None = None


class Offer(Frozen):
    """A first arrival that can be promised, and what the plan's value would gain by it.

    `order` is the new order on the offer's terms, and `loads` are its loads and those of every
    order that changes. With `now` they are all that is needed to accept an offer read from JSON.
    """

    time: int
    minutes_late: int
    plant: str
    arrivals: tuple[int, ...]
    gain: Amount
    moves: tuple[Move, ...]
    order: Order | None = None
    loads: tuple[OfferedLoad, ...] = ()
    now: int | None = None
    _made: tuple[RunningDay, Draft] | None = PrivateAttr(None)

    def accept(
        self, scenario: Scenario | None = None, plan: Plan | None = None
    ) -> tuple[Scenario, Plan]:
        """The scenario with the order in it, and a checked plan that keeps this promise.

        An offer that was read from JSON needs the `scenario` and the `plan` to add it to. Raises
        InfeasibleError if it no longer fits them.
        """
        if scenario is not None and plan is not None:
            day, made = self._added_to(scenario, plan)
        elif self._made and scenario is None and plan is None:
            day, made = self._made
        else:
            message = "the offer does not hold the day that it was made for"
            raise InputError(Problem(message, "call accept(scenario, plan)", field="offer"))
        ranking = Ranking(objectives_of(day.running))
        bounds = ranking.trivial_bounds(day)
        return day.scenario, ranking.finished(day, made, [None] * len(bounds), bounds)

    def __eq__(self, other: Any) -> bool:
        """Offers are equal if their fields are, whether or not they hold their day."""
        return isinstance(other, Offer) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash((self.time, self.plant, self.arrivals, self.gain, self.moves))

    def _added_to(self, scenario: Scenario, plan: Plan) -> tuple[RunningDay, Draft]:
        if self.order is None or not self.loads:
            message = "it lacks its order or its loads"
            raise InputError(Problem(message, "give it whole, as quote made it", field="offer"))
        name = self.order.id
        if any(order.id == name for order in scenario.orders):
            message = f"the scenario already has an order {name}"
            raise InputError(Problem(message, "accept an offer only once", field="offer"))
        checked_totals(scenario, plan)
        now = max((each for each in (self.now, plan.now) if each is not None), default=None)
        grown = scenario.model_copy(update={"orders": (*scenario.orders, self.order)})
        day = RunningDay(grown, plan, now)
        running = day.as_planned()
        offered = day.compiler.schedule(Decision(**dict(load)) for load in self.loads)
        own, schedule = day.compiler.keys[name], running | offered
        known = len(offered) == len({load.order for load in self.loads})
        if known and own in offered and offered.keys() - {own} <= running.keys():
            problem = day.compiler.problem(map(day.compiler.job, schedule))
            if len(what_fits(problem, schedule)) == len(schedule):
                try:
                    return day, draft(day, schedule)
                except NoVehicleError:
                    pass
        show = scenario.show_time(self.time)
        raise InfeasibleError(f"order {name} no longer fits at {show}; quote it again", [name])
