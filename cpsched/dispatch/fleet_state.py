"""Where the past leaves each bay and truck."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from cpsched.model import rules, underway
from cpsched.model.live.day import LiveDay
from cpsched.model.plan import Load, Transfer
from cpsched.model.trucks.empty_drives import EmptyDrives
from cpsched.model.trucks.vehicle import TruckKey
from cpsched.solvers.problem.spans import Span, merged
from cpsched.solvers.problem.state import Hold, PastTrip


class Unit(NamedTuple):
    """One bay or truck of a plant."""

    plant: str
    resource: Literal["bay", "vehicle"]
    name: str


class FleetState:
    """`fixed` loads have not started, but hold their bay and truck as the facts do.

    A load being made may have a truck that is not needed yet. If `cautious`, that truck takes no
    trip in between: then any times that fit the holds can be shared out among the trucks.
    """

    def __init__(self, live: LiveDay, fixed: Sequence[Load], cautious: bool) -> None:
        self._live, self._scenario, self._loads = live, live.scenario, [*live.facts, *fixed]
        self.gone: set[TruckKey] = set()
        self.away: dict[TruckKey, int] = {}
        self._read_absences()
        self.trips = self._trips()
        self.named = set(self.trips)
        self.fleets = {
            plant.id: [name for name in plant.vehicle_names if (plant.id, name) not in self.gone]
            for plant in self._scenario.plants
        }
        self.busy = {} if live.now is None else self._busy(live.now, cautious)
        self.holds = [Hold(*unit[:2], *span) for unit, own in self.busy.items() for span in own]
        self.holds += self._already_used()

    def _read_absences(self) -> None:
        live, scenario = self._live, self._scenario
        work: list[Load | Transfer] = [*live.facts, *live.transfers]
        for event, until in underway.absences(live.events, work, scenario):
            key = event.plant, event.vehicle
            if event.vehicle not in scenario.vehicle_names.get(event.plant, ()):
                continue
            if until is None:
                self.gone.add(key)
            elif until > max(live.now or 0, self.away.get(key, until - 1)):
                self.away[key] = until
        self.away = {key: until for key, until in self.away.items() if key not in self.gone}

    def _trips(self) -> dict[TruckKey, list[PastTrip]]:
        scenario, trips = self._scenario, defaultdict(list)
        for load in self._loads:
            held = rules.vehicle_held_from(scenario, load.start, load.depart)
            trip = PastTrip(held, load.back, load.plant, load.to, empty=False)
            trips[underway.truck_of(scenario, *load.truck)].append(trip)
        for each in self._live.transfers:
            trip = PastTrip(each.start, each.end, each.from_, each.to, empty=True)
            trips[underway.truck_of(scenario, *each.truck)].append(trip)
        for key, own in trips.items():
            own.sort()
            if any(trip.to != key[0] for trip in own):
                own += self._drive_home(key, own)
        return dict(trips)

    def _drive_home(self, key: TruckKey, trips: Sequence[PastTrip]) -> Iterator[PastTrip]:
        """A truck that does not roam drives home from where its last trip leaves it."""
        truck, place = self._scenario.trucks_by_key.get(key), trips[-1].to
        if truck is None or truck.roams or place == truck.home or key in self.gone:
            return
        if route := EmptyDrives(self._scenario).between(place, truck.home):
            since = max(self._live.now or 0, self.away.get(key, 0), *(x.until for x in trips))
            yield PastTrip(since, since + route.minutes, place, truck.home, empty=True)

    def _busy(self, now: int, cautious: bool) -> dict[Unit, list[Span]]:
        """When, from now on, each bay and each truck in service is taken."""
        spans, bays = defaultdict(list), {p.id: p.capacity for p in self._scenario.plants}
        for load in self._loads:
            if 0 < (load.bay or 0) <= bays.get(load.plant, 0):
                since = now if cautious else max(now, load.start)
                spans[Unit(load.plant, "bay", str(load.bay))].append((since, load.depart))
        for home, fleet in self.fleets.items():
            for name in fleet:
                own = [(now, self.away[home, name])] if (home, name) in self.away else []
                for trip in self.trips.get((home, name), ()):
                    is_bound = cautious or trip.empty or trip.origin != home
                    own.append((now if is_bound else max(now, trip.since), trip.until))
                spans[Unit(home, "vehicle", name)] = own
        busy = {unit: merged(s for s in each if s[0] < s[1]) for unit, each in spans.items()}
        return {unit: each for unit, each in busy.items() if each}

    def _already_used(self) -> list[Hold]:
        """A hold in the past for each truck used so far, so that its fleet's peak counts it."""
        if (now := self._live.now) is None or not self.named:
            return []
        since = min(now - 1, *(load.start for load in self._loads), now)
        names = self._scenario.vehicle_names
        used = (key for key in sorted(self.named - self.gone) if key[1] in names.get(key[0], ()))
        return [Hold(home, "vehicle", since, now) for home, _ in used]
