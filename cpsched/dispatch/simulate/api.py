"""`simulate`: a day played many times, to compare ways of dispatching it on the same draws."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from statistics import fmean
from threading import Event

from cpsched.dispatch.simulate.draws import Draws
from cpsched.dispatch.simulate.playing import Outcome, Played, Task, play
from cpsched.dispatch.simulate.policies import LONG_SEARCH
from cpsched.dispatch.simulate.results import (
    FIGURES,
    POLICIES,
    Difference,
    PolicyName,
    Risk,
    Simulation,
    Spread,
    Summary,
)
from cpsched.dispatch.simulate.world import opening_of
from cpsched.dispatch.solving import solve
from cpsched.model.errors import CpschedError, InputError, LimitError, Problem, SolverError
from cpsched.model.live.state import as_learned
from cpsched.model.parsing.faults import did_you_mean, quoted
from cpsched.model.plan import Plan
from cpsched.model.scenario import Scenario
from cpsched.solvers.cores import available_cores
from cpsched.solvers.interface import setting_problems
from cpsched.solvers.parallel import pools

_MOST_RUNS = 10_000
_LONGEST_DAY = 7 * 24 * 60
_RISKS_NAMED = 10
_WORTH_A_PROCESS = 300
"""With no replanning, this many orders are played in the time that a process takes to start."""

_ByRun = Mapping[int, Mapping[PolicyName, Played]]


def simulate(
    scenario: Scenario,
    *,
    runs: int = 10,
    seed: int = 0,
    noise: float | None = None,
    cancellations: float = 0.03,
    breakdowns: float = 0.02,
    policies: str | Iterable[str] = POLICIES,
    every: int = 15,
    replan_limit: float = 0.5,
    workers: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    on_note: Callable[[str], None] | None = None,
    stop: Event | None = None,
) -> Simulation:
    """Play the day `runs` times under each policy: `replan`, `sequence` and `rule`.

    Times vary by the scenario's `noise`, or by the usual figures if it states none. A `noise` given
    here is the spread of drives and unloadings instead, and 0 makes every time exact.
    `cancellations` and `breakdowns` are the chances for each order and each truck. Replanning
    happens at least `every` so many minutes, for up to `replan_limit` seconds. `on_progress` gets
    the days played and their total. If `stop` is set, the runs finished by then are reported.
    """
    names = policies.split(",") if isinstance(policies, str) else policies
    chosen = list(dict.fromkeys(name.strip() for name in names))
    draws, stop = Draws(seed, 1, noise, cancellations, breakdowns), stop or Event()
    problems = [*setting_problems(time_limit=replan_limit, workers=workers, seed=seed)]
    if problems := [*problems, *_problems(scenario, runs, draws, chosen, every)]:
        raise InputError(problems)
    scenario = as_learned(scenario)
    draws = draws.on(scenario)
    spreads = draws.spreads
    scenario = scenario.model_copy(update={"noise": "none" if spreads.is_zero else spreads})
    order = [policy for name in chosen for policy in POLICIES if policy == name]
    morning = Plan(loads=())
    if order != ["rule"]:
        seconds = replan_limit * LONG_SEARCH
        opening, _ = opening_of(scenario)
        morning = solve(opening, time_limit=seconds, workers=workers, seed=seed, stop=stop)
    tasks = [
        Task(scenario, morning, policy, replace(draws, run=run), every, replan_limit, run == 1)
        for run in range(1, runs + 1)
        for policy in order
    ]
    is_quick = "replan" not in order and len(tasks) * len(scenario.orders) <= _WORTH_A_PROCESS
    cores = 1 if is_quick else workers or available_cores()
    played: dict[int, dict[PolicyName, Played]] = defaultdict(dict)
    note = on_note or (lambda text: None)
    results = pools.results(play, tasks, cores, scheduler, stop, note, "replan" in order)
    with closing(results):
        for done, (task, result) in enumerate(results, 1):
            if isinstance(result, BaseException):
                raise _failure(task, result)
            played[task.draws.run][task.policy] = result
            if on_progress:
                on_progress(done, len(tasks))
    whole = {run: played[run] for run in sorted(played) if len(played[run]) == len(order)}
    if not whole:
        raise LimitError("it was stopped before any run was finished")
    return _summed_up(scenario, draws, order, whole, complete=len(whole) == runs)


def _failure(task: Task, error: BaseException) -> CpschedError:
    what = str(error) or type(error).__name__
    failure = SolverError(f"run {task.draws.run} failed under the policy {task.policy}: {what}")
    failure.__cause__ = error
    return failure


def _problems(
    scenario: Scenario, runs: int, draws: Draws, policies: Sequence[str], every: int
) -> Iterator[Problem]:
    if not 1 <= runs <= _MOST_RUNS:
        yield Problem(f"{runs} is out of range", f"give 1 to {_MOST_RUNS:,}", field="runs")
    for field in ("noise", "cancellations", "breakdowns"):
        if (share := getattr(draws, field)) is not None and not 0 <= share <= 1:
            yield Problem(f"{share:g} is out of range", "give a share from 0 to 1", field=field)
    for name in policies or [""]:
        if name not in POLICIES:
            remedy = did_you_mean(name, POLICIES)
            yield Problem(f"{quoted(name)} is not a policy", remedy, field="policies")
    if every < 1:
        yield Problem(f"{every} is too few minutes", "give 1 or more", field="every")
    times = [order.requested for order in scenario.orders]
    if times and max(times) - min(times) > _LONGEST_DAY:
        remedy = "simulate one day at a time, as with --date"
        yield Problem("are requested over more than a week", remedy, field="orders")


def _summed_up(
    scenario: Scenario, draws: Draws, policies: Sequence[PolicyName], played: _ByRun, complete: bool
) -> Simulation:
    firsts = [each[policies[0]] for each in played.values()]
    return Simulation(
        name=scenario.name,
        orders=sum(order.wanted for order in scenario.orders),
        runs=len(played),
        complete=complete,
        seed=draws.seed,
        noise=float(draws.spreads.drive),
        spreads=draws.spreads,
        cancellations=draws.cancellations,
        breakdowns=draws.breakdowns,
        policies=tuple(_summary(policy, policies[0], played) for policy in policies),
        at_risk=_risks(firsts),
        days=tuple(each[policy].run for each in played.values() for policy in policies),
        events=tuple(firsts[0].events),
    )


def _summary(policy: PolicyName, first: PolicyName, played: _ByRun) -> Summary:
    runs = [each[policy].run for each in played.values()]
    spreads = {name: Spread.of([float(getattr(run, name)) for run in runs]) for name in FIGURES}
    gains = [float(each[policy].run.value - each[first].run.value) for each in played.values()]
    difference = None if policy == first else Difference.of(gains)
    return Summary(policy=policy, difference=difference, **spreads)


def _risks(played: Sequence[Played]) -> tuple[Risk, ...]:
    """The orders that lose most, or that most often have a load too old."""
    by_order: dict[str, list[Outcome]] = defaultdict(list)
    for each in played:
        for name, outcome in each.outcomes.items():
            by_order[name].append(outcome)
    risks = []
    for name, outcomes in by_order.items():
        means = (round(fmean(column), 2) for column in zip(*outcomes, strict=True))
        risk = Risk(order=name, **dict(zip(Outcome._fields, means, strict=True)))
        if risk.unfinished or risk.late or risk.gap or risk.too_old:
            risks.append(risk)
    risks.sort(key=lambda risk: (-risk.loss, -risk.too_old, risk.order))
    return tuple(risks[:_RISKS_NAMED])
