"""The steps of a replan, in order of priority.

1. Loads are sent ahead of delayed ones (`holes`), and the dispatcher's choices are placed
   (`assigned`). Frozen orders stay as they are.
2. The rest of each started pour is scheduled (`started_pours`).
3. The running plan is mended around those (`mending`, `ejection`), and promised times are kept
   (`promises`).
4. The objectives are optimised, and loads go back on their old trucks (`same_trucks`).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from time import monotonic

from cpsched.dispatch import pace
from cpsched.dispatch.drafting import Draft, draft
from cpsched.dispatch.ranking import Ranking
from cpsched.dispatch.replan import holes, mending, promises
from cpsched.dispatch.replan.assigned import assigned, standing_by
from cpsched.dispatch.replan.ejection import with_ejections
from cpsched.dispatch.replan.proofs import Proof
from cpsched.dispatch.replan.started_pours import Settling
from cpsched.dispatch.same_trucks import on_same_trucks
from cpsched.dispatch.state import RunningDay
from cpsched.model.plan import Plan
from cpsched.solvers.fast.search import optimise
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import first_plan, what_fits
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Measure, Score, Terms, amount, by_job, counting

_SECONDS_TO_REASSIGN = 0.4
_SECONDS_A_LOAD_TO_FINISH = 1e-4
_FINISHING_TO_COMPILING = 4
"""Checking a real fleet's plan and finding its reasons take about this many times as long as
compiling its problem."""
_SHARE_FOR_EJECTIONS = _SHARE_FOR_PROMISES = 0.4
_FEW_LOADS = 30
_GRACE = 0.7


@dataclass(frozen=True)
class Request:
    """Orders with a load that starts within `freeze` minutes stay as they are. Unless it may
    `reshuffle`, so does every order that the news has not disturbed."""

    ranking: Ranking
    freeze: int = 0
    reshuffle: bool = True


class Replanning:
    """One attempt. It raises ConflictError, LimitError or NoVehicleError if it gets no plan."""

    def __init__(self, day: RunningDay, request: Request, control: Control) -> None:
        self.request, self.ranking, self.whole_control = request, request.ranking, control
        self.seconds = min(_SECONDS_TO_REASSIGN, control.remaining / 8)
        began = monotonic()
        day.compiler.problem(())
        reserve = _SECONDS_A_LOAD_TO_FINISH * len(day.running.loads)
        reserve = self.seconds + max(reserve, _FINISHING_TO_COMPILING * (monotonic() - began))
        self.control = replace(control, deadline=control.deadline - reserve)
        self.hurry = self.control.overdue(_GRACE)
        self.proof = Proof(day, self.ranking)
        self.day = self._with_pumps_shared(holes.with_holes_filled(day))
        self.running = self.day.as_planned()
        self.held = assigned(self.day, self.running, self.hurry)
        self.proof.is_exact &= request.reshuffle and not self.held
        self.held |= self._frozen()
        waits = standing_by(self.day, self.held) if day.cautious else ()
        self.taken = self.held | {-1 - number: wait for number, wait in enumerate(waits)}

    def plan(self) -> Plan:
        compiler, request, running = self.day.compiler, self.request, self._delayed()
        pours = Settling(compiler, running, self.taken, self.control, request.reshuffle).settle()
        jobs = (pours.jobs.get(key) or compiler.job(key) for key in compiler.open_keys())
        whole = compiler.problem(jobs)
        free = (job for job in whole.jobs if job.key not in self.held)
        problem = whole.around([pace.rigid_if_it_can_be(compiler, j) for j in free], self.taken)
        start = {key: placed for key, placed in running.items() if key not in pours.jobs}
        start = mending.mended(compiler, problem, start | pours.schedule, running, self.hurry)
        hurry = self._share(_SHARE_FOR_EJECTIONS).overdue(0)
        promised = {compiler.keys[name] for name in self.day.live.promises}
        start = with_ejections(compiler, problem, start, running, promised, hurry)
        measures = self.ranking.measures(self.day, whole)
        if request.reshuffle:
            found = self._optimised(problem, start, measures)
        else:
            found = self._repaired(problem, start, measures)
        # A repair puts loads back on their trucks even where the search gained by moving them.
        kept = measures[: len(measures) - self.ranking.vehicles_yield] if request.reshuffle else []
        hurry = self.whole_control.overdue(self.seconds)
        schedule = on_same_trucks(problem, kept, found, self.running, hurry) | self.held
        made = self._drafted(schedule)
        figures = [amount(each, each.of(whole, schedule)) for each in measures]
        is_exact = [each.exact for each in measures]
        return self.proof.finished(self.day, made, figures, is_exact, pours, self.whole_control)

    def _delayed(self) -> Schedule:
        """The running plan, with small delays passed on if another truck would cost something."""
        compiler = self.day.compiler
        if not (
            self.request.reshuffle and compiler.roster and any(map(any, compiler.roster.costs))
        ):
            return self.running
        jobs = [compiler.job(key) for key in compiler.open_keys() if key not in self.held]
        problem = compiler.problem(jobs).around(jobs, self.taken)
        return mending.with_delays(compiler, problem, self.running, self.hurry)

    def _with_pumps_shared(self, day: RunningDay) -> RunningDay:
        """Pours that are short of a pump go on as if each had one, and end when that lets them."""
        if not day.compiler.short_of_a_pump:
            return day
        ends = {name: max(load.leave for load in made) for name, made in day.started.items()}
        pours = Settling(day.compiler, day.as_planned(), {}, self._share(0.5)).settle()
        for key, placed in pours.schedule.items():
            leaves = (arrival + mode.unloading for arrival, mode in placed.loads())
            ends[day.scenario.orders[key].id] = max(leaves)
        return replace(day, leave_by=ends)

    def _frozen(self) -> Schedule:
        """The orders that start a load soon, of those that still fit as they are planned."""
        day, compiler = self.day, self.day.compiler
        if not self.request.freeze:
            return {}
        jobs = [compiler.job(key) for key in compiler.open_keys() if key not in self.held]
        fitting = what_fits(compiler.problem(jobs).around(jobs, self.held), self.running)
        until, waiting = (day.now or 0) + self.request.freeze, day.waiting.items()
        soon = {
            name for name, own in waiting if any(x.start < until and not x.reserved for x in own)
        }
        return {key: x for key, x in fitting.items() if day.scenario.orders[key].id in soon}

    def _optimised(
        self,
        problem: CompiledProblem,
        start: Schedule,
        measures: Sequence[Measure],
        first: Sequence[Score] = (),
    ) -> Schedule:
        """The scores `first` rank after the promises, and ahead of the objectives."""
        if not problem.loads:
            figures = [amount(each, each.of(problem, start)) for each in measures]
            self.proof.found = figures, figures
            return start
        problem, required = self._with_required_optional(problem, start)
        planned = [m for m in measures[:1] if isinstance(m, Score) and m.name == "broken-promises"]
        share = self._share(_SHARE_FOR_PROMISES)
        kept = promises.keep_promises(self.day, problem, start, required, planned, share)
        problem = problem.only(kept.jobs.get(job.key, job) for job in problem.jobs)
        # On a large real fleet, saving a truck would take many loads off the trucks that they have.
        is_large = bool(problem.shifts and self.running) and problem.loads > _FEW_LOADS
        skip_last = self.ranking.vehicles_yield and is_large
        searched = measures[: len(measures) - skip_last]
        ahead, rest = [*required, *planned, *first], searched[len(planned) :]
        start = self._seeded(problem, kept.schedule, [*ahead, *rest[:1]])
        settled: list[Decimal] = []
        if planned and not required and (narrowed := _serving_all(problem, start, planned[0])):
            problem, ahead = narrowed, list(first)
            settled = [amount(planned[0], planned[0].of(problem, start))]
        found = optimise(problem, [*ahead, *rest], self.control, start, pace.pace_floors(problem))
        if not first:
            figures, bounds = ([*settled, *each[len(required) :]] for each in found[1:])
            self.proof.found = figures, bounds
        self.proof.is_exact &= kept.proved
        self.proof.late_minutes = kept.late_minutes
        return found.schedule

    def _seeded(
        self, problem: CompiledProblem, start: Schedule, measures: Sequence[Measure]
    ) -> Schedule:
        """The start with the orders added that gain something greedily, by each measure in turn.

        The search does this itself for its first measure, and for two if it has a start.
        """
        for measure in measures if len(measures) > 1 + bool(start) else ():
            if isinstance(measure, Score) and len(start) < len(problem.jobs):
                start = first_plan(problem, measure, start, self.hurry)
        return start

    def _with_required_optional(
        self, problem: CompiledProblem, start: Schedule
    ) -> tuple[CompiledProblem, list[Score]]:
        """Reports may rule out a required order. Serving those then comes first, but may fail."""
        keys = {job.key for job in problem.jobs if job.required and not job.started}
        if not self.day.live.carries_state or keys <= start.keys():
            return problem, []
        jobs = (job._replace(required=False) if job.key in keys else job for job in problem.jobs)
        return problem.only(jobs), [counting(problem, "required", keys)]

    def _repaired(
        self, problem: CompiledProblem, start: Schedule, measures: Sequence[Measure]
    ) -> Schedule:
        """Only the disturbed orders and their neighbours are planned anew, with the fewest loads
        moved. Orders that were left out then get in where they move nobody."""
        compiler, new = self.day.compiler, mending.new_orders(self.day)
        start = start | mending.refitted(
            compiler, problem, new - start.keys(), start, {}, self.hurry
        )
        keys = mending.disturbed(self.day, problem, start, self.running)
        keys |= {job.key for job in problem.jobs if job.required and job.key not in start}
        scores = [m for m in measures if isinstance(m, Score) and m.name != "broken-promises"]
        if jobs := [job for job in problem.jobs if job.key in keys]:
            part = problem.around(jobs, start)
            worthwhile = (job.key for job in jobs if job.key in new and scores[0].most(job) > 0)
            unmoved = by_job(part, "unmoved", lambda _: Terms(kept=1))
            first = [counting(part, "new orders", worthwhile), unmoved]
            own = {key: placed for key, placed in start.items() if key in keys}
            start = {key: placed for key, placed in start.items() if key not in keys}
            start |= self._optimised(part, own, measures, first)
        left_out = [job for job in problem.jobs if job.key not in start and not job.started]
        if left_out and not self.hurry():
            start |= first_plan(problem.around(left_out, start), scores[0], {}, self.hurry)
        return start

    def _drafted(self, schedule: Schedule) -> Draft:
        frozen = (self.day.now or 0) + self.request.freeze if self.request.freeze else None
        fewest = self.ranking.fewest_vehicles
        return draft(self.day, schedule, seconds=self.seconds, fewest=fewest, frozen_until=frozen)

    def _share(self, share: float) -> Control:
        return replace(self.control, deadline=monotonic() + share * self.control.remaining, gap=0)


def _serving_all(problem: CompiledProblem, start: Schedule, count: Score) -> CompiledProblem | None:
    """If the start serves every job that is counted or required, the problem with all required.

    It has the same best plans as one that ranks the count first, and is quicker to bound.
    """
    keys = {job.key for job in problem.jobs if job.sources and count.terms[job.key].base}
    if not start.keys() >= keys | {job.key for job in problem.jobs if job.required}:
        return None
    return problem.only(j._replace(required=True) if j.key in keys else j for j in problem.jobs)
