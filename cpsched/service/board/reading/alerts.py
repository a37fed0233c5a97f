"""The plan's alerts, with what can be done about each, and plants and orders in trouble."""

from collections.abc import Iterator, Mapping, Sequence

from cpsched.model.plan import Alert
from cpsched.service.board.reading.shapes import AlertRow, Choice, OrderRow, PlantRow
from cpsched.service.board.reading.snapshot import Snapshot

_TAKERS_OFFERED = 2
_URGENT = ("too-old", "wet", "short", "gap")
_TITLES = {
    "too-old": "Too old",
    "wet": "Wet load",
    "short": "Short",
    "gap": "Gap in pour",
    "other-plant": "Other plant",
}


def alert_rows(
    day: Snapshot, plants: Sequence[PlantRow], orders: Mapping[str, OrderRow]
) -> list[AlertRow]:
    """The urgent ones come first."""
    rows = [_row(day, alert, orders) for alert in day.plan.alerts]
    rows += [*_plants_down(day, plants), *_left_out(day, orders)]
    return sorted(rows, key=lambda row: not row.is_urgent)


def _row(day: Snapshot, alert: Alert, orders: Mapping[str, OrderRow]) -> AlertRow:
    truck = day.truck_id((alert.home, alert.vehicle)) if alert.home and alert.vehicle else None
    order = orders.get(alert.order or "")
    return AlertRow(
        kind=alert.kind,
        title=_TITLES.get(alert.kind, alert.kind.capitalize()),
        is_urgent=alert.kind in _URGENT,
        message=alert.message,
        order=order.id if order else None,
        truck=truck,
        plants=list(dict.fromkeys(filter(None, (alert.home, *(order.plants if order else ()))))),
        choices=list(_choices(day, alert, truck, order)),
    )


def _choices(
    day: Snapshot, alert: Alert, truck: str | None, order: OrderRow | None
) -> Iterator[Choice]:
    if alert.kind == "unconfirmed" and order and order.status == "will-call":
        yield Choice(label="Confirm", event={"kind": "confirm", "order": order.id})
    on_board = [
        load.ticket
        for load in day.live.history
        if load.order == alert.order and day.truck_id(load.truck) == truck
    ]
    for taker in alert.takers[:_TAKERS_OFFERED] if on_board else ():
        event = {"kind": "ticket", "ticket": on_board[-1], "order": taker, "status": "ok"}
        yield Choice(label=f"Send to {taker}", event=event)


def _plants_down(day: Snapshot, plants: Sequence[PlantRow]) -> Iterator[AlertRow]:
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


def _left_out(day: Snapshot, orders: Mapping[str, OrderRow]) -> Iterator[AlertRow]:
    """Those whose customers are still expecting them."""
    told = {alert.order for alert in day.plan.alerts}
    waiting = [
        order
        for order in orders.values()
        if order.state == "left-out" and order.window[1] >= day.minute and order.id not in told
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
