"""The plan's alerts, with what can be done about each, and plants and orders in trouble."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.model.alert import Alert
from cpsched.model.live.state import State
from cpsched.service.board.reading.loads import is_wasted, minute
from cpsched.service.board.reading.shapes import AlertRow, Choice, OrderRow, PlantRow

_TAKERS_OFFERED = 2
_URGENT = ("too-old", "wet", "short", "gap")
_TITLES = {
    "too-old": "Too old",
    "wet": "Wet load",
    "short": "Short",
    "gap": "Gap in pour",
    "other-plant": "Other plant",
    "stacking": "Queue on site",
}


def alert_rows(
    day: State, plants: Sequence[PlantRow], orders: Mapping[str, OrderRow]
) -> list[AlertRow]:
    """The urgent ones come first."""
    rows = [_row(day, alert, orders) for alert in day.plan.alerts]
    for place, row in enumerate(rows):  # one load may have several alerts
        row.choices = [x for x in row.choices if not any(x in y.choices for y in rows[:place])]
    rows += [*_plants_down(day, plants), *_left_out(day, orders)]
    return sorted(rows, key=lambda row: not row.is_urgent)


def _row(day: State, alert: Alert, orders: Mapping[str, OrderRow]) -> AlertRow:
    truck = day.names.id((alert.home, alert.vehicle)) if alert.home and alert.vehicle else None
    order = orders.get(alert.order or "")
    return AlertRow(
        kind=alert.kind,
        title=_TITLES.get(alert.kind, alert.kind.capitalize()),
        is_urgent=alert.kind in _URGENT,
        message=alert.message,
        order=order.id if order else None,
        truck=truck,
        plants=list(dict.fromkeys(filter(None, (alert.home, *(order.plants if order else ()))))),
        choices=list(_choices(day, alert, order)),
    )


def _choices(day: State, alert: Alert, order: OrderRow | None) -> Iterator[Choice]:
    if alert.kind == "unconfirmed" and order and order.status == "will-call":
        yield Choice(label="Confirm", event={"kind": "confirm", "order": order.id})
    if alert.kind == "call-in":
        truck = day.names.id((alert.home or "", alert.vehicle or ""))
        yield Choice(label="Is in", event={"kind": "clock-in", "vehicle": truck})
    own = day.trucks.get((alert.home or "", alert.vehicle or ""))
    load = own.loads[-1] if own and own.loads and alert.kind == "wet" else None
    if own is None or load is None or load.order != alert.order:
        return
    for taker in alert.takers[:_TAKERS_OFFERED]:
        event = {"kind": "divert", "ticket": load.ticket, "order": taker}
        yield Choice(label=f"Send to {taker}", event=event)
    if own.breakdown(minute(day)) and not is_wasted(day, load):
        report = {"kind": "ticket", "ticket": load.ticket}
        yield Choice(label="It is pouring", event=report | {"pour": minute(day)})
        yield Choice(label="Replace the load", event=report | {"status": "void"})


def _plants_down(day: State, plants: Sequence[PlantRow]) -> Iterator[AlertRow]:
    for plant in (plant for plant in plants if plant.is_down):
        back = plant.down_until
        until = "further notice" if back is None else day.scenario.show_time(back)
        yield AlertRow(
            kind="plant-down",
            title="Plant down",
            is_urgent=True,
            message=f"{plant.id} makes nothing until {until}",
            plants=[plant.id],
            choices=[Choice(label="Back up", event={"kind": "up", "plant": plant.id})],
        )


def _left_out(day: State, orders: Mapping[str, OrderRow]) -> Iterator[AlertRow]:
    """Those whose customers are still expecting them."""
    told = {alert.order for alert in day.plan.alerts}
    waiting = [
        order
        for order in orders.values()
        if order.state == "left-out" and order.window[1] >= minute(day) and order.id not in told
    ]
    for order in waiting:
        name = f"{order.id} ({order.label})" if order.label else order.id
        yield AlertRow(
            kind="left-out",
            title="Left out",
            is_urgent=False,
            message=f"{name}, for {day.scenario.show_time(order.requested)}: {order.reason}",
            order=order.id,
            plants=order.plants,
        )
