"""The ways of dispatching that start from the morning's plan."""

from collections.abc import Iterator
from functools import partial
from threading import Event

from cpsched.dispatch.replan.api import is_repaired, replan
from cpsched.dispatch.simulate.following import Follower
from cpsched.dispatch.simulate.rule_of_thumb import RuleOfThumb
from cpsched.dispatch.simulate.yard import Command, Yard
from cpsched.model.events.tickets import TicketEvent
from cpsched.model.live.state import State
from cpsched.model.parsing.dates import NEVER
from cpsched.model.plan import Plan

_PATIENCE = 3
"""A load that is held up for this many minutes calls for a new plan."""
_CLOSE_ENOUGH = 0.005
"""A replan stops once it is proved to be within this share of the best."""
LONG_SEARCH = 10
"""The morning's plan and an idle search get this many times the limit of a replan."""
_BETWEEN_IDLE_SEARCHES, _FREEZE = 60, 15


class MorningSequence:
    """The morning's plan is followed. What it lacks or has lost goes by the rule of thumb."""

    def __init__(self, morning: Plan) -> None:
        self._follower, self._rule = Follower(morning), RuleOfThumb()

    def commands(self, yard: Yard) -> Iterator[Command]:
        yield from self._follower.commands(yard)
        yield from self._rule.commands(yard, self._follower.pours.get, self._follower.next_need)


class Replanning:
    """The latest plan is followed. As in the service, every firm order is booked.

    It is made again at any news of an order or a breakdown, when a load is held up, and otherwise
    `every` so many minutes while there is work on the road. A day so large that those replans are
    repairs is also reshuffled once an hour, as the service does in idle time.
    """

    def __init__(self, morning: Plan, every: int, seconds: float, seed: int, stop: Event) -> None:
        self.plan, self.replans = morning, 0
        self._every, self._seconds, self._seed, self._stop = every, seconds, seed, stop
        self._follower, self._seen, self._last = Follower(morning), 0, -NEVER
        self._state: State | None = None
        self._last_idle = -NEVER

    def commands(self, yard: Yard) -> Iterator[Command]:
        if self._is_due(yard) and not self._stop.is_set():
            state = self._state or State(yard.scenario, ticketed=True).with_all_booked()
            self._state = state = state.after(yard.events[self._seen :], now=yard.now)
            search = partial(
                replan, state, gap=_CLOSE_ENOUGH, workers=1, seed=self._seed, stop=self._stop
            )
            driven = self.plan.model_copy(update={"transfers": tuple(yard.transfers)})
            self.plan = search(driven, yard.now, time_limit=self._seconds)
            if yard.now >= self._last_idle + _BETWEEN_IDLE_SEARCHES and is_repaired(state, driven):
                seconds, self._last_idle = LONG_SEARCH * self._seconds, yard.now
                self.plan = search(
                    self.plan, yard.now, time_limit=seconds, reshuffle=True, freeze=_FREEZE
                )
            self._follower, self._seen, self._last = Follower(self.plan), len(yard.events), yard.now
            self.replans += 1
        yield from self._follower.commands(yard)

    def _is_due(self, yard: Yard) -> bool:
        news = yard.events[self._seen :]
        is_due = (
            any(not isinstance(event, TicketEvent) for event in news)
            or yard.now >= self._follower.held_up + _PATIENCE
            or (yard.now >= self._last + self._every and (bool(news) or _is_working(yard)))
            or (not self.replans and bool(self.plan.unserved))
        )
        return is_due and any(map(yard.is_open, yard.orders))


def _is_working(yard: Yard) -> bool:
    return any(status.jobs for status in yard.trucks.values())
