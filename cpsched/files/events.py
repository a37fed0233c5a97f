"""Events in and out of JSON Lines."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from cpsched.files.plans import json_text
from cpsched.files.roads.osrm import OsrmRouter
from cpsched.files.text import decode, read_bytes
from cpsched.files.writing import StrPath, write_atomically
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import LiveEvent
from cpsched.model.events.orders import PLACE, OrderEvent
from cpsched.model.events.reading import read_events
from cpsched.model.live.orders import fields_of, fold_order
from cpsched.model.parsing import limits
from cpsched.model.parsing.notes import noting
from cpsched.model.places.roads import routing_with
from cpsched.model.scenario import Scenario

_REMEDY = "write one JSON object on each line, with double quotes around keys and text"
_BETWEEN_ITEMS = re.compile(r"[\s,]*")


def load_events(
    path: StrPath, scenario: Scenario, *, on_note: Callable[[str], None] | None = None
) -> list[LiveEvent]:
    """Read JSON Lines, or a JSON list of events. Times are spelt as in the scenario."""
    file = str(path)
    text = decode(read_bytes(path), file)
    problems: list[Problem] = []
    found = list(_values(text, file, problems))
    with noting(on_note):
        try:
            events = read_events(scenario, [x for _, x in found], [(file, n) for n, _ in found])
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(sorted(problems, key=lambda problem: problem.line or 0))
        return with_road_times(scenario, events)


def save_events(events: Iterable[LiveEvent], path: StrPath) -> None:
    """Write JSON Lines, whole or not at all. Times are minutes."""
    write_atomically(path, events_text(events))


def events_text(events: Iterable[LiveEvent]) -> str:
    return "".join(re.sub(r"\n *", _joined, json_text(event)) + "\n" for event in events)


def _joined(line_end: re.Match[str]) -> str:
    return " " if line_end.string[line_end.start() - 1] == "," else ""


def with_road_times(scenario: Scenario, events: Iterable[LiveEvent]) -> list[LiveEvent]:
    """The events, where each order placed by coordinates has its minutes from the OSRM server.

    They are kept in the event, so that folding it later never needs the server.
    """
    events = list(events)
    if not (scenario.travel and scenario.travel.osrm):
        return events
    orders = {order.id: order for order in scenario.orders}
    with routing_with(OsrmRouter()):
        for index, event in enumerate(events):
            if not isinstance(event, OrderEvent) or PLACE.isdisjoint(event.order):
                continue
            if order := fold_order(scenario, orders.get(event.order_id), [event])[0]:
                orders[order.id] = order
                fields = event.order | fields_of(order, ("outbound", "return"))
                events[index] = event.model_copy(update={"order": fields}).read_from(event.origin)
    return events


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        raise ValueError(f"the key {next(key for key in found if keys.count(key) > 1)!r} is twice")
    return found


def _values(text: str, file: str, problems: list[Problem]) -> Iterator[tuple[int, Any]]:
    """Each JSON value with the line that it begins on. One may run over several lines."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_once_each, parse_float=Decimal, parse_constant=str
    )
    body = text.rstrip()
    is_list = body.lstrip().startswith("[") and body.endswith("]")
    at, end = (body.index("[") + 1, len(body) - 1) if is_list else (0, len(body))
    line, counted = 1, 0
    while len(problems) <= limits.FAULTS:
        skipped = _BETWEEN_ITEMS.match(body, at, end)
        if (at := skipped.end() if skipped else at) >= end:
            return
        line, counted = line + body.count("\n", counted, at), at
        try:
            value, at = decoder.raw_decode(body, at)
        except (ValueError, RecursionError) as error:
            why = error.msg.lower() if isinstance(error, json.JSONDecodeError) else str(error)[:80]
            problems.append(Problem(f"is not valid JSON: {why}", _REMEDY, file, line))
            at = body.find("\n{", at) % (len(body) + 1)
        else:
            yield line, value
