"""The soonest that one more pour can arrive on a real fleet, with every other load left alone.

Each load goes as soon as a truck and a bay are free for it. If that is too long after the load
before it, that load is held back and tried again. This is the method that `insertion` uses for like
trucks. Here the choice of trucks matters too, and only a few choices are tried, so finding nothing
proves nothing.
"""

from bisect import bisect_right
from collections.abc import Callable, Collection, Container, Iterator, Sequence
from heapq import merge
from itertools import product
from typing import NamedTuple

from cpsched.solvers.problem.feasibility import obeys
from cpsched.solvers.problem.hurry import Hurry, never
from cpsched.solvers.problem.jobs import Job, Mode, Placement, Source
from cpsched.solvers.problem.portions import FINISHED, Portion
from cpsched.solvers.problem.spans import UNBOUNDED, Window
from cpsched.solvers.problem.vacancies import Vacancies, Vacancy

PLANTS_IN_A_HURRY = 8
"""So many plants are tried for an order even when time is up."""
_TRIES, _TRIES_A_LOAD = 60, 10
_TRIES_AT_EACH_STRIDE = 20
"""After so many tries, a load that must wait is held back by twice as many minutes at the least."""

Preference = Callable[[Vacancy, Portion, Source, bool], tuple[int, ...]]
"""Ranks the trucks that could arrive at one time. The flag is whether the truck has no work yet."""

_PREFERENCES: tuple[Preference, ...] = (
    lambda vacancy, load, source, idle: (vacancy.way + source.outbound, idle, -load.quantity),
    lambda vacancy, load, source, idle: (-load.quantity, vacancy.leave_by),
    lambda vacancy, load, source, idle: (load.quantity, vacancy.leave_by),
)


class _Option(NamedTuple):
    arrival: int
    rank: tuple[int, ...]
    vacancy: Vacancy
    portion: Portion
    source: Source


class PourFitting:
    """One job that has a `Pour`. The vacancies are left as they were found.

    With `first_on`, the first load goes on one of those shifts; with `only_on`, every load does.
    """

    is_exact = False

    def __init__(
        self,
        vacancies: Vacancies,
        job: Job,
        hurry: Hurry = never,
        first_on: Container[int] | None = None,
        only_on: Collection[int] | None = None,
    ) -> None:
        assert job.pour is not None
        self.free, self.job, self.pour, self.hurry = vacancies, job, job.pour, hurry
        self._first_on, self._only_on = first_on, only_on
        self._known: dict[int, list[Vacancy]] = {}
        self._loads: list[Placement] = []
        self._wished: list[tuple[int, Mode]] = []

    def vacancies(self, source: Source) -> list[Vacancy]:
        """Those that there are before any load of this pour is placed."""
        if source.plant not in self._known:
            self._known[source.plant] = self.free.of(self.pour, source, self._only_on)
        return self._known[source.plant]

    def earliest(self, window: Window) -> Placement | None:
        """The pour found whose first load is soonest in the window; of those, the nearest."""
        (low, high), best = window, None
        for prefer in _PREFERENCES:
            for tried, sources in enumerate(self._groups()):
                if tried >= PLANTS_IN_A_HURRY and self.hurry():
                    break
                if low <= high and (placed := self._pour(sources, (low, high), prefer)):
                    best, high = placed, placed.arrivals[0] - 1
            if self.job.most_loads == 1 or self.hurry():
                break
        return best

    def latest(self, window: Window) -> Placement | None:
        """The pour found whose first load is latest in the window, by bisection."""
        low, high = window
        best = self.earliest((high, high)) or self.earliest(window)
        while best and (low := best.arrivals[0] + 1) <= high and not self.hurry():
            middle = (low + high + 1) // 2
            if found := self.earliest((middle, high)):
                best = found
            else:
                high = middle - 1
        return best

    def nearest_to(self, was: Placement | None) -> Placement | None:
        """The pour with the times, plants and trucks that it had, as far as those are free; or else
        as soon after as it can come, or else before."""
        low, high = self.pour.earliest, self.pour.latest
        asked = was.arrivals[0] if was else self.job.requested
        if self.job.started:
            high = min(high, self.job.requested + self.job.max_gap)
        asked, placed = max(low, min(asked, high)), None
        if was:
            placed = self._like(was, (asked, self.pour.latest))
        if placed and placed.arrivals[0] == asked:
            return placed
        latest = placed.arrivals[0] - 1 if placed else self.pour.latest
        if self.job.started:
            return self.earliest((low, latest)) or placed
        return self.earliest((asked, latest)) or placed or self.latest((low, asked - 1))

    def most_of(self, was: Placement | None) -> Placement | None:
        """As much as fits of a started pour that may stop short, with the least breach."""
        job, window = self.job, (self.pour.earliest, self.pour.latest)
        ways = [self._like(was, window, may_stop=True)] if was else []
        for prefer, sources in product(_PREFERENCES, self._groups()[:PLANTS_IN_A_HURRY]):
            ways.append(self._pour(sources, window, prefer, may_stop=True))

        def shortfall(placed: Placement) -> tuple[int, int]:
            return self.pour.portions.fewest_loads(job.left(placed)), placed.breach(job)

        return min(filter(None, ways), key=shortfall, default=None)

    def first_load(self, source: Source, window: Window) -> Placement | None:
        """The pour's first load alone, as soon as it can arrive in the window."""
        return self._next([source], window, _PREFERENCES[0])

    def _groups(self) -> list[list[Source]]:
        """The plants that may make the pour together, nearest first."""
        nearest = sorted(self.job.sources, key=lambda source: source.outbound)
        return [nearest] if self.pour.split else [[source] for source in nearest]

    def _like(self, was: Placement, window: Window, may_stop: bool = False) -> Placement | None:
        self._wished = list(was.loads())
        sources = [x for x in self.job.sources if self.pour.split or x.plant == was.plant]
        placed = self._pour(sources, window, _PREFERENCES[0], may_stop)
        self._wished = []
        return placed

    def _pour(
        self, sources: Sequence[Source], window: Window, prefer: Preference, may_stop: bool = False
    ) -> Placement | None:
        loads, floors, placed = self._loads, {0: window[0]}, None
        for source in sources:
            self.vacancies(source)
        for tries in range(_TRIES + _TRIES_A_LOAD * self.job.most_loads):
            if loads and loads[-1].state == FINISHED:
                if (until := self._pump_taken_until()) is None:
                    placed = self._finished()
                    break
                floors[0] = max(until, loads[0].arrivals[0] + 1)
                self._undo(len(loads))
            due = loads[-1].arrivals[0] + loads[-1].modes[0].spacing if loads else window[0]
            wished = self._wished[len(loads)][0] if 0 < len(loads) < len(self._wished) else due
            soonest = max(due, min(wished, due + self.job.max_gap), floors.get(len(loads), due))
            load = self._next(sources, (soonest, UNBOUNDED if loads else window[1]), prefer)
            if load is None or (tries > self.job.most_loads and self.hurry()):
                break
            if loads and (over := load.arrivals[0] - due - self._slack()) > 0:
                if may_stop:
                    break
                stride = 2 ** (max(0, tries - 2 * self.job.most_loads) // _TRIES_AT_EACH_STRIDE)
                floors[len(loads) - 1] = loads[-1].arrivals[0] + max(over, stride)
                self._undo(1)
            else:
                self._take(load)
        while may_stop and loads and not placed:
            placed = self._finished() if self._pump_taken_until() is None else None
            self._undo(1)
        self._undo(len(loads))
        return placed

    def _slack(self) -> int:
        """How long the site may wait for the next load: `max_gap`, and what is left of a breach."""
        job = self.job
        if job.started is None or not job.started.breach:
            return job.max_gap
        return job.max_gap + job.started.breach - self._whole().breach(job)

    def _next(
        self, sources: Sequence[Source], window: Window, prefer: Preference
    ) -> Placement | None:
        """The next load, as soon as it can arrive in the window."""
        shifts, refused = self.free.problem.shifts, set()
        options = (self._options(source, window, prefer) for source in sources)
        for arrival, _, vacancy, portion, source in merge(*options, key=lambda each: each[:2]):
            number, shift = vacancy.shift, shifts[vacancy.shift]
            alike = number if self.free.trips[number] else shift[1:]
            if (alike, source.plant, arrival) in refused:
                continue
            refused.add((alike, source.plant, arrival))
            # While more is due, the truck comes back for another load if it can.
            ends = [source.plant if portion.left else vacancy.to, vacancy.to]
            had = [x.to for _, x in self._wished[len(self._loads) :][:1] if x.shift == number]
            for to in dict.fromkeys([*had, *ends]):
                mode = self.pour.mode(source, portion, to, number, shift)
                if mode and self.free.can_drive(number, mode.trip(arrival)):
                    return Placement((arrival,), (mode,), portion.left)
        return None

    def _options(self, source: Source, window: Window, prefer: Preference) -> Iterator[_Option]:
        """The vacancies that have a bay free too, in order of arrival and then of preference."""
        low, high = max(window[0], source.ready), min(window[1], source.last)
        if not self._loads:
            low, high = max(low, source.earliest), min(high, source.latest)
        if low > high or not (bays := self.free.occupancy.openings(source, low, high)):
            return
        used = {load.modes[0].shift for load in self._loads}
        vacancies = [each for each in self.vacancies(source) if each.shift not in used]
        if not used and self._first_on is not None:
            vacancies = [each for each in vacancies if each.shift in self._first_on]
        if used:
            vacancies += self.free.of(self.pour, source, [n for n in used if n is not None])
            vacancies.sort()
        state = self._loads[-1].state if self._loads else self.pour.portions.first
        shifts, trips, at = self.free.problem.shifts, self.free.trips, 0
        while at < len(vacancies):
            soonest = vacancies[at].soonest
            if (arrival := next((max(a, soonest) for a, b in bays if b >= soonest), None)) is None:
                return
            end, found = bisect_right(vacancies, (arrival + 1,)), []
            for each in (each for each in vacancies[at:end] if each.leave_by >= arrival):
                portion = self.pour.portions.portion(state, shifts[each.shift].type)
                leave_by = min(each.leave_by, self.pour.finish_by)
                if portion and arrival + portion.unloading <= leave_by:
                    rank = prefer(each, portion, source, not trips[each.shift])
                    rank = (*self._unlike(each, portion, source), *rank)
                    found.append(_Option(arrival, (*rank, -each.soonest), each, portion, source))
            yield from sorted(found, key=lambda option: option.rank)
            at = end

    def _unlike(self, vacancy: Vacancy, portion: Portion, source: Source) -> tuple[bool, ...]:
        """In what the option differs from the load that the pour had in this place."""
        if len(self._loads) >= len(self._wished):
            return ()
        _, had = self._wished[len(self._loads)]
        return source.plant != had.plant, portion.spacing != had.spacing, vacancy.shift != had.shift

    def _pump_taken_until(self) -> int | None:
        """If the loads so far find no pump, a first arrival before which they never would."""
        if (pump := self.pour.pump) is None:
            return None
        holds = (each for each in self._whole().holds() if each[0] == pump.resource)
        full = [x for _, a, b in holds for x in self.free.occupancy[pump.resource].full(a, b)]
        return full[-1][1] + pump.setup if full else None

    def _finished(self) -> Placement | None:
        """The pour, with each truck sent the quickest way to where it is next needed."""
        for index, load in enumerate(self._loads):
            (arrival,), (mode,) = load.arrivals, load.modes
            assert mode.shift is not None
            shift, trip = self.free.problem.shifts[mode.shift], mode.trip(arrival)
            after = (each.origin for each in self.free.trips[mode.shift] if each > trip)
            _, to = self.free.way_back(self.pour, shift, next(after, shift.home))
            if shift.roams and to != mode.to:
                more = self.pour.returns[to] - self.pour.returns[mode.to]
                other = mode._replace(to=to, back=mode.back + more, driving=mode.driving + more)
                self.free.unbook(mode.shift, trip)
                chosen = other if self.free.can_drive(mode.shift, other.trip(arrival)) else mode
                self.free.book(mode.shift, chosen.trip(arrival))
                self._loads[index] = load._replace(modes=(chosen,))
        placed = self._whole()
        return placed if obeys(self.free.problem, self.job, placed) else None

    def _whole(self) -> Placement:
        arrivals = tuple(load.arrivals[0] for load in self._loads)
        modes = tuple(load.modes[0] for load in self._loads)
        return Placement(arrivals, modes, self._loads[-1].state, self.pour.pump)

    def _take(self, load: Placement) -> None:
        self.free.take(load)
        self._loads.append(load)

    def _undo(self, loads: int) -> None:
        for _ in range(loads):
            self.free.give_back(self._loads.pop())
