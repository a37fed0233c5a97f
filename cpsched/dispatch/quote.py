"""`quote`: when a new order can be promised."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any

from pydantic import PrivateAttr

from cpsched.dispatch.asking import checked_totals, control_for, objectives_of, time_of
from cpsched.dispatch.bounding import finished, loose_ceiling
from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.left_out import unserved
from cpsched.dispatch.openings import beyond
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.rest import at_time
from cpsched.dispatch.state import Day
from cpsched.dispatch.trials import Move, Trial
from cpsched.model.base import Frozen
from cpsched.model.errors import InputError, Problem
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.parsing.spelling import Amount
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.problem.data import Span

MINUTES_APART = 15
"""Further times on the same side are at least this far apart, so that each is a real choice."""

_LOADS_THAT_MAY_MOVE = 24


class Offer(Frozen):
    """A first arrival that can be promised, and what the plan's value would gain by it."""

    time: int
    minutes_late: int
    plant: str
    arrivals: tuple[int, ...]
    gain: Amount
    moves: tuple[Move, ...]
    _day: Day = PrivateAttr()
    _made: Draft = PrivateAttr()

    def accept(self) -> tuple[Scenario, Plan]:
        """The scenario with the order in it, and a checked plan that keeps this promise."""
        day = self._day
        ranking = Ranking(objectives_of(day.running))
        ceilings = [loose_ceiling(day, rank) for rank in ranking.ranks]
        return day.scenario, finished(day, self._made, ranking, ceilings)


class Quote(Frozen):
    """`offers` are in the order's window: first those that move nobody, each kind nearest first.

    If none there moves nobody, `reason` says why, and `alternatives` are the nearest that do
    outside it. `proved` is whether moving others could bring no time nearer than those offered.
    """

    order: str
    requested: int
    now: int | None
    offers: tuple[Offer, ...]
    alternatives: tuple[Offer, ...]
    reason: str | None
    proved: bool


def quote(
    scenario: Scenario,
    plan: Plan,
    order: Order | Mapping[str, Any] | str,
    *,
    now: int | str | None = None,
    at: int | str | None = None,
    count: int = 3,
    time_limit: float = 1.5,
    workers: int | None = None,
) -> Quote:
    """The nearest times at which a new order can be served without dropping any other.

    Up to `count` times move nobody; on each side of the request, one more may move others. Fields
    or text get the scenario's defaults. With `at`, only that time is tried. Nothing that started
    before `now` moves.
    """
    # The interval model suits so few loads, and the other routes take too long to import.
    control = replace(control_for(time_limit, workers), route="intervals")
    if count < 1:
        raise InputError(Problem(f"{count} is too few", "give 1 or more", field="count"))
    new = _new_order(order, scenario)
    value = checked_totals(scenario, plan).value
    minute = None if now is None else time_of(now, scenario, "now")
    grown = scenario.model_copy(update={"orders": (*scenario.orders, new)})
    trial = Trial(Day(grown, plan, minute), new.id, control, _LOADS_THAT_MAY_MOVE)
    desk = _Desk(trial, value)
    window = trial.window
    if at is not None:
        time = time_of(at, scenario, "at")
        trial = trial if window[0] <= time <= window[1] else desk.asked_for(time)
        window = time, time
    target = min(max(new.requested, window[0]), window[1])
    sides = {1: (target, window[1]), -1: (window[0], target - 1)}
    later = list(islice(desk.free(trial, sides[1], 1), count))
    if later and later[0].time == target:  # a minute sooner would be no real choice
        sides[-1] = window[0], target - MINUTES_APART
    free = {1: later, -1: list(islice(desk.free(trial, sides[-1], -1), count))}
    offers = sorted(free[1] + free[-1], key=_nearest)[:count]
    reason, alternatives = None, []
    if not offers:
        narrowed = trial if at is None else trial.variant(at_time(trial.order, *window))
        reason = unserved(narrowed.day, trial.others, [new.id])[0].reason
        alternatives = sorted(desk.outside(window), key=_nearest)
    moving, proved = desk.moving(trial, sides, free)
    return Quote(
        order=new.id,
        requested=new.requested,
        now=trial.day.now,
        offers=(*offers, *sorted(moving, key=_nearest)),
        alternatives=tuple(alternatives),
        reason=reason,
        proved=proved,
    )


def _new_order(given: Order | Mapping[str, Any] | str, scenario: Scenario) -> Order:
    from cpsched.files.plans import json_text
    from cpsched.files.scenarios import read_order

    if isinstance(given, Mapping):
        given = json_text(dict(given))
    order = read_order(given, scenario) if isinstance(given, str) else given
    if any(order.id == other.id for other in scenario.orders):
        message = f"the scenario already has an order {order.id}"
        raise InputError(Problem(message, "give a new id, or ask explain about it", field="id"))
    plants = [plant.id for plant in scenario.plants]
    named = [*order.outbound] if isinstance(order.outbound, dict) else []
    if unknown := [name for name in named if name not in plants]:
        message = f"there is no plant {unknown[0]}"
        raise InputError(Problem(message, f"choose from {', '.join(plants)}", field="outbound"))
    return order


def _nearest(offer: Offer) -> tuple[int, Decimal]:
    return abs(offer.minutes_late), -offer.gain


class _Desk:
    """Turns trials of one order into offers. The plan is worth `value` without it."""

    def __init__(self, trial: Trial, value: Decimal) -> None:
        self.trial, self.value = trial, value

    def asked_for(self, time: int) -> Trial:
        """The trial if the customer agrees to that time: the request and its window move there."""
        order = self.trial.order
        shift = time - order.requested
        fields = {"requested": time}
        fields |= {
            n: t + shift for n in ("earliest", "latest") if (t := getattr(order, n)) is not None
        }
        pinned = order.pin and order.pin.time is not None
        pin = order.pin.model_copy(update={"time": time}) if order.pin and pinned else order.pin
        return self.trial.variant(order.model_copy(update={**fields, "pin": pin}))

    def free(self, trial: Trial, window: Span, side: int) -> Iterator[Offer]:
        low, high = window
        while made := trial.free((low, high), side):
            offer = self._offer(trial, made)
            yield offer
            further = offer.time + side * MINUTES_APART
            low, high = (further, high) if side > 0 else (low, further)

    def outside(self, window: Span) -> Iterator[Offer]:
        for side in (1, -1):
            if served := self.trial.openings.nearest(beyond(window, side), side):
                time = served.arrivals[0]
                yield from self.free(self.asked_for(time), (time, time), 1)

    def moving(
        self, trial: Trial, sides: dict[int, Span], free: dict[int, list[Offer]]
    ) -> tuple[list[Offer], bool]:
        """On each side, the nearest time if others move, where that beats the nearest free one."""
        offers: list[Offer] = []
        proved, target = True, sides[1][0]
        for side, (low, high) in sides.items():
            if any(offer.time == target for offer in (*free[1], *offers)):
                break
            if free[side]:
                nearer = free[side][0].time - side
                low, high = (low, nearer) if side > 0 else (nearer, high)
            if low <= high:
                found = trial.nearest((low, high), side, share=0.45 if side > 0 else 0.8)
                offers += [self._offer(trial, found.made)] if found.made else []
                proved &= found.proved
        return offers, proved

    def _offer(self, trial: Trial, made: Draft) -> Offer:
        served = made.future[trial.name]
        with exactly():
            gain = made.totals.value - self.value
        offer = Offer(
            time=served.arrivals[0],
            minutes_late=served.arrivals[0] - self.trial.order.requested,
            plant=served.plant,
            arrivals=served.arrivals,
            gain=gain,
            moves=trial.moves(made),
        )
        offer._day, offer._made = trial.day, made
        return offer
