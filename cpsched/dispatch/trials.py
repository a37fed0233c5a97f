"""Try one order in a plan: beside the others, by moving them, or at their expense."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch.drafting import Draft, NoVehicleError, draft
from cpsched.dispatch.openings import Openings, in_reach
from cpsched.dispatch.putting_back import put_back
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.rest import Future, Rest, as_planned, at_time, through_last_breach, worthless
from cpsched.dispatch.state import Day
from cpsched.model import rules
from cpsched.model.base import Frozen
from cpsched.model.errors import InfeasibleError, LimitError
from cpsched.model.objective import Objective
from cpsched.model.order import Order, Step
from cpsched.model.plant import Plant
from cpsched.solvers.interface import Aim, Control, Goal, Outcome
from cpsched.solvers.problem.data import Span

FEWEST_MOVES = Ranking(("changes", Objective.VALUE))
MOST_VALUE = Ranking((Objective.VALUE, "changes"))

_LEAST_SECONDS = 0.1


class Move(Frozen):
    """Another order that makes room. Its first load still to start `was` to arrive then."""

    order: str
    was: int
    time: int
    plant: str
    loads: int


class Found(NamedTuple):
    """A trial's checked plan, if it found one, and whether that result is proved.

    `most` bounds the plan's value, where a bound is known.
    """

    made: Draft | None
    proved: bool
    most: Decimal | None = None


class Trial:
    """One order of a day whose running plan is sound. At most `reach` other loads may move."""

    def __init__(self, day: Day, name: str, control: Control, reach: int) -> None:
        self.day, self.name, self.control, self.reach = day, name, control, reach
        self.order = day.orders[name]
        self.others = {other: each for other, each in as_planned(day).items() if other != name}

    def variant(self, order: Order | None = None, plant: Plant | None = None) -> "Trial":
        """The same trial with the order, or one plant, altered."""
        day = self.day
        orders = day.orders | {self.name: order or self.order}
        plants = day.plants | ({plant.id: plant} if plant else {})
        changed = {"orders": tuple(orders.values()), "plants": tuple(plants.values())}
        scenario = day.scenario.model_copy(update=changed)
        return Trial(Day(scenario, day.running), self.name, self.control, self.reach)

    @property
    def window(self) -> Span:
        pin = self.order.pin
        return (pin.time, pin.time) if pin and pin.time is not None else self.order.window

    @cached_property
    def alone(self) -> Rest:
        """The order, with everything else as holds."""
        return Rest(self.day, self.others, only=[self.name])

    @cached_property
    def openings(self) -> Openings:
        return Openings(self.alone.scenario, self.alone.scenario.orders[0], self.alone.holds)

    def conceivable(self, window: Span) -> bool:
        """Whether the order could arrive in the window if no other were still to come."""
        scenario = self.alone.scenario
        return bool(Openings(scenario, scenario.orders[0], self.day.holds()).nearest(window, 1))

    def free(self, window: Span, side: int) -> Draft | None:
        """The soonest (side +1) or latest (-1) arrival in the window that moves nobody."""
        low, high = window
        while served := self.openings.nearest((low, high), side):
            try:
                return draft(self.day, {**self.others, self.name: served})
            except NoVehicleError:
                first = served.arrivals[0]
                low, high = (first + 1, high) if side > 0 else (low, first - 1)
        return None

    def nearest(self, window: Span, side: int, share: float) -> Found:
        """As `free`, but others may move inside their windows; the fewest do."""
        low, high = window
        if not self.conceivable(window):
            return Found(None, True)
        minute = (Step(rate=Decimal(1)),)
        distance = {
            "value": Decimal(high - low + 1),
            "early_penalty": minute,
            "late_penalty": minute,
        }
        target = low if side > 0 else high

        def recast(order: Order) -> Order:
            plain = worthless(order)
            own = order.id == self.name
            return plain.model_copy(update={**distance, "requested": target}) if own else plain

        rest, whole = self._rest(window, self.others, target)
        found = self._search(rest, [Objective.VALUE], share * 0.6, recast)
        future = rest.future(put_back(rest, found.assignments))
        if self.name not in future:
            return Found(None, whole and found.bounds[0] == 0)
        time = future[self.name].arrivals[0]
        proved = whole and found.bounds[0] == high - low + 1 - abs(time - target)
        made = self.fit((time, time), FEWEST_MOVES, share * 0.6, future, target).made
        return Found(made, proved and made is not None)

    def fit(
        self,
        window: Span,
        ranking: Ranking,
        share: float,
        start: Future | None = None,
        near: int | None = None,
    ) -> Found:
        """The best plan that serves the order in the window and drops no other."""
        if not self.conceivable(window):
            return Found(None, True)
        rest, whole = self._rest(window, start or self.others, near)
        serving = Goal("serving it", served={self.name: Decimal(1)})
        if start is None:  # ranking the ways to leave it out would be time lost
            found = self._search(rest, [serving], share * 0.6)
            start = rest.future(put_back(rest, found.assignments))
            if self.name not in start:
                return Found(None, whole and found.bounds[0] == 0)
            rest, _ = self._rest(window, start, near)
        found = self._search(rest, [serving, *ranking.aims(rest)], share * 0.6)
        return self._found(rest, whole, ranking, replace(found, bounds=found.bounds[1:]))

    def force(
        self, window: Span, ranking: Ranking, share: float, start: Draft | None = None
    ) -> Found:
        """The best plan that serves the order in the window, whatever must give way.

        It is no worse than `start`, a plan from `fit`.
        """
        if not self.conceivable(window):
            return Found(None, True)
        rest, whole = self._rest(window, start.future if start else self.others, None, True)
        try:
            found = self._search(rest, ranking.aims(rest), share)
        except InfeasibleError:
            return Found(None, whole)
        except LimitError:
            return Found(None, False)
        return self._found(rest, whole, ranking, found)

    def moves(self, made: Draft) -> tuple[Move, ...]:
        moves = []
        for name, was in self.others.items():
            if (new := made.future.get(name)) and new != was:
                pairs = zip(was.arrivals, new.arrivals, strict=True)
                moved = [(a, b) for a, b in pairs if a != b or was.plant != new.plant]
                before, after = moved[0]
                moves.append(
                    Move(order=name, was=before, time=after, plant=new.plant, loads=len(moved))
                )
        return tuple(moves)

    def _found(self, rest: Rest, whole: bool, ranking: Ranking, found: Outcome) -> Found:
        try:
            made = draft(self.day, rest.future(found.assignments))
        except NoVehicleError:
            return Found(None, False)
        ceilings = ranking.ceilings(rest, made, found.assignments, found.bounds)
        points, value = ranking.points(self.day, made), ranking.ranks.index(Objective.VALUE)
        if not whole or points[:value] != ceilings[:value]:
            return Found(made, False)
        return Found(made, points[value] == ceilings[value], ceilings[value])

    def _rest(
        self, window: Span, start: Future, near: int | None, may_drop: bool = False
    ) -> tuple[Rest, bool]:
        """What may be decided anew, and whether that is everything that could matter."""
        day, name = self.day, self.name
        candidates = [
            other
            for other in day.orders
            if other in self.others or (may_drop and other != name and other not in day.started)
        ]
        free = self._neighbours(candidates, self.order.requested if near is None else near)
        rest = Rest(day, start, only={name, *free})
        reach = {
            plant.id: self.order.travel(plant.id) for plant in in_reach(day.scenario, self.order)
        }
        own = {
            "required": may_drop,
            "pin": None,
            "outbound": {plant: travel[0] for plant, travel in reach.items() if travel},
        }
        orders = tuple(
            at_time(order, *window).model_copy(update=own)
            if order.id == name
            else order.model_copy(update={"required": order.required or not may_drop})
            for order in rest.scenario.orders
        )
        rest.scenario = rest.scenario.model_copy(update={"orders": orders})
        return rest, len(free) == len(candidates) and all(map(self._holds_its_pace, day.started))

    def _holds_its_pace(self, pour: str) -> bool:
        """Otherwise it stays as it was settled, though another way might suit the order better."""
        rest, due = self.others.get(pour), len(self.day.slots(pour))
        if rest is None:
            return due == 0
        return len(rest.arrivals) == due and not through_last_breach(self.day, rest)

    def _neighbours(self, candidates: Sequence[str], time: int) -> list[str]:
        """Those most likely to make room: they take or free a truck about when the order would."""
        day = self.day
        sizes = {
            n: len(self.others[n].arrivals) if n in self.others else day.orders[n].load_count
            for n in candidates
        }
        if sum(sizes.values()) <= self.reach:
            return list(candidates)
        trips = {
            p.id: rules.trip(self.order, p.id, time) for p in in_reach(day.scenario, self.order)
        }
        length = (self.order.load_count - 1) * self.order.least_step

        def distance(name: str) -> int:
            trip = trips[self.others[name].plant]
            away = min(
                max(since - moment, moment - since - length, 0)
                for load in day.waiting[name]
                for moment, since in (
                    (load.start, trip.start),
                    (load.back, trip.start),
                    (load.start, trip.back),
                )
            )
            return away + trip.deliver - trip.depart

        chosen, room = [], self.reach
        rivals = (n for n in candidates if n in self.others and self.others[n].plant in trips)
        for name in sorted(rivals, key=distance):
            if sizes[name] <= room:
                chosen.append(name)
                room -= sizes[name]
        return chosen

    def _search(
        self,
        rest: Rest,
        aims: Sequence[Aim],
        share: float,
        recast: Callable[[Order], Order] = lambda order: order,
    ) -> Outcome:
        from cpsched.solvers.fast.search import search  # slow, and free times need none

        seconds = max(_LEAST_SECONDS, share * self.control.remaining)
        control = replace(self.control, deadline=monotonic() + seconds)
        orders = tuple(map(recast, rest.scenario.orders))
        scenario = rest.scenario.model_copy(update={"orders": orders})
        return search(scenario, aims, control, start=rest.start, holds=rest.holds)
