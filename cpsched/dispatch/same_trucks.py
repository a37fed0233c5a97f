"""On a real fleet, putting loads back on the trucks that the running plan gave them.

A search counts only a load's plant and arrival as a change, so it swaps trucks freely. This is a
local search that undoes the swaps that gain nothing.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from cpsched.dispatch.moves import stops
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Mode, Schedule
from cpsched.solvers.problem.objectives import Fleet, Measure, Score
from cpsched.solvers.problem.routes import Roads

_Load = tuple[int, int]
"""A job's key, and a load's place in its pour."""

_Move = dict[_Load, Mode]


def on_same_trucks(
    problem: CompiledProblem,
    measures: Sequence[Measure],
    found: Schedule,
    running: Schedule,
    hurry: Callable[[], bool],
) -> Schedule:
    """The schedule found, no worse in any of the measures, with more loads on their old trucks."""
    if not problem.shifts:
        return found
    kept = {k: was for k, was in running.items() if k in found and stops(was) == stops(found[k])}
    if (restored := found | kept) != found:  # undoing them all at once is quickest, if it works
        fits = len(what_fits(problem, restored)) == len(restored)
        if fits and all(m.of(problem, restored) >= m.of(problem, found) for m in measures):
            found = restored
    return _Swaps(problem, measures, found, running).run(hurry)


class _Swaps:
    def __init__(
        self,
        problem: CompiledProblem,
        measures: Sequence[Measure],
        found: Schedule,
        running: Schedule,
    ) -> None:
        self.problem, self.measures, self.found = problem, measures, found
        self.roads, self.jobs = problem.roads or Roads(()), {job.key: job for job in problem.jobs}
        self.modes = {(k, n): m for k, each in found.items() for n, m in enumerate(each.modes)}
        self.wishes = {
            (key, n): mode
            for key, was in running.items()
            for n, mode in enumerate(was.modes)
            if (key, n) in self.modes
        }
        self.on: dict[int | None, set[_Load]] = defaultdict(set)
        for load, mode in self.modes.items():
            self.on[mode.shift].add(load)

    def run(self, hurry: Callable[[], bool]) -> Schedule:
        improved = True
        while improved and not hurry():
            improved = False
            for load in sorted(self.wishes, key=self._arrival):
                if self._kept({load: self.modes[load]}) < (1, 1) and not hurry():
                    improved |= any(map(self._made, self._moves(load)))
        return {
            key: placed._replace(modes=tuple(self.modes[key, n] for n in range(len(placed.modes))))
            for key, placed in self.found.items()
        }

    def _moves(self, load: _Load) -> Iterator[_Move]:
        """The load goes back alone, or for the loads in its way, or with all that follow them."""
        own, wished = self.modes[load].shift, self.wishes[load].shift
        trip = self.modes[load].trip(self._arrival(load))
        others = {x: self.modes[x].trip(self._arrival(x)) for x in self.on[wished] - {load}}
        later = [x for x, other in others.items() if other.until > trip.since]
        in_the_way = [x for x in later if others[x].since < trip.until]
        following = [x for x in self.on[own] if self._arrival(x) >= self._arrival(load)]
        swaps = [([load], in_the_way), (following, later), (self.on[own], self.on[wished])]
        for going, coming in swaps if own != wished else [([load], [])]:
            shifts = dict.fromkeys(going, wished) | dict.fromkeys(coming, own)
            for old_ends in (True, False):
                modes = {x: self._on_shift(x, number, old_ends) for x, number in shifts.items()}
                if all(modes.values()):
                    yield {x: mode for x, mode in modes.items() if mode}

    def _on_shift(self, load: _Load, number: int | None, old_end: bool) -> Mode | None:
        """The same load on that shift, if its truck would carry as much and take as long."""
        job, mode, wish = self.jobs[load[0]], self.modes[load], self.wishes.get(load)
        pour, source, shifts = job.pour, job.source(mode.plant), self.problem.shifts
        assert pour and source and number is not None
        state, portion = pour.portions.first, None
        for each in self.found[job.key].modes[: load[1] + 1]:
            state = portion.left if portion else state
            portion = pour.portions.portion(state, shifts[each.shift or 0].type)
        if portion is None or portion != pour.portions.portion(state, shifts[number].type):
            return None
        if self._arrival(load) - mode.held < shifts[number].free:
            return None
        to = wish.to if old_end and wish and wish.shift == number else mode.to
        return pour.mode(source, portion, to, number, shifts[number])

    def _made(self, move: _Move) -> bool:
        """Make the move if it puts more loads back, fits, and loses nothing."""
        before = {load: self.modes[load] for load in move}
        if self._kept(move) <= self._kept(before):
            return False
        numbers = {mode.shift or 0 for mode in (*move.values(), *before.values())}
        keys = {key for key, _ in move}
        old = self._figures(numbers, keys)
        self._apply(move)
        new = self._figures(numbers, keys)
        if new is None or old is None or any(a < b for a, b in zip(new, old, strict=True)):
            self._apply(before)
            return False
        return True

    def _kept(self, modes: _Move) -> tuple[int, int]:
        """How many of these loads are on their old truck, and how many also end where they did."""
        wishes = ((mode, self.wishes.get(load)) for load, mode in modes.items())
        ends = [mode.to == wish.to for mode, wish in wishes if wish and wish.shift == mode.shift]
        return len(ends), sum(ends)

    def _apply(self, move: _Move) -> None:
        for load, mode in move.items():
            self.on[self.modes[load].shift].remove(load)
            self.on[mode.shift].add(load)
            self.modes[load] = mode

    def _figures(self, numbers: set[int], keys: set[int]) -> list[int] | None:
        """What these shifts and jobs add to each measure, or None if a route cannot be driven."""
        shifts, routes = self.problem.shifts, []
        for number in numbers:
            trips = (self.modes[x].trip(self._arrival(x)) for x in self.on[number])
            routes.append((shifts[number], sorted([*shifts[number].booked, *trips])))
            if routes[-1][1] and not self.roads.drivable(*routes[-1]):
                return None
        figures = []
        for measure in self.measures:
            if isinstance(measure, Fleet):
                busy = (s.truck for n, s in enumerate(shifts) if s.booked or self.on[n])
                figures.append(-len(set(busy)))
                continue
            points = sum(self._points(measure, key) for key in keys)
            for shift, route in routes if measure.tariffs else ():
                points -= self.roads.cost(shift, route, measure.tariffs[shift.tariff])
            figures.append(points)
        return figures

    def _points(self, score: Score, key: int) -> int:
        placed = self.found[key]
        modes = tuple(self.modes[key, n] for n in range(len(placed.modes)))
        return score.of_job(self.jobs[key], placed._replace(modes=modes))

    def _arrival(self, load: _Load) -> int:
        return self.found[load[0]].arrivals[load[1]]
