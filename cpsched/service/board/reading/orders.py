"""Each order's progress: what is delivered, on the road and still due, and what comes next."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import get_args

from cpsched.model import rules
from cpsched.model.live.orders import like
from cpsched.model.live.state import State
from cpsched.model.live.timelines import OrderTimeline
from cpsched.model.order import Order
from cpsched.model.parsing.dates import NEVER
from cpsched.model.plan import Estimate
from cpsched.model.quantities import still_due
from cpsched.model.work import Load
from cpsched.service.board.reading.loads import minute, number, place_of
from cpsched.service.board.reading.shapes import OrderRow, OrderState

_RANKS = {state: rank for rank, state in enumerate(get_args(OrderState))}
_RANKS |= dict.fromkeys(("new", "will-call"), _RANKS["planned"])
_RANKS["paused"] = _RANKS["under-way"]
_PACE_WORTH_SHOWING = Decimal("0.1")


def order_rows(day: State, coming: Mapping[str, list[Load]], unit: str) -> list[OrderRow]:
    """Those left out come first until their window has gone, then those under way."""
    reasons = {entry.order: entry.reason for entry in day.plan.unserved}
    started = {load.order for load in day.plan.loads if load.ticket}
    paces = {each.order: _pace(each, unit, each.order in started) for each in day.plan.estimates}
    causes = {each.order: each.because for each in day.plan.changes if each.because}
    rows = [
        _row(day, pour, coming[x], reasons.get(x), paces.get(x, ""), causes.get(x, ""))
        for x, pour in day.pours.items()
    ]

    def turn(row: OrderRow) -> tuple[int, int]:
        is_missed = row.state == "left-out" and row.window[1] < minute(day)
        return _RANKS["hold" if is_missed else row.state], row.promised or row.requested

    return sorted(rows, key=turn)


def _row(
    day: State, pour: OrderTimeline, coming: list[Load], reason: str | None, pace: str, because: str
) -> OrderRow:
    order, made, record = pour.order, pour.made, day.record(pour.order.id)
    done = [load for load in made if day.timelines.has_done(load, "leave")]
    delivered, batched = _amount(order, done), _amount(order, made)
    whole = Decimal(order.load_count - order.plus) if order.quantity is None else order.quantity
    is_over = order.status == "cancelled" or (made and not still_due(order, made))
    due = Decimal(0) if is_over else max(whole - batched, Decimal(0))
    state = _state(order, made, coming, bool(due) or len(done) < len(made), reason)
    until = next((end for _, end in record.stops if minute(day) < end < NEVER), None)
    if record.is_finished:
        state = "done" if len(done) == len(made) else "under-way"
    elif until is not None or (made and state == "hold"):
        state = "paused"
    awaited = [x.deliver for x in (*made, *coming) if not day.timelines.has_done(x, "deliver")]
    return OrderRow(
        id=order.id,
        label=order.label or "",
        mix=order.named("mix"),
        details={key: text for key, text in order.shown_details.items() if text},
        place=place_of(order),
        state=state,
        status=order.status,
        plants=_plants(day, order, [*made, *coming]),
        requested=order.requested,
        window=order.window,
        promised=record.promise,
        quantity=number(order.quantity),
        plus=order.plus,
        rate=number(order.rate),
        spacing=order.spacing,
        pace=pace if state in ("under-way", "paused") else "",
        paused_until=until,
        released_as=record.released_as,
        because=because,
        delivered=float(delivered),
        on_road=float(batched - delivered),
        due=float(due),
        next_arrival=min(awaited, default=None),
        minutes_late=_minutes_late(day, order, [*made, *coming]),
        reason=reason if state == "left-out" else None,
        resizing=_resizing(order),
    )


def _amount(order: Order, loads: Sequence[Load]) -> Decimal:
    if order.quantity is None:
        return Decimal(len(loads))
    return sum(((x.quantity or Decimal(0)) - (x.returned or 0) for x in loads), Decimal(0))


def _pace(estimate: Estimate, unit: str, has_started: bool) -> str:
    rate, ordered = estimate.rate, estimate.ordered_rate
    if not rate or not ordered or abs(rate - ordered) < ordered * _PACE_WORTH_SHOWING:
        return ""
    verb = "placing" if has_started else "usually places"
    return f"{verb} {rate:.0f} {unit}/h, ordered {ordered:.0f}"


def _state(
    order: Order, made: Sequence[Load], coming: Sequence[Load], is_open: bool, reason: str | None
) -> OrderState:
    if order.status in ("hold", "cancelled"):
        return "hold" if order.status == "hold" else "cancelled"
    if made:
        return "under-way" if is_open or coming else "done"
    if coming:
        return "will-call" if order.status == "will-call" else "planned"
    return "new" if reason is None else "left-out"


def _plants(day: State, order: Order, loads: Sequence[Load]) -> list[str]:
    """Those that make its loads or, if it has none, those that could."""
    possible = (plant.id for plant in day.scenario.plants if order.travel(plant.id))
    return list(dict.fromkeys(load.plant for load in loads)) or list(possible)


def _minutes_late(day: State, order: Order, loads: Sequence[Load]) -> int:
    """Counted from the promised time, if the customer was given one."""
    if not loads:
        return 0
    first = min(load.deliver for load in loads)
    if (promised := day.record(order.id).promise) is not None:
        return first - promised if first - promised > day.scenario.on_time_within else 0
    return 0 if rules.on_time(day.scenario, order, first) else max(first - order.requested, 0)


def _resizing(order: Order) -> dict[str, float]:
    """An order with a whole `value` or a count of `loads` would keep them at any quantity."""
    fixed = {"unit_value": order.value, "load_size": order.loads}
    keys = [key for key, x in fixed.items() if x is not None and getattr(order, key) is None]
    if order.quantity is None or not keys:
        return {}
    fields = like(order, {})
    return {key: float(fields[key]) for key in keys}
