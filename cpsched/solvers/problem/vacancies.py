"""The gaps in the trucks' routes, and when a load of one job could arrive in each."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, permutations, takewhile
from typing import NamedTuple

from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.insertion import Occupancy
from cpsched.solvers.problem.jobs import Placement, Pour, Source
from cpsched.solvers.problem.routes import Roads, Shift, Tariff, Trip
from cpsched.solvers.problem.spans import UNBOUNDED


class Gap(NamedTuple):
    """A truck is idle at plant `origin` from `since`, and must be at plant `to` by `until`."""

    since: int
    until: int
    origin: int
    to: int


class Vacancy(NamedTuple):
    """The truck of `shift` can bring a load from `soonest`, after a transfer of `way` minutes.

    It must leave the site by `leave_by`, and is then best sent to plant `to`. Whether its driver
    still gets a break is not looked at.
    """

    soonest: int
    leave_by: int
    shift: int
    way: int
    to: int


class Vacancies:
    """What a problem's booked trips and taken resources leave free."""

    def __init__(self, problem: CompiledProblem) -> None:
        self.problem, self.roads = problem, problem.roads or Roads(())
        self.occupancy = Occupancy(problem.resources)
        self.trips = [list(shift.booked) for shift in problem.shifts]
        self._gaps: dict[int, list[Gap]] = {}
        self._pour: Pour | None = None
        self._ends: dict[tuple[int, bool], tuple[int, int]] = {}
        """The ways back for the pour last asked about. They are the same from all its sources."""

    def take(self, placed: Placement) -> None:
        self.occupancy.take(placed)
        self._book_all(placed)

    def _book_all(self, placed: Placement) -> None:
        for arrival, mode in placed.loads():
            if mode.shift is not None:
                self.book(mode.shift, mode.trip(arrival))

    def give_back(self, placed: Placement) -> None:
        self.occupancy.give_back(placed)
        for arrival, mode in placed.loads():
            if mode.shift is not None:
                self.unbook(mode.shift, mode.trip(arrival))

    def drivable(self, *placements: Placement) -> bool:
        """Whether the routes of the shifts that these placements name keep every rule."""
        touched = {m.shift for placed in placements for m in placed.modes if m.shift is not None}
        routes = ((self.problem.shifts[number], self.trips[number]) for number in touched)
        return all(not trips or self.roads.drivable(shift, trips) for shift, trips in routes)

    def take_if_free(self, *placements: Placement) -> bool:
        """Take all these placements or none. A route may be drivable only with all of its loads,
        since carrying one can be the quickest way between two plants."""
        taken = list(takewhile(self.occupancy.take_if_free, placements))
        for placed in taken:
            self._book_all(placed)
        if len(taken) == len(placements) and self.drivable(*taken):
            return True
        for placed in taken:
            self.give_back(placed)
        return False

    def cost_of(self, placed: Placement, tariffs: Sequence[Tariff]) -> int:
        """What a placement that fits would add to the trucks' costs."""
        cost = 0
        for number in {mode.shift for mode in placed.modes} if tariffs else ():
            if number is not None:
                shift, trips = self.problem.shifts[number], self.trips[number]
                more = [mode.trip(at) for at, mode in placed.loads() if mode.shift == number]
                cost += self.roads.cost(shift, sorted(trips + more), tariffs[shift.tariff])
                cost -= self.roads.cost(shift, trips, tariffs[shift.tariff])
        return cost

    def book(self, number: int, trip: Trip) -> None:
        self.trips[number] = sorted([*self.trips[number], trip])
        self._gaps.pop(number, None)

    def unbook(self, number: int, trip: Trip) -> None:
        self.trips[number].remove(trip)
        self._gaps.pop(number, None)

    def can_drive(self, number: int, trip: Trip) -> bool:
        """Whether the shift keeps every rule with this trip as well."""
        return self.roads.drivable(self.problem.shifts[number], sorted([*self.trips[number], trip]))

    def of(self, pour: Pour, source: Source, numbers: Iterable[int] | None = None) -> list[Vacancy]:
        """Soonest first, the vacancies for a load from the source, on these shifts or on any."""
        shifts, carriers, held = self.problem.shifts, pour.portions.carriers, source.mode.held
        first, plant, found = max(pour.earliest, source.ready), source.plant, []
        shortest = held + min(pour.returns.values(), default=0) + pour.wash
        if pour is not self._pour:
            self._pour, self._ends = pour, {}
        ends = self._ends
        for number in range(len(shifts)) if numbers is None else numbers:
            shift = shifts[number]
            if shift.type not in carriers or not (shift.roams or shift.home == plant):
                continue
            for gap in self._gaps_of(number):
                if gap.since + held > source.last:
                    break
                if gap.until < first or gap.until - gap.since < shortest:
                    continue
                way = self.roads.drive(shift, gap.origin, plant)
                if way >= UNBOUNDED or gap.since + way + held > source.last:
                    continue
                if (key := (gap.to, shift.roams)) not in ends:
                    ends[key] = self.way_back(pour, shift, gap.to)
                minutes, to = ends[key]
                leave_by = gap.until - minutes - pour.wash
                if minutes >= UNBOUNDED or leave_by < first or leave_by < gap.since + way + held:
                    continue
                for loading in self._ready_to_load(shift, gap, way):
                    if loading + held <= leave_by:
                        found.append(Vacancy(loading + held, leave_by, number, way, to))
        return sorted(found)

    def way_back(self, pour: Pour, shift: Shift, needed_at: int) -> tuple[int, int]:
        """The fewest minutes from the site to a plant, and where the load ends on that way."""
        direct = pour.returns.get(needed_at, UNBOUNDED)
        ways = (
            (minutes + self.roads.drive(shift, to, needed_at), to != needed_at, to)
            for to, minutes in pour.returns.items()
            if minutes < direct or to == needed_at
        )
        minutes, _, to = min(ways, default=(UNBOUNDED, False, needed_at))
        return minutes, to

    @staticmethod
    def _ready_to_load(shift: Shift, gap: Gap, way: int) -> Iterator[int]:
        """At once; or after a break taken before the transfer, or else after it."""
        yield gap.since + way
        if (pause := shift.pause) and gap.since <= pause.latest:
            if gap.since + way <= pause.latest:
                yield max(gap.since + way, pause.earliest) + pause.minutes
            else:
                yield max(gap.since, pause.earliest) + pause.minutes + way
        for count in range(len(shift.rests)):
            for rests in permutations(shift.rests, count + 1):
                idle = gap.since
                for rest in rests:
                    idle = max(idle, rest.earliest) + rest.minutes
                yield idle + way

    def _gaps_of(self, number: int) -> list[Gap]:
        if number not in self._gaps:
            shift, trips = self.problem.shifts[number], self.trips[number]
            since, until, home = shift.starts, shift.ends, shift.home
            if trips and shift.longest < UNBOUNDED and (route := self.roads.quickest(shift, trips)):
                since = max(since, route.end - shift.longest)
                until = min(until, route.begin + shift.longest)
            stops = [Trip(since, since, home, home), *trips, Trip(until, until, home, home)]
            gaps = (
                Gap(max(a.until, shift.free), b.since, a.to, b.origin) for a, b in pairwise(stops)
            )
            self._gaps[number] = [gap for gap in gaps if gap.since <= gap.until]
        return self._gaps[number]
