"""Try one order in a plan: beside the others, by moving them, or at their expense."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from importlib import import_module
from time import monotonic
from typing import NamedTuple

from cpsched.dispatch import pace
from cpsched.dispatch.arguments import at_time
from cpsched.dispatch.drafting import Draft, NoVehicleError, draft, laid_out
from cpsched.dispatch.moves import Move, moves_between, put_back
from cpsched.dispatch.openings import Openings
from cpsched.dispatch.questions import Question, Questions
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.decisions import Decision
from cpsched.model.errors import LimitError
from cpsched.model.objective import Objective
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario
from cpsched.solvers.fast.search import Solution, optimise
from cpsched.solvers.interface import ConflictError, Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Placement, Schedule
from cpsched.solvers.problem.objectives import Measure, Terms, by_job, counting
from cpsched.solvers.problem.spans import Window
from cpsched.solvers.reasons import Reasons

FEWEST_MOVES = Ranking(("changes", Objective.VALUE))
MOST_VALUE = Ranking((Objective.VALUE, "changes"))

_LEAST_SECONDS = 0.1
_GRACE = 0.5
_MANY_PLANTS = 100
"""An order that more plants may serve gets no grace, which is too short to try them all in."""


class Finding(NamedTuple):
    """A trial's checked plan, if it found one, and whether that result is proved.

    `most` bounds the plan's value, where a bound is known.
    """

    made: Draft | None
    proved: bool
    most: Decimal | None = None


class Trial:
    """One order of a day whose running plan is sound. At most `reach` other loads may move.

    `out_of_time` says when no more should be tried.
    """

    def __init__(
        self,
        day: RestOfDay,
        name: str,
        control: Control,
        reach: int,
        running: Schedule | None = None,
    ) -> None:
        day = day.at_any_time(name)
        self.day, self.name, self.control, self.reach = day, name, control, reach
        self.key = day.compiler.keys[name]
        self.order, self._expected = day.scenario.orders[self.key], day.orders[name]
        self.running = day.as_planned() if running is None else running
        self._drafts = [0.0]
        """The seconds that each draft has taken, in this trial or a variant of it."""
        self._has_many_plants = len(day.compiler.plants_of(self.order)) > _MANY_PLANTS
        self._grace = 0 if self._has_many_plants else _GRACE
        self.others = {key: each for key, each in self.running.items() if key != self.key}
        self._questions = Questions(day, self.key, self.others, reach)

    def variant(self, order: Order | None = None, scenario: Scenario | None = None) -> "Trial":
        """The same trial with the order altered, or in a scenario with other plants or pumps."""
        day, scenario = self.day, scenario or self.day.scenario
        if order:
            orders = tuple(order if x.id == self.name else x for x in day.scenario.orders)
            scenario = scenario.model_copy(update={"orders": orders})
        other = day.what_if(scenario)
        is_routed = any(placed.modes[0].shift is not None for placed in self.running.values())
        running = (
            None if is_routed or scenario.fleet_features or day.state.noise else self.running
        )  # shifts are numbered afresh
        trial = Trial(other, self.name, self.control, self.reach, running)
        trial._drafts = self._drafts
        return trial

    def keeps(self, others: Schedule) -> bool:
        """Whether all these orders of another trial still fit here as they are planned."""
        compiler = self.day.compiler
        problem = compiler.problem(map(compiler.job, others))
        return len(what_fits(problem, self.others)) == len(others)

    def out_of_time(self) -> bool:
        soonest = monotonic() + 2 * self._drafts[-1]
        return self.control.stop.is_set() or soonest > self.control.deadline + self._grace

    def _out_of_words(self) -> bool:
        """A reason is sought for a little longer than a plan is."""
        return monotonic() > self.control.deadline + 2 * self._grace

    @property
    def window(self) -> Window:
        return self.day.compiler.window(self.order)

    @cached_property
    def openings(self) -> Openings:
        """Where the order fits with every other load held where it is."""
        taken = self.day.compiler.problem(()).around((), self.others)
        return Openings(self.day.compiler, taken, self._expected, self.out_of_time)

    def elsewhere(self, window: Window, side: int) -> Placement | None:
        """The nearest opening in a window that is not the order's own."""
        if self._has_many_plants and self.out_of_time():
            return None
        trial = self.variant(at_time(self.order, *window)) if self.day.compiler.roster else self
        return trial.openings.nearest(window, side)

    def reason(self, window: Window | None = None) -> str:
        """What keeps the order out of its own window, or of this one."""
        return Reasons(self.day.compiler, self.others, self._out_of_words).of(
            self._expected, window
        )

    def free(self, window: Window, side: int) -> Draft | None:
        """The soonest (side +1) or latest (-1) arrival in the window that moves nobody."""
        low, high = window
        while placed := self.openings.nearest((low, high), side):
            if (made := self.draft(self.others | {self.key: placed})) or self.out_of_time():
                return made
            first = placed.arrivals[0]
            low, high = (first + 1, high) if side > 0 else (low, first - 1)
        return None

    def as_decided(self, decisions: Sequence[Decision]) -> Draft | None:
        """The plan with these loads for the order and for those that it moves, if they fit."""
        compiler = self.day.compiler
        decided = compiler.schedule(decisions)
        moved, schedule = decided.keys() - {self.key}, self.others | decided
        if len(decided) < len({each.order for each in decisions}) or self.key not in decided:
            return None
        if not moved <= set(self._questions.candidates(may_drop=False)):
            return None
        jobs = [compiler.job(self.key), *(self._questions.movable(key, False) for key in moved)]
        fitting = what_fits(compiler.problem(jobs).around(jobs, schedule), decided)
        return self.draft(schedule) if len(fitting) == len(jobs) else None

    def nearest(self, window: Window, side: int, share: float) -> Finding:
        """As `free`, but others may move inside their windows; the fewest do."""
        if verdict := self._needs_no_search(window):
            return verdict
        low, high = window
        target = low if side > 0 else high
        question = self._questions.about(window, self.others, target)
        asked = (
            j._replace(requested=target) if j.key == self.key else j for j in question.problem.jobs
        )
        problem, minute = question.problem.only(asked), ((0, 1),)
        own = Terms(high - low + 1, minute, minute)
        nearness = by_job(problem, "nearness", lambda job: own if job.key == self.key else Terms())
        found = self._search(problem, [nearness], question.start, share * 0.6)
        if found is None or self.key not in found.schedule:
            return Finding(None, question.whole and found is not None and found.bounds[0] == 0)
        start = question.answered(put_back(problem, found.schedule, question.start))
        time = start[self.key].arrivals[0]
        made = self.fit((time, time), FEWEST_MOVES, share * 0.6, start, target).made
        return Finding(made, question.whole and found.bounds == found.figures and made is not None)

    def fit(
        self,
        window: Window,
        ranking: Ranking,
        share: float,
        start: Schedule | None = None,
        near: int | None = None,
    ) -> Finding:
        """The best plan that serves the order in the window and drops no other."""
        if start is None and (verdict := self._needs_no_search(window)):
            return verdict
        question = self._questions.about(window, start or self.others, near)
        if start is None:  # ranking the ways to leave it out would be time lost
            serving = counting(question.problem, "serving it", [self.key])
            found = self._search(question.problem, [serving], question.start, share * 0.6)
            if found is None or self.key not in found.schedule:
                return Finding(None, question.whole and found is not None and found.bounds[0] == 0)
            start = question.answered(put_back(question.problem, found.schedule, question.start))
        required = (
            job._replace(required=job.required or job.key == self.key)
            for job in question.problem.jobs
        )
        question = question._replace(problem=question.problem.only(required), start=start)
        return self._best(question, ranking, share * 0.6)

    def force(
        self, window: Window, ranking: Ranking, share: float, start: Draft | None = None
    ) -> Finding:
        """The best plan that serves the order in the window, whatever must give way.

        It is no worse than `start`, a plan from `fit`.
        """
        if verdict := self._needs_no_search(window):
            return verdict
        given = self.others
        if start:
            given = self.day.compiler.schedule(x for pour in start.future.values() for x in pour)
        question = self._questions.about(window, given, None, may_drop=True)
        try:
            return self._best(question, ranking, share)
        except ConflictError:
            return Finding(None, question.whole)

    def moves(self, made: Draft) -> tuple[Move, ...]:
        return moves_between(self.day.scenario, self.others, made.schedule)

    def draft(self, schedule: Schedule) -> Draft | None:
        """The checked plan, unless its loads cannot be shared among the trucks."""
        running, plants = self.running, self.day.scenario.plants
        changed = [k for k in running.keys() | schedule.keys() if running.get(k) != schedule.get(k)]
        places = {
            each[k].plant for each in (running, schedule) for k in (*changed, self.key) if k in each
        }
        touched = None if self.day.compiler.roster else {plants[number].id for number in places}
        began = monotonic()
        try:
            return draft(self.day, laid_out(self.day, schedule, plants=touched))
        except NoVehicleError:
            return None
        finally:
            self._drafts.append(monotonic() - began)

    def _needs_no_search(self, window: Window) -> Finding | None:
        """The finding, if time is up or the order could not arrive even with no other to come."""
        compiler = self.day.compiler
        if Openings(compiler, compiler.problem(()), self._expected).is_ruled_out(window):
            return Finding(None, True)
        return Finding(None, False) if self.out_of_time() else None

    def _best(self, question: Question, ranking: Ranking, share: float) -> Finding:
        measures = ranking.measures(self.day, question.problem)
        found = self._search(question.problem, measures, question.start, share)
        made = found and self.draft(question.answered(found.schedule))
        value = ranking.ranks.index(Objective.VALUE)
        if (
            not found
            or not made
            or not question.whole
            or found.figures[:value] != found.bounds[:value]
        ):
            return Finding(made, False)
        return Finding(made, made.totals.expected == found.bounds[value], found.bounds[value])

    def _search(
        self, problem: CompiledProblem, measures: Sequence[Measure], start: Schedule, share: float
    ) -> Solution | None:
        # Importing CP-SAT takes longer than a small search, and must not use up its share.
        import_module("ortools.sat.python.cp_model")
        seconds = max(_LEAST_SECONDS, share * (self.control.remaining - self._drafts[-1]))
        control = replace(self.control, deadline=monotonic() + seconds)
        own = {job.key: start[job.key] for job in problem.jobs if job.key in start}
        try:
            return optimise(problem, measures, control, own, pace.pace_floors(problem))
        except LimitError:
            return None
