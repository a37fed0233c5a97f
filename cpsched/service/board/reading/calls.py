"""The calls to make: for each customer and driver, all the moves since they were last told."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from cpsched.model.live.state import State
from cpsched.model.parsing.dates import NEVER
from cpsched.service.board.reading.shapes import CallRow, OrderRow, TruckRow
from cpsched.service.store.records import SavedCall

_WORTH_A_CALL = 10
_SAME_LOAD = 20
"""Two times that are fewer minutes apart are taken to be those of one load."""
_TICKED_SHOWN = 50


def party_of(saved: SavedCall) -> tuple[str | None, ...]:
    """Who is to be phoned: an order's customer, or a truck's driver."""
    call = json.loads(saved.call)
    return (call["order"],) if call.get("order") else (call.get("home"), call.get("vehicle"))


def call_rows(
    day: State,
    calls: Sequence[SavedCall],
    orders: Mapping[str, OrderRow],
    trucks: Mapping[str, TruckRow],
) -> list[CallRow]:
    """A time that has moved back to what was told needs no call."""
    groups: dict[object, list[SavedCall]] = defaultdict(list)
    for call in calls:
        groups[party_of(call), call.ticked_by].append(call)
    rows = [_row(day, own, orders, trucks) for own in groups.values()]
    told = {(x.order, x.truck): x.now for x in sorted(rows, key=lambda x: x.id) if x.is_ticked}
    for row in rows:
        if not row.is_ticked and told.get((row.order, row.truck), 0) is None:
            row.was = None  # they were last told that they get nothing
    waiting = [row for row in rows if not row.is_ticked and _is_news(row)]
    waiting.sort(key=_turn)
    made = sorted((row for row in rows if row.is_ticked), key=lambda row: -row.id)
    return [*waiting, *made[:_TICKED_SHOWN]]


def _turn(row: CallRow) -> tuple[bool, bool, int]:
    """Customers come before drivers, and the soonest of each first."""
    return row.is_past, not row.order, min(NEVER if x is None else x for x in (row.was, row.now))


def _is_news(row: CallRow) -> bool:
    return not _is_near(row.was, row.now, _WORTH_A_CALL if row.order else 1)


def _row(
    day: State,
    own: Sequence[SavedCall],
    orders: Mapping[str, OrderRow],
    trucks: Mapping[str, TruckRow],
) -> CallRow:
    moves = _of_one_time([json.loads(each.call) for each in own])
    last, is_ticked = moves[-1], own[-1].ticked_by is not None
    order = orders.get(last.get("order") or "")
    truck = None if last.get("order") else day.names.id((last["home"], last["vehicle"]))
    driver = trucks[truck].driver if truck and truck in trucks else None
    details = order.details if order else {}
    return CallRow(
        id=own[-1].number,
        order=last.get("order"),
        truck=truck,
        name=(day.orders[order.id].named("customer") or order.label) if order else driver or "",
        phone=next((text for key, text in details.items() if _is_phone(key)), ""),
        was=moves[0].get("was"),
        now=last.get("now") if is_ticked else _as_planned_now(day, last),
        because=(last if last["now"] is None else max(reversed(moves), key=_size))["because"],
        plants=order.plants if order else trucks[truck].plants if truck and truck in trucks else [],
        is_ticked=is_ticked,
        is_past=_is_past(day, last),
    )


def _is_past(day: State, call: Mapping[str, Any]) -> bool:
    if (pour := day.pours.get(call.get("order") or "")) is None:
        own = day.trucks.get((call.get("home", ""), call.get("vehicle", "")))
        return own is not None and bool(own.loads)
    if not pour.order.wanted:
        return True
    time = _as_planned_now(day, call)
    return any(x.deliver == time and day.timelines.has_done(x, "deliver") for x in pour.made)


def _size(move: Mapping[str, Any]) -> int:
    """A merged call gives the reason for its largest move."""
    return 0 if None in (move["was"], move["now"]) else int(abs(move["now"] - move["was"]))


def _of_one_time(moves: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The last moves, each from where the one before ended. Earlier ones were of other loads."""
    first = len(moves) - 1
    while first and (
        moves[first - 1]["now"] is None
        or _is_near(moves[first - 1]["now"], moves[first]["was"], _SAME_LOAD)
    ):
        first -= 1
    return moves[first:]


def _as_planned_now(day: State, call: Mapping[str, Any]) -> int | None:
    """Later plans may have moved the arrival by too little for a call of their own."""
    time, pour = call.get("now"), day.pours.get(call.get("order") or "")
    if time is None or pour is None:
        return time
    arrivals = (load.deliver for load in (*pour.made, *pour.coming))
    nearest: int = min(arrivals, key=lambda arrival: abs(arrival - time), default=time)
    return nearest if _is_near(nearest, time, _SAME_LOAD) else int(time)


def _is_near(first: int | None, second: int | None, minutes: int) -> bool:
    if first is None or second is None:
        return first is second
    return abs(first - second) < minutes


def _is_phone(header: str) -> bool:
    return any(word in header.casefold() for word in ("phone", "tel", "mobile", "cell"))
