"""`quote`: when a new order can be promised."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from decimal import Decimal
from threading import Event
from typing import Any

from cpsched.dispatch.drafting import Draft
from cpsched.dispatch.new_orders import new_order_for, with_order
from cpsched.dispatch.offers import LOADS_THAT_MAY_MOVE, Offer, OfferedLoad
from cpsched.dispatch.openings import beyond
from cpsched.dispatch.reading import time_asked
from cpsched.dispatch.up_to_date import up_to_date
from cpsched.dispatch.what_if import Trial
from cpsched.model.base import Frozen
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.kinds import GivenEvent
from cpsched.model.events.reading import GivenTicket
from cpsched.model.events.times import working_span
from cpsched.model.live.state import State
from cpsched.model.money import exactly
from cpsched.model.order import Order
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.interface import control_for
from cpsched.solvers.problem.spans import Window

_SOON = 3 * 60
"""An order for so soon belongs to the day in hand, even past midnight."""
MINUTES_APART = 15
"""Further times on the same side are at least this far apart, so that each is a real choice."""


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
    scenario: Scenario | State,
    plan: Plan,
    order: Order | Mapping[str, Any] | str,
    *,
    now: int | str | None = None,
    at: int | str | None = None,
    like: str | None = None,
    events: Iterable[GivenEvent] = (),
    tickets: Iterable[GivenTicket] | None = None,
    count: int = 3,
    time_limit: float = 1.5,
    workers: int | None = None,
    stop: Event | None = None,
) -> Quote:
    """The nearest times at which a new order can be served without dropping any other.

    Up to `count` times move nobody; on each side of the request, one more may move others. Fields
    or text get those of the order that it is `like`, and the scenario's defaults; `requested` may
    be `now`. With `at`, only that time is tried. Nothing that started before `now` moves. `events`
    and `tickets` are as for `replan`; the plan is first repaired if they upset it. When time is up
    or `stop` is set, only the nearest free times are given.
    """
    control = control_for(time_limit, workers, stop=stop)
    if count < 1:
        raise InputError(Problem(f"{count} is too few", "give 1 or more", field="count"))
    day, totals = up_to_date(scenario, plan, now, events, tickets, control)
    new = new_order_for(day, order, like)
    grown = with_order(day, new)
    if not (grown.fleet_features or day.state.noise):
        # The interval model suits so few loads, and the other techniques take too long to import.
        control = replace(control, technique="intervals")
    trial = Trial(day.what_if(grown), new.id, control, LOADS_THAT_MAY_MOVE)
    if new.plus and not trial.openings.nearest(trial.window, 1):
        trial = Trial(day.what_if(grown, [new.id]), new.id, control, LOADS_THAT_MAY_MOVE)
    desk = _Desk(trial, totals.value, day.state.base, known_until(day.state))
    window = trial.window
    if at is not None:
        time = time_asked(day.state, at, "at")
        trial = trial if window[0] <= time <= window[1] else desk.asked_for(time)
        window = time, time
    if window[0] > desk.limit:
        why = f"the orders after {day.scenario.show_time(desk.limit)} are not known"
        return Quote(
            order=new.id,
            requested=new.requested,
            now=day.now,
            offers=(),
            alternatives=(),
            reason=why,
            proved=True,
        )
    target = min(max(new.requested, window[0]), window[1])
    sides = {1: (target, window[1]), -1: (window[0], target - 1)}
    first = trial.openings.nearest(sides[1], 1)
    if first and first.arrivals[0] == target:  # a minute sooner would be no real choice
        sides[-1] = window[0], target - MINUTES_APART
    offers, free = desk.nearest_free(trial, sides, count)
    reason, alternatives = None, []
    if not offers:
        reason = trial.reason(None if at is None else window)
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


def known_until(state: State) -> int:
    """The end of the last day that has orders, or of a night's work that runs on past it."""
    day, _ = state.base.clock_at(max((x.requested for x in state.first_orders.values()), default=0))
    midnight = state.base.minute_at(max(day, 0) + 1, 0)
    return max(midnight - 1, working_span(state.orders.values())[1], (state.now or 0) + _SOON)


def _nearest(offer: Offer) -> tuple[int, Decimal]:
    return abs(offer.minutes_late), -offer.gain


class _Desk:
    """Turns trials of one order into offers. The plan is worth `value` without it, and no other
    time is offered that is past the `limit`."""

    def __init__(self, trial: Trial, value: Decimal, scenario: Scenario, limit: int) -> None:
        self.trial, self.value, self.scenario, self.limit = trial, value, scenario, limit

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

    def nearest_free(
        self, trial: Trial, sides: dict[int, Window], count: int
    ) -> tuple[list[Offer], dict[int, int]]:
        """Up to `count` offers that move nobody, and the nearest such time on each side.

        Checking an offer takes longer than finding it, so only those that are listed are checked.
        """
        windows, asked, offers = dict(sides), self.trial.order.requested, list[Offer]()
        found = {side: x for side in sides if (x := trial.openings.nearest(sides[side], side))}
        nearest: dict[int, int] = {}
        while times := {side: x.arrivals[0] for side, x in found.items()}:
            side = min(times, key=lambda each: abs(times[each] - asked))
            is_tied = bool(offers) and abs(times[side] - asked) == abs(offers[-1].minutes_late)
            if len(offers) >= count and not is_tied:
                break
            if side in nearest and trial.out_of_time():
                del found[side]
                continue
            made, step = trial.draft(trial.others | {trial.key: found.pop(side)}), 1
            if made:
                offers.append(self._offer(trial, made))
                nearest.setdefault(side, times[side])
                step = MINUTES_APART
            elif trial.out_of_time():
                nearest.setdefault(side, times[side])
            (low, high), further = windows[side], times[side] + side * step
            windows[side] = (further, high) if side > 0 else (low, further)
            if following := trial.openings.nearest(windows[side], side):
                found[side] = following
        return sorted(offers, key=_nearest)[:count], times | nearest

    def outside(self, window: Window) -> Iterator[Offer]:
        for side in (1, -1):
            if served := self.trial.elsewhere(beyond(window, side, self.limit), side):
                time = served.arrivals[0]
                trial = self.asked_for(time)
                if made := trial.free((time, time), 1):
                    yield self._offer(trial, made)

    def moving(
        self, trial: Trial, sides: dict[int, Window], free: dict[int, int]
    ) -> tuple[list[Offer], bool]:
        """On each side, the nearest time if others move, where that beats the nearest free one."""
        offers: list[Offer] = []
        proved, target = True, sides[1][0]
        for side, (low, high) in sides.items():
            if target in (free.get(1), *(offer.time for offer in offers)):
                break
            if side in free:
                nearer = free[side] - side
                low, high = (low, nearer) if side > 0 else (nearer, high)
            if low <= high:
                found = trial.nearest((low, high), side, share=0.45 if side > 0 else 0.8)
                offers += [self._offer(trial, found.made)] if found.made else []
                proved &= found.proved
        return offers, proved

    def _offer(self, trial: Trial, made: Draft) -> Offer:
        own, orders = made.future[trial.name], trial.day.scenario.orders
        changed = (k for k, placed in made.schedule.items() if trial.others.get(k) != placed)
        loads = (each for key in sorted(changed) for each in made.future[orders[key].id])
        with exactly():
            gain = made.totals.value - self.value
        offer = Offer(
            time=own[0].arrival,
            minutes_late=own[0].arrival - self.trial.order.requested,
            plant=own[0].plant,
            arrivals=tuple(each.arrival for each in own),
            gain=gain,
            moves=trial.moves(made),
            order=trial.order,
            loads=tuple(OfferedLoad(**each._asdict()) for each in loads),
            now=trial.day.now,
        )
        offer._asked = self.scenario, trial.day.running
        return offer
