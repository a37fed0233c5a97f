"""The part of a day that is decided anew when one order is tried in its plan."""

from typing import NamedTuple

from cpsched.dispatch import pace
from cpsched.dispatch.neighbours import neighbours
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.spans import Window


class Question(NamedTuple):
    """What may be decided anew, and whether that is everything that could matter."""

    problem: CompiledProblem
    start: Schedule
    whole: bool

    def answered(self, found: Schedule) -> Schedule:
        """The schedule of the whole day."""
        free = {job.key for job in self.problem.jobs}
        return {key: placed for key, placed in self.start.items() if key not in free} | found


class Questions(NamedTuple):
    """About the order with that `key`. At most `reach` loads of the `others` may move."""

    day: RestOfDay
    key: int
    others: Schedule
    reach: int

    def about(
        self, window: Window, start: Schedule, near: int | None, may_drop: bool = False
    ) -> Question:
        """The order must arrive in the window. The orders nearest to it, or to `near`, may move."""
        day, compiler = self.day, self.day.compiler
        candidates = self.candidates(may_drop)
        time = day.scenario.orders[self.key].requested if near is None else near
        free = neighbours(day, self.key, time, self.others, candidates, self.reach)
        jobs = [self.movable(key, may_drop) for key in free]
        jobs.append(compiler.arriving(self.key, window)._replace(required=may_drop))
        jobs.sort(key=lambda job: job.key)
        whole = len(free) == len(candidates) and all(map(self._holds_its_pace, day.started))
        whole &= not (day.assigns or day.fixed or compiler.short_of_a_pump)
        whole &= not (day.is_narrowed or day.drives)
        return Question(compiler.problem(jobs).around(jobs, start), start, whole)

    def candidates(self, may_drop: bool) -> list[int]:
        """The other orders that could move or, with `may_drop`, be let in."""
        day = self.day
        names = ((key, day.scenario.orders[key].id) for key in day.compiler.open_keys())
        return [
            key
            for key, name in names
            if key != self.key and name not in day.assigns
            if key in self.others or (may_drop and name not in day.started)
        ]

    def movable(self, key: int, may_drop: bool) -> Job:
        """Another order's job. A started pour may go on no worse than it is planned to, and a
        promised order comes no later."""
        job = self.day.compiler.job(key)
        promise = self.day.promises.get(self.day.scenario.orders[key].id)
        if promise is not None and key in self.others:
            first = self.others[key].arrivals[0]
            opens, _ = self.day.compiler.window(self.day.scenario.orders[key])
            return self.day.compiler.arriving(key, (min(opens, first), first))._replace(
                required=True
            )
        if job.started is None:
            return job._replace(required=job.required or not may_drop)
        short = pace.unmade(job, self.others[key])
        rest = self.day.compiler.rest_of(key, pace.breach(job, self.others[key]), (short, short))
        return rest._replace(required=True)

    def _holds_its_pace(self, name: str) -> bool:
        """Whether it goes on as well as it could alone.

        If not, another way for the pours to go on might suit the order better.
        """
        past, key = self.day.underway[name], self.day.compiler.keys[name]
        if not past.due and not past.reserve:
            return True
        job, placed = self.day.compiler.job(key), self.others.get(key)
        is_whole = not job.sources or not pace.unmade(job, placed)
        return is_whole and pace.breach(job, placed) <= pace.least_breach(job)
