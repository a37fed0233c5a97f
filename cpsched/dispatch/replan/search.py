"""A replan: constraints, ranked measures, one warm start and one search."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from time import monotonic

from cpsched.dispatch import pace
from cpsched.dispatch.changes import turn
from cpsched.dispatch.claims import claimed
from cpsched.dispatch.drafting import Draft, draft, laid_out
from cpsched.dispatch.ranking import Rank, Ranking
from cpsched.dispatch.replan.constraints import Constraints
from cpsched.dispatch.replan.gap_filling import most_gained
from cpsched.dispatch.replan.value_bound import ValueBound, with_net_value_capped
from cpsched.dispatch.replan.warm_start import warm_start
from cpsched.dispatch.rest_of_day import RestOfDay
from cpsched.model.decisions import Decision
from cpsched.model.errors import SolverError
from cpsched.model.money import exactly, plain
from cpsched.model.objective import Objective
from cpsched.model.plan import Plan
from cpsched.model.work import Load
from cpsched.solvers.fast.construction import construct
from cpsched.solvers.fast.cpsat.whole import is_quick
from cpsched.solvers.fast.search import optimise
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.greedy import first_plan
from cpsched.solvers.problem.hurry import Hurry
from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.objectives import Measure, Score, Terms, amount

_SECONDS_TO_REASSIGN = 0.4
_SECONDS_A_LOAD_TO_FINISH = 1e-4
_FINISHING_TO_COMPILING = 6
"""Checking a real fleet's plan and finding its reasons take about this many times as long as
compiling its problem."""
_FEW_LOADS = 30
OVERBOOKED = 10
"""A day that leaves out so many orders has no room for margins at those hours."""
_SHARE_WITH_MARGINS, _SHARE_IN_WINDOWS, _SHARE_IN_A_REPAIR = 0.45, 0.7, 0.1
"""Of the time left, for a search that may have to be followed by another."""
_GRACE = 0.7
_OF_ORDERS = ("required", "promised", "broken-promises", "late-promises", "late", "new-orders")
"""The ranks that only say which orders are served, and when they begin."""


@dataclass(frozen=True)
class Request:
    """Orders with a load that starts within `freeze` minutes stay as they are. Unless it may
    `reshuffle`, so does every order that the news has not disturbed: that is a repair. If the day
    `may_hold`, nothing moves while it goes to plan."""

    ranking: Ranking
    freeze: int = 0
    reshuffle: bool = True
    may_hold: bool = False
    hint: Sequence[Decision] = ()
    """For a first plan, loads to start from."""


@dataclass(frozen=True)
class Found:
    """What a search found: the `loads` still to start, in turn, and the figure of each rank.

    On a large day it takes long to make a plan of that and check it, so that is left until the
    plan is asked for. The plan does not yet list the orders that it leaves out.
    """

    day: RestOfDay
    schedule: Schedule
    loads: Sequence[Load]
    figures: Mapping[Rank, Decimal]
    gaps: Mapping[Rank, Decimal]
    plan: Callable[[], Plan]
    bounded: Callable[[], Plan]
    """The plan, with the bound on value that the time left allows."""

    @property
    def served(self) -> set[str]:
        return {*self.day.started, *(load.order for load in self.loads)}

    @property
    def is_settled(self) -> bool:
        """Whether more time would find nothing better."""
        if "net-value" in self.gaps:
            return not self.gaps["net-value"]
        return self.plan().status == "optimal"


def searched(
    day: RestOfDay,
    request: Request,
    control: Control,
    hint: Sequence[Decision] = (),
    at_stake: Collection[str] = (),
) -> Found:
    """Raises ConflictError, LimitError or NoVehicleError if it gets no plan.

    If its start lacks an order that is `at_stake`, time is left for another search.
    """
    ranking = request.ranking if request.reshuffle else request.ranking.for_a_repair()
    to_reassign = min(_SECONDS_TO_REASSIGN, control.remaining / 8)
    whole_time = replace(control, deadline=control.deadline - _seconds_to_finish(day))
    sooner = replace(control, deadline=whole_time.deadline - to_reassign)

    has_margins = bool(day.state.noise) and not day.tight
    may_drop = has_margins and bool(at_stake)
    limits = Constraints(day, request.freeze, request.reshuffle, sooner, hint, may_drop)
    measures = dict(zip(ranking.ranks, ranking.measures(limits.day, limits.whole), strict=True))
    first = next(n for n, rank in enumerate(measures) if isinstance(rank, Objective))
    filling = list(measures.values())[: first + request.reshuffle]
    start = warm_start(
        limits.day,
        limits.problem,
        limits.running,
        limits.pours.schedule,
        filling,
        sooner,
        limits.tried,
    )
    if not request.reshuffle:
        limits.hold_the_undisturbed(start)
    if at_stake and not start:
        start = _first_plan(limits.problem, measures, sooner)
    if short := _short(limits, start, at_stake):
        share = _SHARE_WITH_MARGINS * (short < OVERBOOKED) if has_margins else _SHARE_IN_WINDOWS
        share = share if request.reshuffle else min(share, _SHARE_IN_A_REPAIR)
        sooner = replace(sooner, deadline=monotonic() + share * sooner.remaining)

    value_bound = ValueBound(whole_time)
    has_required = all(job.key in start for job in limits.problem.jobs if job.required)
    if request.reshuffle or sooner.remaining or not (limits.running and has_required):
        schedule, gaps = _search(limits, ranking, measures, start, sooner, value_bound)
    else:  # with no time, a search would only try again what the warm start has tried
        schedule, gaps = start | limits.held, {}
    if not request.reshuffle:
        schedule |= _let_in(limits, schedule, measures, sooner.overdue(_GRACE))

    frozen = (day.now or 0) + request.freeze if request.freeze else None
    layout = laid_out(
        limits.day,
        schedule,
        seconds=to_reassign,
        fewest=ranking.fewest_vehicles,
        frozen_until=frozen,
    )
    figures = _pace(limits, schedule)
    figures |= {rank: amount(x, x.of(limits.whole, schedule)) for rank, x in measures.items()}

    @cache
    def drafted() -> tuple[Draft, Mapping[Rank, Decimal]]:
        made = draft(limits.day, layout)
        if control.strict:
            _confirm(made, measures, figures)
        return made, _bounds(day, limits, ranking, figures, gaps)

    def plan() -> Plan:
        made, bounds = drafted()
        return claimed(limits.day, ranking, made, figures, bounds)

    def bounded() -> Plan:
        made, bounds = drafted()
        return claimed(limits.day, ranking, made, figures, value_bound.tighten(bounds, figures))

    loads = sorted(layout.loads, key=turn)
    return Found(limits.day, schedule, loads, figures, gaps, plan, bounded)


def _name(day: RestOfDay, job: Job) -> str:
    return day.scenario.orders[job.key].id


def _short(limits: Constraints, start: Schedule, names: Collection[str]) -> int:
    """How many of these orders are left out, or have a breach that might be helped."""
    placed = (
        (job, start.get(job.key)) for job in limits.problem.jobs if _name(limits.day, job) in names
    )
    return sum(x is None or pace.breach(job, x) > pace.least_breach(job) for job, x in placed)


def _first_plan(
    problem: CompiledProblem, measures: Mapping[Rank, Measure], control: Control
) -> Schedule:
    optional = problem.only(job._replace(required=False) for job in problem.jobs)
    return construct(
        optional, [x for r, x in measures.items() if isinstance(r, Objective)], 0, {}, control
    )


def _seconds_to_finish(day: RestOfDay) -> float:
    began = monotonic()
    day.compiler.problem(())
    compiling = monotonic() - began
    return max(
        _SECONDS_A_LOAD_TO_FINISH * len(day.running.loads), _FINISHING_TO_COMPILING * compiling
    )


def _search(
    limits: Constraints,
    ranking: Ranking,
    measures: Mapping[Rank, Measure],
    start: Schedule,
    control: Control,
    value_bound: ValueBound,
) -> tuple[Schedule, dict[Rank, Decimal]]:
    """The best schedule found, and how far each rank that was searched may be from its best."""
    day, problem = limits.day, limits.problem
    start = {job.key: start[job.key] for job in problem.jobs if job.key in start}
    if day.state.has_reports:  # they may rule out a required order, and the day must be planned
        problem = problem.only(j if j.started else j._replace(required=False) for j in problem.jobs)
    problem, settled = _presolved(day, problem, measures, start)
    settled += [] if day.late else ["overdue"]
    ranks = [rank for rank in measures if rank not in settled]
    whole = problem
    if day.state.has_tickets and problem.loads > _FEW_LOADS:
        # A search for one of these alone would upset a plan that there is no time to put back.
        kept = {day.compiler.keys[x] for x in day.booked} & start.keys()
        if "broken-promises" in ranks and kept:
            problem = problem.only(
                x._replace(required=x.required or x.key in kept) for x in problem.jobs
            )
        ranks = [rank for rank in ranks if rank not in ("broken-promises", "late", "overdue")]
    if ranking.vehicles_yield and problem.shifts and limits.running and problem.loads > _FEW_LOADS:
        ranks.pop()  # with every load held to its truck, there is next to nothing to gain
    if ranking.penalty is None and "net-value" in ranks and problem.loads > _FEW_LOADS:
        # Hardly any plans tie in net value, so value is only bounded.
        del ranks[ranks.index("net-value") + 1 :]
    value, aside = measures.get(Objective.VALUE), None
    is_wanted = "net-value" in ranks and limits.is_exact and not is_quick(problem, _FEW_LOADS)
    if is_wanted and isinstance(value, Score):
        aside = value_bound.begin(whole, value, start)
    gaps = dict.fromkeys(measures.keys() & settled if problem.loads else measures, Decimal(0))
    if problem.loads:
        scores = [measures[rank] for rank in ranks]
        floors = pace.pace_floors(problem)
        start, figures, bounds = optimise(problem, scores, control, start, floors, aside)
        if problem is whole:
            with exactly():
                gaps |= {rank: b - a for rank, a, b in zip(ranks, figures, bounds, strict=True)}
    value_bound.note(start)
    return start | limits.held, gaps


def _presolved(
    day: RestOfDay, problem: CompiledProblem, measures: Mapping[Rank, Measure], start: Schedule
) -> tuple[CompiledProblem, list[Rank]]:
    """The leading ranks in which the start cannot be bettered, and the problem with those as
    constraints. It has the same best plans, and is quicker to search and to bound."""
    settled: list[Rank] = []
    is_leading = all(job.key in start for job in problem.jobs if job.required)
    for rank, measure in measures.items():
        if rank not in _OF_ORDERS or not isinstance(measure, Score):
            break
        counted = {j.key for j in problem.jobs if j.sources and measure.terms[j.key] != Terms()}
        is_leading = is_leading and measure.of(problem, start) == measure.ceiling(problem)
        is_leading &= rank != "late" or counted <= start.keys()
        if is_leading and counted:
            problem = problem.only(
                _kept(day, job, rank, start) if job.key in counted else job for job in problem.jobs
            )
        if is_leading or not counted:
            settled.append(rank)
    return problem, settled


def _kept(day: RestOfDay, job: Job, rank: Rank, start: Schedule) -> Job:
    if rank == "late-promises":
        job = day.compiler.arriving(job.key, (start[job.key].arrivals[0],) * 2)
    elif rank == "late":
        # The job's own window may end before the deadline, as it does ahead of heavy traffic.
        latest = min(day.orders[_name(day, job)].deadline, max(x.latest for x in job.sources))
        if start[job.key].arrivals[0] <= latest:
            job = day.compiler.arriving(job.key, (min(x.earliest for x in job.sources), latest))
    return job._replace(required=True)


def _let_in(
    limits: Constraints, schedule: Schedule, measures: Mapping[Rank, Measure], hurry: Hurry
) -> Schedule:
    """After a repair, the orders that were left out get in where they move nobody."""
    known = schedule.keys() | {job.key for job in limits.problem.jobs}
    jobs = [job for job in limits.whole.jobs if job.key not in known and not job.started]
    scores = (
        x for rank, x in measures.items() if isinstance(rank, Objective) and isinstance(x, Score)
    )
    if not jobs or hurry() or limits.day.cautious or (score := next(scores, None)) is None:
        return {}
    return first_plan(limits.whole.around(jobs, schedule), score, {}, hurry)


def _pace(limits: Constraints, schedule: Schedule) -> dict[Rank, Decimal]:
    rests = [(job, schedule.get(key)) for key, job in limits.pours.jobs.items()]
    unmade, breach = (sum(of(*rest) for rest in rests) for of in (pace.unmade, pace.breach))
    return {"unmade": Decimal(unmade), "breach": Decimal(breach)}


def _confirm(
    made: Draft, measures: Mapping[Rank, Measure], figures: Mapping[Rank, Decimal]
) -> None:
    """The search and the checker must give the plan one value, or the bound would mean nothing."""
    value = measures.get(Objective.VALUE)
    if value and value.exact and figures[Objective.VALUE] != made.totals.expected:
        ours, theirs = plain(figures[Objective.VALUE]), plain(made.totals.expected)
        raise SolverError(f"the search values its plan at {ours}, and the checker at {theirs}")


def _bounds(
    day: RestOfDay,
    limits: Constraints,
    ranking: Ranking,
    figures: Mapping[Rank, Decimal],
    gaps: Mapping[Rank, Decimal],
) -> dict[Rank, Decimal]:
    """`day` is as it was before any choice was made. A rank that was not searched on the whole of
    it has the bound that needs no search."""
    bounds: dict[Rank, Decimal] = {"unmade": Decimal(0), "breach": Decimal(0)}
    with exactly():
        if limits.is_exact:
            bounds = {
                "unmade": Decimal(limits.pours.unmade),
                "breach": Decimal(limits.pours.breach),
            }
            bounds |= {rank: figures[rank] + gap for rank, gap in gaps.items()}
        if rest := tuple(rank for rank in ranking.ranks if rank not in (*bounds, "net-value")):
            day = (
                replace(day, cautious=False, routed=day.may_mix_plants) if day.is_narrowed else day
            )
            day = replace(day, clear_roads=True) if day.drives else day
            for rank, bound in replace(ranking, ranks=rest).trivial_bounds(day).items():
                bounds[rank] = bound + (
                    most_gained(day, rank) if isinstance(rank, Objective) else 0
                )
    return with_net_value_capped(bounds, figures)
