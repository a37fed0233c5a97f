"""A time that can be promised, and the events and the plan that keep the promise."""

from collections.abc import Iterable
from typing import Any

from pydantic import PrivateAttr

from cpsched.dispatch.arguments import objectives_of
from cpsched.dispatch.claims import claimed, with_reasons
from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.moves import Move
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.reading import day_at
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.dispatch.up_to_date import up_to_date
from cpsched.dispatch.what_if import FEWEST_MOVES, Trial
from cpsched.model.base import Frozen
from cpsched.model.decisions import Decision
from cpsched.model.errors import InfeasibleError, InputError, Problem
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.orders import OrderEvent, Promise
from cpsched.model.events.reading import GivenTicket
from cpsched.model.live.orders import fields_of
from cpsched.model.live.state import State
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import Amount
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import control_for

LOADS_THAT_MAY_MOVE = 24
_SECONDS = 1.5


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
    _asked: tuple[Scenario, Plan] | None = PrivateAttr(None)

    def events(self, at: int | None = None) -> tuple[OrderEvent, Promise]:
        """The `order` and `promise` events that accept the offer, at that time or else its own."""
        order = self._whole_order()
        at = next(time for time in (at, self.now, 0) if time is not None)
        return (
            OrderEvent(at=at, order=fields_of(order)),
            Promise(at=at, order=order.id, time=self.time),
        )

    def accept(
        self,
        scenario: Scenario | State | None = None,
        plan: Plan | None = None,
        *,
        now: int | str | None = None,
        events: Iterable[GivenEvent] = (),
        tickets: Iterable[GivenTicket] | None = None,
    ) -> tuple[Scenario, Plan]:
        """The scenario with the order in it, and a checked plan that keeps this promise.

        The plan carries the offer's `events`, so it also holds for the scenario as it was. An offer
        that was read from JSON needs the `scenario` and the `plan` to add it to; the other
        arguments are as for `replan`. Raises InfeasibleError if the offer no longer fits.
        """
        if scenario is None and plan is None and self._asked:
            scenario, plan = self._asked
        if scenario is None or plan is None:
            message = "the offer does not hold the day that it was made for"
            raise InputError(Problem(message, "call accept(scenario, plan)", field="offer"))
        order, (day, made) = self._whole_order(), self._added(scenario, plan, now, events, tickets)
        if made is None:
            when = day.scenario.show_time(self.time)
            message = f"order {order.id} no longer fits at {when}; quote it again"
            raise InfeasibleError(message, [order.id])
        ranking, base = Ranking(objectives_of(plan)), day.state.base
        accepted = claimed(day, ranking, made, {}, ranking.trivial_bounds(day))
        accepted = with_reasons(accepted, day, made.schedule)
        return base.model_copy(update={"orders": (*base.orders, order)}), accepted

    def fits(
        self,
        scenario: Scenario | State,
        plan: Plan,
        *,
        now: int | str | None = None,
        events: Iterable[GivenEvent] = (),
        tickets: Iterable[GivenTicket] | None = None,
    ) -> bool:
        """Whether `accept` would take the offer, with the day as it is now."""
        return self._added(scenario, plan, now, events, tickets)[1] is not None

    def __eq__(self, other: Any) -> bool:
        """Offers are equal if their fields are, whether or not they hold their day."""
        return isinstance(other, Offer) and self.__dict__ == other.__dict__

    def __hash__(self) -> int:
        return hash((self.time, self.plant, self.arrivals, self.gain, self.moves))

    def _whole_order(self) -> Order:
        if self.order is None or not self.loads:
            message = "it lacks its order or its loads"
            raise InputError(Problem(message, "give it whole, as quote made it", field="offer"))
        return self.order

    def _added(
        self,
        scenario: Scenario | State,
        plan: Plan,
        now: int | str | None,
        events: Iterable[GivenEvent],
        tickets: Iterable[GivenTicket] | None,
    ) -> tuple[RestOfDay, Draft | None]:
        """The day with the order in it, and the plan that serves it at the offer's time, if any.

        The loads that were offered are tried first, then any others that move nobody. Other orders
        are moved afresh only if the offer moved some.
        """
        name, control, news = self._whole_order().id, control_for(_SECONDS, None), list(events)
        if now is None and self.now is not None:
            latest = day_at(scenario, plan, events=news, tickets=tickets).now
            now = self.now if latest is None else max(latest, self.now)
        before = up_to_date(scenario, plan, now, news, tickets, control).day
        if name in before.orders:
            message = f"the scenario already has an order {name}"
            raise InputError(Problem(message, "accept an offer only once", field="offer"))
        state = before.state.after(self.events(before.now)).at(before.now, before.running)
        day, window = RestOfDay.as_it_stands(state), (self.time, self.time)
        days = [day, day.what_if(state.scenario, [name])] if day.orders[name].plus else [day]
        for day in days:
            trial = Trial(day, name, control, LOADS_THAT_MAY_MOVE)
            made = trial.as_decided([Decision(**dict(load)) for load in self.loads])
            if made := made or trial.free(window, 1):
                break
        return day, made or (trial.fit(window, FEWEST_MOVES, 0.8).made if self.moves else None)
