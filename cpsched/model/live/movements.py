"""What the fleet's events mean beside the loads that have started: trucks away, empty drives made,
and loads that the dispatcher has fixed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeVar

from cpsched.model.events.fleet import Assign, Outage, ServiceReport, outages
from cpsched.model.parsing.dates import NEVER
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.shifts import breaks_owed, shift_at
from cpsched.model.vehicle import TruckKey
from cpsched.model.work import Absence, Load, Transfer

if TYPE_CHECKING:
    from cpsched.model.live.state import State

_Work = TypeVar("_Work", Load, Transfer)
_USUAL_BREAK = 30


def breakdowns(state: "State", facts: Iterable[Load]) -> dict[TruckKey, list[Outage]]:
    """When each truck is out of service. A later ticket shows that it is back."""
    reports = {key: x.service for key, x in state.fleet.trucks.items() if x.service}
    working = _by_truck(load for load in facts if load.ticket and load.truck in reports)
    return {
        key: outages([*(ServiceReport(load.start, False) for load in working[key]), *own])
        for key, own in reports.items()
    }


def times_off(state: "State", key: TruckKey, loads: Iterable[Load] = ()) -> list[Outage]:
    """When the driver had clocked out. A later ticket shows that they are back."""
    record = state.fleet.trucks.get(key)
    working = [ServiceReport(load.start, False) for load in loads if load.ticket]
    return outages([*working, *record.clockings]) if record and record.clockings else []


def breaks_taken(state: "State", key: TruckKey, loads: Sequence[Load] = ()) -> list[Outage]:
    """The breaks that are reported. A ticket, a clocking or the next break cuts one short.

    One with no minutes is as long as the truck's own break that is nearest to it.
    """
    record, truck = state.fleet.trucks.get(key), state.base.trucks_by_key.get(key)
    if record is None or truck is None:
        return []
    starts = [*(load.start for load in loads if load.ticket), *(x.at for x in record.breaks)]
    starts += (each.at for each in record.clockings)
    found: dict[int, Outage] = {}
    for event in record.breaks:
        at, shift = event.at, shift_at(state.base, truck, event.at)
        timed = {
            max(x.earliest - at, at - x.latest, 0): x.minutes
            for x in breaks_owed(state.base, truck, shift)
        }
        floating = sorted((x.within, x.minutes) for x in truck.breaks if x.within)
        had = sum(shift.since <= since < at for since in found)
        usual = timed[min(timed)] if timed else _USUAL_BREAK
        if floating and 0 not in timed:
            usual = floating[min(had, len(floating) - 1)][1]
        found[at] = Outage(at, min([at + (event.minutes or usual), *(x for x in starts if x > at)]))
    return list(found.values())


def stoppages(state: "State", key: TruckKey) -> Iterator[Outage]:
    """When a plan that is taken to be followed cannot have set the truck going."""
    record, truck = state.fleet.trucks.get(key), state.base.trucks_by_key.get(key)
    yield from outages(record.service if record else ())
    yield from breaks_taken(state, key)
    for since, until in times_off(state, key) if truck else ():
        assert truck is not None
        yield Outage(since, min(until or NEVER, shift_at(state.base, truck, since).until))


def _drivers_away(
    state: "State", key: TruckKey, loads: Sequence[Load], drives: Sequence[Transfer]
) -> Iterator[Absence]:
    """A driver who clocks out is back for the next shift, unless the truck is left elsewhere."""
    home, name = key
    for since, until in breaks_taken(state, key, loads):
        yield Absence(kind="break", plant=home, vehicle=name, since=since, until=until)
    truck = state.scenario.trucks_by_key.get(key)
    for since, until in times_off(state, key, loads):
        if truck and _where(truck.home, [*loads, *drives])[1] == truck.home:
            ends = max(since, shift_at(state.base, truck, since).until)
            until = until if ends == NEVER else min(until or NEVER, ends)
        yield Absence(kind="off", plant=home, vehicle=name, since=since, until=until)


def absences(
    state: "State", facts: Sequence[Load], driven: Sequence[Transfer], now: int | None
) -> tuple[Absence, ...]:
    """A late truck is free that much after it was due back, or after the report if it was idle.

    A day on the clock may have reports from just after `now`. Those wait until their time has come.
    """
    if not state.fleet.trucks:
        return ()
    loads, drives = _by_truck(facts), _by_truck(driven)
    found = [
        Absence(kind="down", plant=home, vehicle=name, since=since, until=until)
        for (home, name), own in breakdowns(state, facts).items()
        for since, until in own
    ]
    for (home, name), record in state.fleet.trucks.items():
        own, until = loads[home, name], -NEVER
        found += _drivers_away(state, (home, name), own, drives[home, name])
        out = [*((x.start, x.back) for x in own), *((x.start, x.end) for x in drives[home, name])]
        for event in record.delays:
            if event.minutes and not any(_is_news(load, event.at) for load in own):
                due = max(event.at, until, *(back for start, back in out if start < event.at))
                until = due + event.minutes
                late = {"since": event.at, "minutes": event.minutes, "until": until}
                found.append(Absence(kind="late", plant=home, vehicle=name, **late))
    found = [each for each in found if now is None or each.since <= now]
    return tuple(sorted(found, key=lambda each: (each.since, each.truck)))


def _is_news(load: Load, since: int) -> bool:
    """Whether its ticket has had the truck at a plant since then."""
    return bool(load.ticket) and (
        load.start > since or ("back" in load.reported and load.back > since)
    )


def transfers(state: "State", facts: Sequence[Load], now: int) -> list[Transfer]:
    """The plan's transfers that have been driven, and those that `move` events have ordered."""
    loads, down = _by_truck(facts), breakdowns(state, facts)
    for key in state.fleet.trucks:
        away = _drivers_away(state, key, loads[key], ())
        down.setdefault(key, []).extend(Outage(each.since, each.until) for each in away)
    driven: dict[TruckKey, list[Transfer]] = defaultdict(list)
    for each in sorted(state.plan.transfers, key=lambda each: each.start):
        truck, own = each.truck, driven[each.truck]
        if (
            each.ordered
            or each.start >= now
            or any(x.covers(each.start) for x in down.get(truck, ()))
        ):
            continue
        moved = _ordered(state, truck, loads[truck], own, each.start)
        if not state.has_reports or _could_drive(
            each, _home(state, truck), loads[truck], own + moved
        ):
            own.append(each)
    for truck in state.fleet.trucks:
        driven[truck] += _ordered(state, truck, loads[truck], driven[truck], NEVER)
    return sorted((x for own in driven.values() for x in own), key=lambda x: (x.start, x.truck))


def _home(state: "State", key: TruckKey) -> str:
    truck = state.base.trucks_by_key.get(key)
    return truck.home if truck else key[0]


def _where(home: str, work: Iterable[Load | Transfer]) -> tuple[int, str]:
    """When and where a truck is free after this work."""
    ends = [(x.back if isinstance(x, Load) else x.end, x.to) for x in work]
    return max(reversed(ends), key=lambda end: end[0], default=(-NEVER, home))


def _could_drive(
    transfer: Transfer, home: str, loads: Sequence[Load], driven: Sequence[Transfer]
) -> bool:
    """Whether the truck was free at the transfer's plant by then, and no later ticket belies it."""
    earlier = [load for load in loads if load.start < transfer.end]
    free, place = _where(home, [*earlier, *driven])
    following = loads[len(earlier) : len(earlier) + 1]
    stayed = any(load.ticket and load.plant == transfer.from_ for load in following)
    return free <= transfer.start and place == transfer.from_ and not stayed


def _ordered(
    state: "State", key: TruckKey, loads: Sequence[Load], driven: Sequence[Transfer], until: int
) -> list[Transfer]:
    """With no `travel` between the two plants, the truck is taken to be there once it is free."""
    base, record, truck = state.base, state.fleet.trucks.get(key), state.base.trucks_by_key.get(key)
    if record is None or truck is None:
        return []
    made: list[Transfer] = []
    work: list[Load | Transfer] = [*loads, *driven]
    for move in (each for each in record.moves if each.at <= until):
        free, place = _where(truck.home, [*(x for x in work if x.start <= move.at), *made])
        start = max(free, move.at)
        start = max(start, shift_at(base, truck, start).since)
        route = EmptyDrives(base).between(place, move.plant)
        for plant in route.plants if route else [move.plant]:
            end = start + (base.transfer_minutes(place, plant) or 0)
            way = {"from": place, "to": plant, "start": start, "end": end, "ordered": True}
            made.append(Transfer.model_validate({"home": key[0], "vehicle": key[1], **way}))
            place, start = plant, end
    return made


def assigns(
    state: "State", facts: Iterable[Load], now: int
) -> Iterator[tuple[str, TruckKey | None, int | None]]:
    """Each order with its truck and start. An `assign` holds until a load of its order starts, and
    a start that is past lapses."""
    latest = dict(state.fleet.assigns)
    for load in facts if latest else ():
        if (event := latest.get(load.order)) and _came_after(state, load, event):
            del latest[load.order]
    for name, event in latest.items():
        truck = event.truck(state.names) if event.vehicle else None
        start = event.time if event.time is not None and event.time >= now else None
        if name in state.orders and state.orders[name].wanted and (truck or start is not None):
            yield name, truck, start


def _came_after(state: "State", load: Load, event: Assign) -> bool:
    if load.ticket not in state.tickets or load.start != event.at:
        return load.start >= event.at
    places = state.records.positions
    return places[state.about(("ticket", load.ticket or ""))[0].id] > places[event.id]


def _by_truck(work: Iterable[_Work]) -> dict[TruckKey, list[_Work]]:
    found = defaultdict(list)
    for each in sorted(work, key=lambda each: each.start):
        found[each.truck].append(each)
    return found
