"""Which techniques work on a stage. Each says which features of a problem it supports.

CP-SAT and Numba each take about half a second to import, so each is imported when first needed: a
small stage may never need Numba, and a large one never CP-SAT.
"""

import logging
from collections.abc import Callable
from functools import partial
from itertools import chain
from time import sleep

from cpsched.solvers.fast import annealing, jit, lagrangian
from cpsched.solvers.fast.cpsat import neighbourhoods, pooled, whole
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.stages import routed
from cpsched.solvers.fast.stages.elastic import ElasticStage, widened
from cpsched.solvers.fast.workers import Steps, finish, mixed, side_by_side, until_over
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem, Feature
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.objectives import Fleet, Score

_FEW_LOADS = 30
_SECONDS_WORTH_WAITING = 10
_SECONDS_TO_SPARE = 3

_log = logging.getLogger(__name__)


def run(state: SearchState, aside: Steps | None = None) -> None:
    """Work on a stage until it is settled or its time is up. The last worker begins with the
    steps `aside`, unless it is alone and short of time."""
    technique = state.control.technique
    if technique == "intervals" and whole.can_build(state.problem):
        finish(state, whole.interval_steps(state, float("inf")))
    elif technique == "benders" and pooled.suits(state):
        finish(state, pooled.steps(state, float("inf")))
    elif technique in (None, "parts") and whole.is_quick(state.problem, _FEW_LOADS):
        next(until_over(state, whole.steps(state, 0.1)), None)
    if not state.over and not jit.ready(*_kernels(state)):
        _while_compiling(state)
    if not state.over:
        worker, last = _workers(state), state.control.workers - 1
        others = [partial(worker, nth) for nth in range(last)]
        first = aside if aside and (others or state.remaining > _SECONDS_TO_SPARE) else ()
        side_by_side(state, [*others, lambda: chain(first, worker(last))])
    state.close()


def bound_alone(
    problem: CompiledProblem, score: Score, best: Schedule, control: Control
) -> tuple[SearchState, Steps]:
    """A stage of one score with no floors, and steps that find its Lagrangian bound and no plan."""
    jobs = (job._replace(required=job.required and job.key in best) for job in problem.jobs)
    relaxed = problem.only(map(widened, jobs))
    state = SearchState(relaxed, [score], best, control, score.ceiling(relaxed))
    may_stop = any(job.started and job.started.may_stop for job in problem.jobs)
    can_price = not may_stop and jit.ready(_kernels(state)[0])
    return state, until_over(state, _pricing(state) if can_price else iter(()))


def _pricing(state: SearchState) -> Steps:
    if _on_the_grid(state.problem.features):
        from cpsched.solvers.fast.stages.score import on_grid

        yield from relaxed.steps() if (relaxed := on_grid(state)) else ()
    else:
        from cpsched.solvers.fast.routing.techniques import prepare

        yield from techniques.bound() if (techniques := prepare(state)) else ()


def _on_the_grid(features: frozenset[Feature]) -> bool:
    return features <= lagrangian.SUPPORTS & annealing.SUPPORTS


def _kernels(state: SearchState) -> tuple[str, ...]:
    """The groups of kernels that the stage's workers call."""
    rigid = state.problem.features - ElasticStage.SUPPORTS
    return jit.ON_THE_GRID if _on_the_grid(rigid) else jit.ON_ROUTES


def _workers(state: SearchState) -> Callable[[int], Steps]:
    """What each worker does, by its number."""
    features, seed = state.problem.features, state.control.seed
    if features & ElasticStage.SUPPORTS:
        return ElasticStage(state, _workers).worker
    if not _on_the_grid(features):
        return routed.workers(state)
    from cpsched.solvers.fast.stages.fleet import AfterFleetStage, FleetStage
    from cpsched.solvers.fast.stages.score import ScoreStage

    *earlier, last = state.measures
    if isinstance(last, Fleet):
        return FleetStage(state, seed).worker
    if any(isinstance(measure, Fleet) for measure in earlier):
        return AfterFleetStage(state, seed).worker
    return ScoreStage(state, seed).worker


def _while_compiling(state: SearchState) -> None:
    """Use CP-SAT, and the Lagrangian bound as soon as it can be had, until all kernels are ready.

    How far it gets is a matter of timing, so a lone worker, whose runs must repeat, keeps the
    result only for the case that time runs out.
    """
    _log.info("the kernels are not compiled yet, so CP-SAT works meanwhile")
    alone, kernels = state.control.workers == 1, _kernels(state)
    spare = state.child(state.problem, state.measures, state.best, state.bound, state.target)

    def pass_on() -> None:
        state.offer(spare.best)
        state.tighten(spare.bound)

    spare.on_change = None if alone else pass_on
    spare.until = lambda: jit.ready(kernels[0])
    if not whole.suits(state) and state.remaining > _SECONDS_WORTH_WAITING:
        while not spare.over and state.remaining > _SECONDS_WORTH_WAITING / 3:
            sleep(0.05)  # CP-SAT would gain less than it cost the compilers
    side_by_side(spare, [partial(_without_kernels, spare)])
    spare.until = lambda: jit.ready(*kernels)
    if not spare.over:
        side_by_side(spare, [partial(_bound_then_improve, spare)])
    while not state.over and not jit.ready(*kernels):
        sleep(0.05)
    if alone and state.over:
        pass_on()


def _bound_then_improve(state: SearchState) -> Steps:
    scores_only = not any(isinstance(measure, Fleet) for measure in state.measures)
    if scores_only and state.problem.features <= lagrangian.SUPPORTS:
        yield from _pricing(state)
    yield from _without_kernels(state)


def _without_kernels(state: SearchState) -> Steps:
    return mixed(
        (3 * whole.suits(state), whole.steps(state, 1.0)),
        (1, neighbourhoods.steps(state, state.control.seed)),
    )
