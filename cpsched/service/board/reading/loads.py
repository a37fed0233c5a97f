"""A load as the board shows it, and the planned loads that are still needed."""

from decimal import Decimal

from cpsched.model.events.ticket import STEPS
from cpsched.model.live.state import State
from cpsched.model.live.timelines import OrderTimeline
from cpsched.model.order import Order
from cpsched.model.parsing.measures import USUAL_RADIUS
from cpsched.model.plant import Plant
from cpsched.model.quantities import delivered
from cpsched.model.work import Load
from cpsched.service.board.reading.shapes import LoadRow, LoadState, Place


def minute(day: State) -> int:
    return day.timelines.now


def still_needed(pour: OrderTimeline) -> list[Load]:
    """The plan may be a few events behind, so its loads are cut down to what is due. Those of a
    will-call are only reserved."""
    order, made, planned = pour.order, pour.made, pour.coming if pour.order.wanted else []
    if order.status == "will-call":
        return [x if x.reserved else x.model_copy(update={"reserved": True}) for x in planned]
    if order.quantity is None:
        return planned[: max(0, order.load_count - len(made))]
    due, needed = order.quantity - delivered(order, made), []
    for load in planned:
        if load.quantity is None:
            needed += [load] if order.plus or due > 0 else []
        elif due > 0:
            is_cut = load.quantity > due
            needed.append(load.model_copy(update={"quantity": due}) if is_cut else load)
            due -= load.quantity
    return needed


def is_wasted(day: State, load: Load) -> bool:
    """Whether it was batched, and delivers nothing."""
    pour = day.pours.get(load.order)
    return load.ticket is not None and pour is not None and load in pour.wasted


def load_row(day: State, load: Load) -> LoadRow:
    return LoadRow(
        order=load.order,
        number=load.load,
        state=_state(day, load),
        truck=day.names.id(load.truck),
        plant=load.plant,
        to=load.to,
        quantity=number(load.quantity),
        times={step: load.begins if step == "pour" else getattr(load, step) for step in STEPS},
        reported=list(load.reported),
        ticket=load.ticket,
        status=load.status,
        returned=number(load.returned),
    )


def place_of(where: Plant | Order) -> Place | None:
    if where.point is None:
        return None
    return Place(lat=where.point[0], lon=where.point[1], radius=float(where.radius or USUAL_RADIUS))


def number(amount: Decimal | None) -> float | None:
    return None if amount is None else float(amount)


def _state(day: State, load: Load) -> LoadState:
    if load.ticket is None:
        return "reserved" if load.reserved else "planned"
    if is_wasted(day, load):
        return "wasted"
    return "delivered" if day.timelines.has_done(load, "leave") else "on-road"
