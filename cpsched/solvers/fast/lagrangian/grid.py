"""The time-indexed form of a problem, in the arrays that `kernels/layout.py` describes.

Every score is a sum of cell gains, since the gaps of a pour add up to last less first arrival.
"""

from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cpsched.solvers.fast.kernels.layout import (
    BARRED,
    CELL,
    FIRST_ROW,
    HIGH,
    JOB,
    LENGTH,
    LOADS,
    SLOT,
    Floats,
    Ints,
)
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Placement, Schedule, Source
from cpsched.solvers.problem.objectives import Score
from cpsched.solvers.problem.spans import Span, merged, overlapping


def size(problem: CompiledProblem) -> int:
    """At least the cells and slots of the problem's grid, found without building it."""
    cells = sum(
        job.loads * (s.last - s.earliest - (job.loads - 1) * s.step + 1)
        for job in problem.jobs
        for s in job.sources
    )
    return cells + sum(b - a for spans in _wanted(problem).values() for a, b in spans)


def _wanted(problem: CompiledProblem) -> dict[int, list[Span]]:
    """For each resource, the stretches in which some job may hold it."""
    spans = defaultdict(list)
    for job in problem.jobs:
        for source in job.sources:
            for resource, lead, length in source.mode.uses:
                spans[resource].append((source.earliest - lead, source.last - lead + length))
    return {resource: merged(each) for resource, each in sorted(spans.items())}


@dataclass(frozen=True)
class Picks:
    """A schedule on the grid: each job's option or -1, and a delay for each row of those."""

    option: Ints
    delay: Ints

    def copy(self) -> "Picks":
        return Picks(self.option.copy(), self.delay.copy())


class TimeGrid:
    """`capacity` is each slot's free units, and `slot_resource` the resource that it is of."""

    def __init__(self, problem: CompiledProblem) -> None:
        self.problem = problem
        self.members = [job for job in problem.jobs if job.sources]
        self.sources = [(job, source) for job in self.members for source in job.sources]
        self._lay_out_slots()
        counts = [len(job.sources) for job in self.members]
        required = [job.required for job in self.members]
        self.jobs = np.column_stack([np.cumsum([0, *counts]), [*required, 0]]).astype(np.int64)
        paces = np.array([_pace(job, source) for job, source in self.sources], np.int64)
        loads, slack, step, width, widest, earliest = paces.T
        columns = -(-max(len(source.mode.uses) for _, source in self.sources) // 2) * 2
        uses = np.array([self._uses(source, columns) for _, source in self.sources], np.int64)
        owner = np.repeat(np.arange(len(counts)), counts)
        first_row = np.cumsum(loads) - loads
        own = np.zeros((len(loads), 2), np.int64)
        self.options = np.column_stack([first_row, loads, slack, owner, own, uses[:, :, 1]])
        self.row_option = of = np.repeat(np.arange(len(loads)), loads)
        self.row_job = owner[of]
        load = np.arange(len(of)) - first_row[of]
        high = np.minimum(width[of] + load * slack[of], widest[of])
        cell, paced = np.cumsum(high + 1) - high - 1, load * step[of]
        self.rows = np.column_stack([0 * high, high, cell, uses[of, :, 0] + paced[:, None]])
        self.cells = int(high.sum()) + len(high)
        self.row_time = earliest[of] + paced
        self.trip_lengths = self.options[:, LENGTH:].max(axis=1)

    def gains(self, score: Score) -> Floats:
        """Each cell's share of the score."""
        of, rows = self.row_option, self.rows
        first = self.options[:, FIRST_ROW]
        last = first + self.options[:, LOADS] - 1
        terms = [score.terms[job.key] for job, _ in self.sources]
        gap = np.array([t.gap for t in terms], float)
        slope, fixed = np.zeros(len(rows)), np.zeros(len(rows))
        slope[first] += gap
        slope[last] -= gap
        fixed[first] = [
            t.base + score.at_steady_pace(*option)
            for t, option in zip(terms, self.sources, strict=True)
        ]
        row, delay = self.cell_rows, self.cell_delays
        gains: Floats = fixed[row] + slope[row] * delay

        lead = np.flatnonzero(first[of[row]] == row)  # the cells of first loads
        option = of[row[lead]]
        requested = np.array([job.requested for job, _ in self.sources])
        late = self.row_time[row[lead]] + delay[lead] - requested[option]
        gains[lead] += np.array([t.on_time for t in terms])[option] * (abs(late) <= score.within)
        for side, hinges in ((1, [t.late for t in terms]), (-1, [t.early for t in terms])):
            for nth in range(max(map(len, hinges))):
                after, rate = np.array([h[nth] if nth < len(h) else (0, 0) for h in hinges]).T
                gains[lead] -= rate[option] * np.maximum(0, side * late - after[option])

        for index, ((job, source), each) in enumerate(zip(self.sources, terms, strict=True)):
            for load, was in enumerate(job.planned[: job.loads] if each.kept else ()):
                if was and was[0] == source.plant:
                    gains[self._cells(first[index] + load, was[1], was[1])] += each.kept
            for window in (
                source.barred.between(source.earliest, source.last) if source.barred else ()
            ):
                for load in range(job.loads):
                    gains[self._cells(first[index] + load, *window)] = BARRED
        return gains

    @cached_property
    def cell_rows(self) -> Ints:
        return np.repeat(np.arange(len(self.rows)), self.rows[:, HIGH] + 1)

    @cached_property
    def cell_delays(self) -> Ints:
        return np.asarray(np.arange(self.cells) - self.rows[self.cell_rows, CELL])

    def chosen_rows(self, picks: Picks) -> Ints:
        """The rows of the options picked."""
        return np.flatnonzero(picks.option[self.row_job] == self.row_option)

    def moved(self, before: Picks, after: Picks) -> NDArray[np.bool_]:
        """For each job, whether these picks differ."""
        moved: NDArray[np.bool_] = before.option != after.option
        rows = self.chosen_rows(after)
        moved[self.row_job[rows[before.delay[rows] != after.delay[rows]]]] = True
        return moved

    def total(self, picks: Picks, gain: Floats) -> float:
        rows = self.chosen_rows(picks)
        return float(gain[self.rows[rows, CELL] + picks.delay[rows]].sum())

    def slots_taken(self, picks: Picks, rows: Ints) -> tuple[Ints, Ints]:
        """For each of these picked rows and each of its resources, the slots [since, until)."""
        since = self.rows[rows, SLOT:] + picks.delay[rows, None]
        return since, since + self.options[self.row_option[rows], LENGTH:]

    def usage(self, picks: Picks) -> Ints:
        """The units of each slot that these picks take."""
        edges = self.slots_taken(picks, self.chosen_rows(picks))
        starts, ends = (np.bincount(at.ravel(), minlength=len(self.capacity) + 1) for at in edges)
        return np.cumsum(starts - ends)[:-1]

    def picks(self, schedule: Schedule) -> Picks:
        """The schedule on this grid, less any job whose arrivals are off it."""
        picks = Picks(np.full(len(self.members), -1), np.zeros(len(self.rows), np.int64))
        times, highs = self.row_time.tolist(), self.rows[:, HIGH].tolist()
        first_rows = self.options[:, FIRST_ROW].tolist()
        for option, (job, source) in enumerate(self.sources):
            placed, row = schedule.get(job.key), first_rows[option]
            if placed and placed.plant == source.plant:
                delays = [time - times[row + load] for load, time in enumerate(placed.arrivals)]
                if all(0 <= d <= highs[row + load] for load, d in enumerate(delays)):
                    picks.option[self.options[option, JOB]] = option
                    picks.delay[row : row + job.loads] = delays
        return picks

    def schedule(self, picks: Picks) -> Schedule:
        times, schedule = (self.row_time + picks.delay).tolist(), {}
        options = picks.option[picks.option >= 0]
        for option, row in zip(options.tolist(), self.options[options, 0].tolist(), strict=True):
            job, source = self.sources[option]
            schedule[job.key] = Placement.at(source, tuple(times[row : row + job.loads]))
        return schedule

    def slot_names(self) -> list[tuple[int, int]]:
        """Each slot's resource and tick."""
        spans = ((resource, span) for resource, each in self._spans.items() for span in each)
        return [(resource, tick) for resource, span in spans for tick in range(*span)]

    def _lay_out_slots(self) -> None:
        """Slots cover only the stretches in which some job may hold the resource."""
        self._spans = _wanted(self.problem)
        self._offsets: dict[int, list[int]] = defaultdict(list)
        resources, lengths, slots, held = [], [], 0, []
        for resource, spans in self._spans.items():
            for since, until in spans:
                self._offsets[resource].append(offset := slots - since)
                for a, b, n in overlapping(self.problem.resources[resource].taken, since, until):
                    held.append((max(a, since) + offset, min(b, until) + offset, n))
                resources.append(resource)
                lengths.append(until - since)
                slots += until - since
        self.slot_resource = np.repeat(resources, lengths)
        units = np.array([resource.capacity for resource in self.problem.resources], np.int64)
        self.capacity: Ints = units[self.slot_resource]
        for since, until, amount in held:
            self.capacity[since:until] -= amount

    def _uses(self, source: Source, columns: int) -> list[tuple[int, int]]:
        """The first slot and the length of each use by a load at the source's earliest."""
        uses = []
        for resource, lead, length in source.mode.uses:
            since = source.earliest - lead
            nth = bisect_right(self._spans[resource], since, key=lambda span: span[0]) - 1
            uses.append((self._offsets[resource][nth] + since, length))
        return uses + [(uses[0][0], 0)] * (columns - len(uses))

    def _cells(self, row: int, since: int, until: int) -> slice:
        time, cell = self.row_time[row], self.rows[row, CELL]
        low, high = max(0, since - time), min(self.rows[row, HIGH], until - time)
        return slice(cell + low, cell + max(low, high + 1))


def _pace(job: Job, source: Source) -> tuple[int, ...]:
    """Loads, slack, step, the most delay of the first load and of any load, and the earliest."""
    widest = source.last - source.earliest - (job.loads - 1) * source.step
    width = source.latest - source.earliest
    return job.loads, min(source.slack, widest), source.step, width, widest, source.earliest
