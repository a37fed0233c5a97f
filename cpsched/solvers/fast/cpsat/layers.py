"""A pour as a layered graph: for each load, the moves between the pour's states, and a window."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from typing import NamedTuple

from cpsched.solvers.fast.cpsat.building import Deadline
from cpsched.solvers.problem.jobs import Job, Pour, Source
from cpsched.solvers.problem.portions import FINISHED, Portion
from cpsched.solvers.problem.spans import UNBOUNDED, Window


class Transition(NamedTuple):
    """A load on a truck of one of these `types`, which lowers the pour's state by `drop`."""

    drop: int
    fall: int
    """The same in the states' numbers: see `Portions.number`."""
    unloading: int
    spacing: int
    finishes: bool
    types: frozenset[int]


class Layer(NamedTuple):
    """One load of a pour: the states from which each move is made, and when it may arrive from
    each source's plant."""

    moves: dict[Transition, list[int]]
    windows: dict[int, Window]

    @property
    def earliest(self) -> int:
        return min(low for low, _ in self.windows.values())

    @property
    def latest(self) -> int:
        return max(high for _, high in self.windows.values())


def layers_of(job: Job, types: Collection[int], deadline: Deadline) -> list[Layer]:
    """The loads that the job may have, on trucks of those types. It has none if it cannot fit."""
    assert job.pour is not None
    return list(_Graph(job, job.pour, types, deadline).layers())


class _Graph:
    def __init__(self, job: Job, pour: Pour, types: Collection[int], deadline: Deadline) -> None:
        self.job, self.pour, self.types, self.deadline = job, pour, types, deadline
        self.moves = cache(self._moves)
        self.last = max(source.last for source in job.sources)
        self.latest = {FINISHED: UNBOUNDED}
        """For each state, the latest arrival of the next load that lets the pour end in time."""
        for state in deadline.each(sorted(self._states(), key=lambda state: max(state, 0))):
            ends = (self._latest(state, move) for move in self.moves(state))
            self.latest[state] = max(ends, default=-UNBOUNDED)

    def layers(self) -> Iterator[Layer]:
        job, first = self.job, True
        breach = job.started.breach if job.started else 0
        low = min(source.earliest for source in job.sources)
        high = max(source.latest for source in job.sources)
        if job.started:
            low, high = max(low, job.requested), min(high, job.requested + job.max_gap + breach)
        states = {self.pour.portions.first: (low, high)}
        while states:
            moves, spans = defaultdict(list), []
            following: dict[int, Window] = {}
            for state, (low, high) in self.deadline.each(states.items()):
                for move in self.moves(state):
                    if low <= (latest := min(high, self._latest(state, move))):
                        moves[move].append(state)
                        spans.append((low, latest))
                        slowest = latest + move.spacing + job.max_gap + breach
                        was = following.get(state - move.drop, (UNBOUNDED, -UNBOUNDED))
                        now = min(was[0], low + move.spacing), max(was[1], slowest)
                        following[state - move.drop] = now
            if not spans:
                return
            reach = min(low for low, _ in spans), max(high for _, high in spans)
            windows = {source.plant: _window(source, reach, first) for source in job.sources}
            windows = {plant: ends for plant, ends in windows.items() if ends[0] <= ends[1]}
            if not windows:
                return
            yield Layer(dict(moves), windows)
            following.pop(FINISHED, None)
            states, first = following, False

    def _states(self) -> set[int]:
        seen, waiting = set(), [self.pour.portions.first]
        while waiting:
            self.deadline.check()
            if (state := waiting.pop()) != FINISHED and state not in seen:
                seen.add(state)
                waiting += (state - move.drop for move in self.moves(state))
        return seen

    def _moves(self, state: int) -> list[Transition]:
        """Types that would carry the same portion share a move."""
        number = self.pour.portions.number
        types: dict[Portion, list[int]] = defaultdict(list)
        for truck_type in self.types:
            if portion := self.pour.portions.portion(state, truck_type):
                types[portion].append(truck_type)
        return [
            Transition(
                state - p.left,
                number(state) - number(p.left),
                p.unloading,
                p.spacing,
                p.left == FINISHED,
                frozenset(able),
            )
            for p, able in types.items()
        ]

    def _latest(self, state: int, move: Transition) -> int:
        latest = min(self.last, self.pour.finish_by - move.unloading)
        if self.job.started and self.job.started.may_stop:
            return latest
        return min(latest, self.latest[state - move.drop] - move.spacing)


def _window(source: Source, reach: Window, first: bool) -> Window:
    low, high = max(reach[0], source.ready), min(reach[1], source.last)
    return (max(low, source.earliest), min(high, source.latest)) if first else (low, high)
