"""The events behind the board's one-click buttons."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from cpsched.model.live.state import State
from cpsched.model.work import Load
from cpsched.service.board.reading.loads import is_wasted, number
from cpsched.service.board.reading.shapes import Action, TruckStatus

_LONGEST_ORDER_IN_NUMBER = 60
_NEXT_STEPS: dict[TruckStatus, tuple[str, str]] = {
    "loading": ("depart", "To job"),
    "to-job": ("deliver", "On job"),
    "on-job": ("pour", "Pouring"),
    "pouring": ("leave", "Returning"),
    "returning": ("back", "At plant"),
}


def free_numbers(day: State, order: str) -> Iterator[str]:
    """Numbers for the order's next tickets. One that was used and undone is not used again."""
    numbers = (f"{order[:_LONGEST_ORDER_IN_NUMBER]}-{n}" for n in count(1))
    return (each for each in numbers if not day.records.count(("ticket", each)))


def ticketing(day: State, load: Load, ticket: str) -> Action:
    fields = {
        "order": load.order,
        "vehicle": day.names.id(load.truck),
        "plant": load.plant,
        "quantity": number(load.quantity),
    }
    given = {name: value for name, value in fields.items() if value is not None}
    return Action(label="Ticket", event=_report(day, ticket) | given, stamps=["start"])


def moving_on(day: State, load: Load, status: TruckStatus) -> Action:
    """Reports the load's next step. One that is no longer wanted is voided, and turns back."""
    event = _report(day, load.ticket or "")
    if is_wasted(day, load) and status in ("loading", "to-job", "on-job"):
        event |= {"status": load.status or "void"}
        if status == "loading" and load.status != "rejected":
            return Action(label="Void", event=event, stamps=[])
        return Action(label="Turn back", event=event, stamps=["leave"])
    step, label = _NEXT_STEPS[status]
    return Action(label=label, event=event, stamps=[step])


def repairing(day: State, truck: str) -> Action:
    return about_truck(day, truck, "up", "Back up")


def about_truck(day: State, truck: str, kind: str, label: str) -> Action:
    made = len(day.about(("fleet", ""))) + len(day.void)
    event = {"id": f"board:{kind}:{truck}:{made}", "kind": kind, "vehicle": truck}
    return Action(label=label, event=event, stamps=[])


def _report(day: State, ticket: str) -> dict[str, Any]:
    return {
        "id": f"board:{ticket}:{day.records.count(('ticket', ticket))}",
        "kind": "ticket",
        "ticket": ticket,
    }
