"""From `--cancel`, `--add`, `--eta` and the like to the events that they stand for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from cpsched.cli.pairs import pairs
from cpsched.model.errors import InputError, Problem
from cpsched.model.events.base import LiveEvent
from cpsched.model.events.times import Dating
from cpsched.model.live.orders import enlarged, named
from cpsched.model.live.state import State
from cpsched.model.parsing.conventions import following
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.spelling import parse_duration, parse_size, parse_time

_Events = Iterator[dict[str, Any]]


def typed_events(day: State, typed: Mapping[str, Sequence[str] | None]) -> list[LiveEvent]:
    """An event for each shorthand, at the day's `now`."""
    state = day
    for name, texts in typed.items():
        option = "--" + name.replace("_", "-")
        if texts and day.now is None:
            message = f"{option} needs to know the time"
            raise InputError(Problem(message, "give it, as --now 7:10", field="--now"))
        try:
            with following(day.scenario.conventions):
                made = list(_MAKERS[name](day, texts or ()))
            for fields in made:
                own = {"id": f"{name.replace('_', '-')}-{len(state.log) + 1}", "at": day.now}
                state = state.after([fields | own])
        except Fault as fault:
            raise InputError(Problem(fault.message, fault.remedy, field=option)) from None
        except InputError as error:
            raise InputError(replace(each, field=option) for each in error.problems) from None
    return list(state.log[len(day.log) :])


def _cancel(day: State, texts: Sequence[str]) -> _Events:
    for name in texts:
        yield {"kind": "cancel", "order": name}


def _add(day: State, texts: Sequence[str]) -> _Events:
    for name, amount in pairs(texts, "--add", "an order and a quantity", "slab=4"):
        order = named(day.scenario, name, "--add")
        yield {"kind": "order", "order": enlarged(order, parse_size(amount))}


def _eta(day: State, texts: Sequence[str]) -> _Events:
    now, scenario = day.now or 0, day.scenario
    for name, text in pairs(texts, "--eta", "a vehicle and a time", "N2=8:00"):
        time = parse_time(Dating(day.orders).ahead(text, now))
        last = next(reversed(day.timelines.truck(day.names.find(name)).loads), None)
        if (
            last is None
            or last.back < now
            or {"deliver", "pour", "leave", "back"} & {*last.reported}
        ):
            remedy = "if it will be late back at its plant, use --late"
            raise Fault(f"vehicle {name} has no load on its way to a site", remedy)
        if time < now:
            raise Fault(f"{scenario.show_time(time)} is past", "give the time that it is expected")
        yield {"kind": "eta", "vehicle": name, "time": time}


def _plant_down(day: State, texts: Sequence[str]) -> _Events:
    for text in texts:
        if text in day.scenario.vehicle_names or "=" not in text:
            yield {"kind": "down", "plant": text}
            continue
        ((name, length),) = pairs([text], "--plant-down", "a plant and minutes", "North=45")
        if not (minutes := parse_duration(length)):
            raise Fault("0 minutes is no time", "give how long it will be down, or leave that out")
        yield {"kind": "down", "plant": name, "until": (day.now or 0) + minutes}


def _plant_up(day: State, texts: Sequence[str]) -> _Events:
    for name in texts:
        is_down = any(x.covers(day.now or 0) for x in day.plant_outages(name))
        if name in day.scenario.vehicle_names and not is_down:
            raise Fault(f"plant {name} is not down", "leave it out")
        yield {"kind": "up", "plant": name}


def _move(day: State, texts: Sequence[str]) -> _Events:
    for name, plant in pairs(texts, "--move", "a vehicle and a plant", "S1=North"):
        yield {"kind": "move", "vehicle": name, "plant": plant}


_MAKERS: Mapping[str, Callable[[State, Sequence[str]], _Events]] = {
    "cancel": _cancel,
    "add": _add,
    "eta": _eta,
    "plant_down": _plant_down,
    "plant_up": _plant_up,
    "move": _move,
}
