"""Giving each position to its day and its truck, and reporting the steps that follow.

Positions are kept in memory, for a few hours, and never in the store.
"""

import asyncio
import datetime as dt
import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import Any

from cpsched.model.errors import InputError, Problem
from cpsched.model.events.times import DRIFT
from cpsched.model.live.ticketing import in_turn
from cpsched.model.parsing.dates import DAY
from cpsched.model.vehicle import TruckKey
from cpsched.service import clock
from cpsched.service.days.day import Day
from cpsched.service.days.registry import Days
from cpsched.service.refusals import Refusal
from cpsched.service.roles import Caller
from cpsched.service.tracking.osmand import Position
from cpsched.service.tracking.steps import Guessing
from cpsched.service.tracking.visits import Trace

SILENCE = 75
"""Phones send nothing while they stand still, so after this many seconds a truck is taken to."""
_SECONDS_BETWEEN_LOOKS = 15
_FRESH = 600
"""A phone sends a refused position again before any later one. So one for an unknown truck is
refused only while it is this many seconds old, and is then passed over."""

_log = logging.getLogger(__name__)


@dataclass(eq=False)
class _Track:
    """`guesses` are the ids of the events that were made from its trace."""

    day: Day
    truck: TruckKey
    trace: Trace = field(default_factory=Trace)
    guesses: set[str] = field(default_factory=set)
    by: str | None = None
    heard_at: float = 0
    is_silent: bool = False
    lock: asyncio.Lock = field(default_factory=asyncio.Lock)


class Tracker:
    def __init__(self, days: Days) -> None:
        self._days = days
        self._tracks: dict[Day, dict[TruckKey, _Track]] = {}

    def latest(self, day: Day) -> list[dict[str, Any]]:
        now, found = 60 * (day.now or 0) if day.clock is None else day.clock, []
        for truck, track in self._tracks.get(day, {}).items():
            if track.trace.latest:
                then, (lat, lon) = track.trace.latest
                name, age = day.state.names.id(truck), max(0, int(now - then))
                found.append({"truck": name, "lat": lat, "lon": lon, "age": age})
        return found

    async def take(self, positions: Sequence[Position], caller: Caller) -> tuple[int, list[str]]:
        """How many were taken, and why any others were not. If one is refused, all are."""
        now, notes = clock.now(), dict[str, None]()
        placed: list[tuple[Position, Day, TruckKey, float]] = []
        days: dict[int, list[Day]] = {}
        for position in positions:
            when = now if position.time is None else position.time
            _check(position, when - now, caller)
            if position.point is None:
                notes["a position with no fix was passed over"] = None
                continue
            if (minute := int(when // 60)) not in days:
                days[minute] = await self._days_at(when, caller)
            own = [(x, key) for x in days[minute] if (key := _truck_of(x, position, caller))]
            placed += [(position, day, key, _seconds_of(day, when)) for day, key in own]
            if days[minute] and not own:
                remedy = "give the device the truck's id, as the board shows it"
                name = (*position.names, caller.truck or "")[0]
                problem = Problem(f"there is no truck {name[:100]}", remedy, field="id")
                if now - when < _FRESH and len(positions) == 1:
                    raise InputError(problem)
                notes[str(problem)] = None
            elif not own:
                notes["a position from a time with no day was passed over"] = None
        changed: dict[_Track, float] = {}
        for position, day, truck, seconds in placed:
            tracks = self._tracks.setdefault(day, {})
            track = tracks.get(truck) or tracks.setdefault(truck, _Track(day, truck))
            assert position.point
            before = track.trace.latest
            track.trace.add(seconds, position.point, position.accuracy, position.speed)
            if track.trace.latest != before:
                track.heard_at, track.is_silent = time.monotonic(), False
            track.by, changed[track] = caller.name, min(seconds, changed.get(track, inf))
        for track, since in changed.items():
            await self._report(track, since)
        return len({id(position) for position, *_ in placed}), list(notes)[:20]

    async def run(self) -> None:
        while True:
            await asyncio.sleep(_SECONDS_BETWEEN_LOOKS)
            await self.look_at_silent_trucks()

    async def look_at_silent_trucks(self) -> None:
        self._tracks = {day: own for day, own in self._tracks.items() if not day.is_closed}
        for track in [x for own in self._tracks.values() for x in own.values()]:
            if not track.is_silent and time.monotonic() - track.heard_at >= SILENCE:
                track.is_silent = True
                try:
                    await self._report(track, inf)
                except Refusal as refusal:
                    _log.warning("day %s: a step was not stored: %s", track.day.name, refusal)

    async def _days_at(self, when: float, caller: Caller) -> list[Day]:
        """Those of its date, and a night's work that is still on the clock. Failing those, it is
        for the running days that have no date. A driver's is only for days that are running."""
        today = dt.datetime.fromtimestamp(when, dt.UTC).date()
        near = {str(today + dt.timedelta(days)) for days in (-1, 0, 1)}
        names = [
            x.day
            for x in await self._days.listed()
            if x.date in near and x.date == str(clock.date_at(when, x.timezone))
        ]
        find = self._days.running if caller.truck else self._days.find
        found = [day for name in names if (day := await find(name))]
        running = [day for day in self._days.open.values() if day.is_running and day not in found]
        found += [x for x in running if x.saved.date and _seconds_of(x, when) >= 60 * DAY]
        return found or [day for day in running if not day.saved.date]

    async def _report(self, track: _Track, since: float) -> None:
        """Look again at the truck's last ticket, and at each that ended after `since`."""
        async with track.lock:
            day, state, name = track.day, track.day.state, track.truck[1]
            tickets = in_turn(
                x
                for x in state.tickets.values()
                if name in (x.vehicle or "")  # the quick test comes first
                if x.is_whole and state.truck_of(x) == track.truck
                if x.status != "void" or state.ticket_records[x.ticket or ""].has_left
            )
            ends = [*(60.0 * ticket.first_time for ticket in tickets[1:]), inf]
            for ticket, until in zip(tickets, ends, strict=False):
                if until < since:
                    continue
                guessing = Guessing(state, ticket, track.guesses, track.by)
                if events := guessing.events(track.trace, until, track.is_silent):
                    track.guesses.update(event["id"] for event in events)
                    try:
                        await day.append(events)
                    except InputError as error:  # a person has changed the ticket meanwhile
                        _log.warning("day %s: a step was not taken: %s", day.name, error)


def _check(position: Position, ahead: float, caller: Caller) -> None:
    if not position.names and not caller.truck:
        raise InputError(Problem("is not given", "send the truck's id", field="id"))
    if caller.truck and position.names and caller.truck not in position.names:
        remedy = f"give the device the id {caller.truck}"
        raise Refusal(403, f"this token is for truck {caller.truck} alone", remedy)
    if ahead > 60 * DRIFT:
        message = f"is {ahead / 60:,.0f} minutes ahead of the server's clock"
        raise InputError(Problem(message, "check the device's clock", field="timestamp"))


def _truck_of(day: Day, position: Position, caller: Caller) -> TruckKey | None:
    """A hired truck is known by its tickets."""
    state, names = day.state, (caller.truck,) if caller.truck else position.names
    for name in names:
        if len(found := state.names.matches(name)) == 1:
            return found[0]
    return next((state.truck_of(x) for x in state.tickets.values() if x.vehicle in names), None)


def _seconds_of(day: Day, when: float) -> float:
    """A day with no date takes the time of day."""
    base = day.state.base
    return clock.seconds_at(when, base.date or clock.date_at(when, base.timezone), base.timezone)
