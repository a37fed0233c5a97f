"""What each plant should batch next, and whether the planned truck can take it."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from cpsched.model.live.state import State
from cpsched.model.work import Load
from cpsched.service.board.reading import actions
from cpsched.service.board.reading.loads import load_row, minute, place_of
from cpsched.service.board.reading.shapes import BatchRow, PlantRow, TruckRow

BATCHES_SHOWN = 8
_ONE_CLICK_AHEAD = 30
"""A load that is due in more minutes than this is not ticketed without a second look."""

_BUSY = {
    "loading": "is loading",
    "to-job": "is on its way to a job",
    "on-job": "is on a job",
    "pouring": "is pouring",
    "down": "is down",
}


def plant_rows(
    day: State,
    coming: Mapping[str, list[Load]],
    by_start: Sequence[Load],
    trucks: Mapping[str, TruckRow],
) -> list[PlantRow]:
    """A plant that is down until further notice has nothing to batch, whatever the plan says."""
    queues: dict[str, list[Load]] = defaultdict(list)
    for load in by_start:
        if not load.reserved:
            queues[load.plant].append(load)
    tickets, rows = _ticket_numbers(day, coming), []
    for plant in day.scenario.plants:
        own = day.plant_outages(plant.id)
        down = next((x for x in own if x.covers(minute(day))), None)
        loads = [x for x in queues[plant.id] if not any(out.covers(x.start) for out in own)]
        batches = [
            _batch(day, x, coming[x.order][-1].load, tickets[id(x)], trucks)
            for x in loads[:BATCHES_SHOWN]
        ]
        rows.append(
            PlantRow(
                id=plant.id,
                place=place_of(plant),
                is_down=down is not None,
                down_until=down.until if down else None,
                batches=batches,
                more=len(loads) - len(batches),
            )
        )
    return rows


def _ticket_numbers(day: State, coming: Mapping[str, list[Load]]) -> dict[int, str]:
    """The number that each coming load would get, by the load's identity."""
    return {
        id(load): ticket
        for name, loads in coming.items()
        for load, ticket in zip(loads, actions.free_numbers(day, name), strict=False)
    }


def _batch(
    day: State, load: Load, of: int, ticket: str, trucks: Mapping[str, TruckRow]
) -> BatchRow:
    order, truck = day.orders[load.order], trucks.get(day.names.id(load.truck))
    return BatchRow(
        load=load_row(day, load),
        of=of,
        label=order.label or "",
        mix=order.named("mix"),
        note=_whereabouts(day, truck, load.plant) if truck else "",
        hindrance=_hindrance(day, truck, load),
        action=actions.ticketing(day, load, ticket),
    )


def _whereabouts(day: State, truck: TruckRow, plant: str) -> str:
    """Empty if the truck is standing at the plant."""
    show = day.scenario.show_time
    if truck.status == "down":
        return "down"
    if truck.place != plant:
        return f"via {truck.place}"
    if truck.status == "on-break" and truck.due is not None:
        return f"break to {show(truck.due)}"
    back = max(truck.load.times["back"], truck.due or 0) if truck.load else truck.due
    return "" if back is None else f"back {show(back)}"


def _hindrance(day: State, truck: TruckRow | None, load: Load) -> str | None:
    """A new ticket ends the truck's last load, which is safe only once that has left its site."""
    if day.now is not None and load.start - day.now > _ONE_CLICK_AHEAD:
        return f"It is not due until {day.scenario.show_time(load.start)}"
    if truck is None:
        return "Its truck has left the fleet"
    if truck.status in _BUSY:
        return f"{truck.id} {_BUSY[truck.status]}"
    if truck.place != load.plant:
        where = "heading for" if truck.status == "returning" else "at"
        return f"{truck.id} is {where} {truck.place}"
    return None
