"""A stage in which some started pours may break their pace or stop short.

Only CP-SAT supports that. The other techniques work on two problems that lack it: a restriction,
in which those pours stay where they are, for plans; and a relaxation, for a bound.
"""

from collections.abc import Callable

from cpsched.solvers.fast.cpsat import neighbourhoods, whole
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps, for_work, later, mixed, until_over
from cpsched.solvers.problem.data import Feature
from cpsched.solvers.problem.greedy import what_fits
from cpsched.solvers.problem.jobs import Job, Started
from cpsched.solvers.problem.objectives import Measure, Score

Workers = Callable[[SearchState], Callable[[int], Steps]]


class ElasticStage:
    """`workers` gives the techniques for a stage that has no such pours."""

    SUPPORTS = frozenset({Feature.ELASTIC_POURS})

    def __init__(self, state: SearchState, workers: Workers) -> None:
        self.state, self._workers = state, workers
        self._elastic = [job for job in state.problem.jobs if job.elastic]

    def worker(self, nth: int) -> Steps:
        state, last = self.state, self.state.control.workers - 1
        of_pace = self._judges_pace(state.measures[-1])
        relaxed = self._relaxed() if nth == last and not of_pace else iter(())
        return mixed(
            (3 if last else 1, relaxed),
            (nth == 0 and whole.suits(state), whole.steps(state, 0.3)),
            (0.3, later(0.01, neighbourhoods.steps(state, state.control.seed * 1009 + nth))),
            (not of_pace, self._restricted(nth)),
        )

    def _judges_pace(self, measure: Measure) -> bool:
        """Whether nothing but the elastic pours bears on the measure."""
        if not isinstance(measure, Score) or measure.tariffs:
            return False
        others = (measure.terms[job.key] for job in self.state.problem.jobs if not job.started)
        return not any(
            terms.base or terms.on_time or terms.kept or terms.added or terms.stays
            for terms in others
        )

    def _restricted(self, nth: int) -> Steps:
        """Search with the elastic pours held still, for longer each time."""
        state, work = self.state, 1.0
        rigid = [job for job in state.problem.jobs if not job.elastic]
        while any(job.sources for job in rigid):
            best = state.best
            held = {job.key: best[job.key] for job in self._elastic if job.key in best}
            problem = state.problem.around(rigid, held)
            start = {key: placed for key, placed in best.items() if key not in held}
            child = state.child(problem, state.measures, start, state.measures[-1].ceiling(problem))
            child.on_change = lambda: state.offer(child.best | held)  # noqa: B023
            yield from for_work(work, until_over(child, self._workers(child)(0)))
            yield work * child.settled + 1e-5 * problem.loads
            work *= 2

    def _relaxed(self) -> Steps:
        """Let any step of a pour take all the breach. Leave out those that may stop short, and
        count them at their best."""
        state, (best, figures) = self.state, self.state.snapshot()
        left_out = [job for job in self._elastic if job.started and job.started.may_stop]
        *earlier, score = state.measures
        if not isinstance(score, Score) or (left_out and state.problem.shifts):
            return  # a route may need the loads that are left out, to get between plants
        gone = {job.key for job in left_out}
        problem = state.problem.only(widened(j) for j in state.problem.jobs if j.key not in gone)
        start = {key: placed for key, placed in best.items() if key not in gone}
        # A floor carries over only if the pours that are left out could do no more for it.
        floors = [
            measure
            for measure, figure in zip(earlier, figures, strict=False)
            if isinstance(measure, Score)
            and not self._judges_pace(measure)
            and measure.of(problem, start) + sum(map(measure.most, left_out)) == figure
        ]
        extra = sum(map(score.most, left_out))
        child = state.child(problem, [*floors, score], start, score.ceiling(problem))
        first_floors = child.figures[:-1]

        def pass_on() -> None:
            found, bound = child.best, child.bound
            pours = {key: placed for key, placed in state.best.items() if key in gone}
            state.offer(what_fits(state.problem, found | pours))
            if child.figures[:-1] == first_floors:
                state.tighten(bound + extra)

        child.on_change = pass_on
        pass_on()
        if any(job.sources for job in problem.jobs):
            yield from until_over(child, self._workers(child)(0))


def widened(job: Job) -> Job:
    """The job with a pace that lets any step take all its breach."""
    if job.started is None or not job.started.breach:
        return job
    rigid = Started(short=job.started.short)
    return job._replace(max_gap=job.max_gap + job.started.breach, started=rigid)
