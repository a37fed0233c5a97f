"""The time-indexed picture of a problem, as flat arrays for the compiled kernels.

A job has *options* (its sources), an option has *rows* (its loads), and a row has *cells* (the
load's possible arrivals). Each resource has a *slot* for each tick in which it can be wanted.
Every score is a sum of cell gains, since the gaps of a pour add up to last less first arrival.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cpsched.solvers.problem.data import (
    Job,
    Placement,
    Problem,
    Schedule,
    Source,
    merged,
    overlapping,
)
from cpsched.solvers.problem.objectives import Score

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

BARRED = -1e30
"""The gain of a cell that may not be used."""

# Columns of `Grid.jobs`, which ends with one more line that closes the last job's options.
FIRST_OPTION, REQUIRED = range(2)
# Columns of `Grid.options`.
FIRST_ROW, LOADS, SLACK, MAKE, HOLD, JOB = range(6)
# Columns of `Grid.rows`. A row's cells are delays LOW to HIGH past the soonest pace; delay d is
# cell CELL + d, and takes slots from BAY + d and from TRUCK + d.
LOW, HIGH, CELL, BAY, TRUCK = range(5)


def size(problem: Problem) -> int:
    """At least the cells and slots of the problem's grid, found without building it."""
    cells = sum(
        job.loads * (s.last - s.earliest - (job.loads - 1) * s.step + 1)
        for job in problem.jobs
        for s in job.sources
    )
    return cells + 2 * sum(b - a for spans in _busy_spans(problem).values() for a, b in spans)


def _busy_spans(problem: Problem) -> dict[int, list[tuple[int, int]]]:
    spans = defaultdict(list)
    for job in problem.jobs:
        for source in job.sources:
            spans[source.plant].append(source.span)
    return {plant: merged(each) for plant, each in sorted(spans.items())}


@dataclass(frozen=True)
class Picks:
    """A schedule on the grid: each job's option or -1, and a delay for each row of those."""

    option: Ints
    delay: Ints

    def copy(self) -> "Picks":
        return Picks(self.option.copy(), self.delay.copy())


class Grid:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.members = [job for job in problem.jobs if job.sources]
        self.sources = [(job, source) for job in self.members for source in job.sources]
        self._lay_out_slots()
        counts = [len(job.sources) for job in self.members]
        required = [job.required for job in self.members]
        self.jobs = np.column_stack([np.cumsum([0, *counts]), [*required, 0]]).astype(np.int64)
        table = np.array([self._describe(job, source) for job, source in self.sources], np.int64)
        loads, slack, make, hold, step, width, widest, bay, truck, earliest = table.T
        owner = np.repeat(np.arange(len(counts)), counts)
        first_row = np.cumsum(loads) - loads
        self.options = np.column_stack([first_row, loads, slack, make, hold, owner])
        self.row_option = of = np.repeat(np.arange(len(loads)), loads)
        self.row_job = owner[of]
        load = np.arange(len(of)) - first_row[of]
        high = np.minimum(width[of] + load * slack[of], widest[of])
        cell, paced = np.cumsum(high + 1) - high - 1, load * step[of]
        self.rows = np.column_stack([0 * high, high, cell, bay[of] + paced, truck[of] + paced])
        self.cells = int(high.sum()) + len(high)
        self.row_time = earliest[of] + paced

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
            t.base[s.plant] - t.gap * (s.step - job.spacing) * (job.loads - 1)
            for t, (job, s) in zip(terms, self.sources, strict=True)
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
            if each.reference and each.reference.source.plant == source.plant:
                for load, time in enumerate(each.reference.arrivals[: job.loads]):
                    gains[self._cells(first[index] + load, time, time)] += each.kept
            for since, until in source.barred:
                for load in range(job.loads):
                    gains[self._cells(first[index] + load, since, until)] = BARRED
        return gains

    @cached_property
    def cell_rows(self) -> Ints:
        return np.repeat(np.arange(len(self.rows)), self.rows[:, HIGH] + 1)

    @cached_property
    def cell_delays(self) -> Ints:
        return np.asarray(np.arange(self.cells) - self.rows[self.cell_rows, CELL])

    def room(self, capacity: Sequence[int]) -> Ints:
        """Each slot's free units, if the resources had these capacities."""
        return np.asarray(np.array(capacity, np.int64)[self.slot_resource] - self._taken)

    def chosen_rows(self, picks: Picks) -> Ints:
        """The rows of the options picked."""
        return np.flatnonzero(picks.option[self.row_job] == self.row_option)

    def total(self, picks: Picks, gain: Floats) -> float:
        rows = self.chosen_rows(picks)
        return float(gain[self.rows[rows, CELL] + picks.delay[rows]].sum())

    def usage(self, picks: Picks) -> Ints:
        """The units of each slot that these picks take."""
        rows, slots = self.chosen_rows(picks), len(self._taken)
        since = self.rows[rows, BAY:] + picks.delay[rows, None]
        until = since + self.options[self.row_option[rows], MAKE : HOLD + 1]
        starts, ends = (np.bincount(at.ravel(), minlength=slots + 1) for at in (since, until))
        return np.cumsum(starts - ends)[:-1]

    def picks(self, schedule: Schedule) -> Picks:
        """The schedule on this grid, less any job whose arrivals are off it."""
        picks = Picks(np.full(len(self.members), -1), np.zeros(len(self.rows), np.int64))
        times, highs = self.row_time.tolist(), self.rows[:, HIGH].tolist()
        first_rows = self.options[:, FIRST_ROW].tolist()
        for option, (job, source) in enumerate(self.sources):
            placed, row = schedule.get(job.key), first_rows[option]
            if placed and placed.source.plant == source.plant:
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
            schedule[job.key] = Placement(source, tuple(times[row : row + job.loads]))
        return schedule

    def _lay_out_slots(self) -> None:
        """Slots cover only the stretches in which some job may be at a plant."""
        self._spans = _busy_spans(self.problem)
        self._offsets: dict[int, list[int]] = defaultdict(list)
        resources, lengths, slots, held = [], [], 0, []
        for plant, spans in self._spans.items():
            for resource in (2 * plant, 2 * plant + 1):
                for since, until in spans:
                    self._offsets[resource].append(offset := slots - since)
                    for a, b, amount in overlapping(self.problem.taken[resource], since, until):
                        held.append((max(a, since) + offset, min(b, until) + offset, amount))
                    resources.append(resource)
                    lengths.append(until - since)
                    slots += until - since
        self.slot_resource = np.repeat(resources, lengths)
        self._taken = np.zeros(slots, np.int64)
        for since, until, amount in held:
            self._taken[since:until] = amount

    def _describe(self, job: Job, source: Source) -> tuple[int, ...]:
        bay, vehicle, earliest = source.bay, source.vehicle, source.earliest
        spans = self._spans[source.plant]
        nth = bisect_right(spans, earliest - bay.lead, key=lambda span: span[0]) - 1
        widest = source.last - earliest - (job.loads - 1) * source.step
        return (
            job.loads,
            min(source.slack, widest),
            bay.length,
            vehicle.length,
            source.step,
            source.latest - earliest,
            widest,
            self._offsets[bay.resource][nth] + earliest - bay.lead,
            self._offsets[vehicle.resource][nth] + earliest - vehicle.lead,
            earliest,
        )

    def _cells(self, row: int, since: int, until: int) -> slice:
        time, cell = self.row_time[row], self.rows[row, CELL]
        low, high = max(0, since - time), min(self.rows[row, HIGH], until - time)
        return slice(cell + low, cell + max(low, high + 1))
