"""Refusing a change to an order's field that another desk has changed meanwhile."""

from decimal import Decimal

from cpsched.model.live.state import State
from cpsched.service.refusals import Refusal
from cpsched.service.shapes import OrderAsSeen

_NOUNS = {"label": "job", "requested": "time", "loads": "number of loads"}


def check_unchanged(state: State, seen: OrderAsSeen) -> None:
    """Raises 409, with each such field's present value under `clashes`."""
    if (order := state.orders.get(seen.id)) is None:
        raise Refusal(409, f"order {seen.id} is no longer in the day", "take it as a new call")

    def shown(field: str, value: object) -> str:
        if field == "requested" and isinstance(value, int):
            return state.base.show_time(value)
        return f"{value:g}" if isinstance(value, float) else str(value or "none")

    clashes, words = {}, []
    for field, was in seen.model_dump(exclude_unset=True).items():
        now = order.load_count - order.plus if field == "loads" else getattr(order, field)
        now = float(now) if isinstance(now, Decimal) else now
        if (now or None) != (was or None):
            clashes[field] = now
            words += [f"{_NOUNS.get(field, field)} from {shown(field, was)} to {shown(field, now)}"]
    if clashes:
        message = f"someone else has changed {order.id}'s {' and '.join(words)}"
        raise Refusal(409, message, "check it, and save again", members={"clashes": clashes})
