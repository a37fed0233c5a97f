"""Required orders: a plan that serves them all, or a small set of them that conflict."""

from collections.abc import Sequence
from dataclasses import replace
from time import monotonic

from cpsched.model.errors import LimitError
from cpsched.solvers.fast import portfolio
from cpsched.solvers.fast.decomposition import split
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.interface import ConflictError, Control
from cpsched.solvers.problem.data import CompiledProblem, ResourceKind
from cpsched.solvers.problem.greedy import first_plan
from cpsched.solvers.problem.jobs import Job, Schedule
from cpsched.solvers.problem.objectives import Measure, counting

_SECONDS_TO_EXPLAIN = 10.0
_GRACE = 0.5


def serve_required(
    problem: CompiledProblem, floors: Sequence[Measure], start: Schedule, control: Control
) -> Schedule:
    """A schedule of the required jobs and the started pours alone, as near to `start` as comes
    easily. `start` has the started pours, and they keep what they score in `floors`."""
    needed = problem.only(job for job in problem.jobs if job.required or job.started)
    required = _fresh(needed.jobs)
    for job in required:
        if not job.sources and problem.complete:
            raise ConflictError([job.key])
    schedule: Schedule = {}
    for part in [needed] if floors else split(needed, by_time=True):
        attempts = _Attempts(part, floors, start, control)
        state = attempts.serve(_fresh(part.jobs), control)
        if state.bound < len(_fresh(part.jobs)):
            raise attempts.conflict()
        schedule |= state.best
    if (served := sum(job.key in schedule for job in required)) < len(required):
        raise LimitError(
            f"the search ended before a plan was found that serves all {len(required)} required "
            f"orders (the best serves {served}); allow more time, or require fewer"
        )
    return schedule


def _fresh(jobs: Sequence[Job]) -> list[Job]:
    return [job for job in jobs if job.started is None]


class _Attempts:
    """Tries sets of one part's required jobs, beside its started pours."""

    def __init__(
        self, part: CompiledProblem, floors: Sequence[Measure], start: Schedule, control: Control
    ) -> None:
        self.part, self.floors, self.start, self.control = part, floors, start, control

    def serve(
        self, jobs: Sequence[Job], control: Control, part: CompiledProblem | None = None
    ) -> SearchState:
        """Try to serve every job, by counting them as if they were optional."""
        part = part or self.part
        pours = [job for job in part.jobs if job.started]
        problem = part.only([*pours, *(job._replace(required=False) for job in jobs)])
        score, size = counting(problem, "required", (job.key for job in jobs)), len(jobs)
        late = monotonic() + control.remaining + _GRACE
        first = first_plan(problem, score, self.start, lambda: monotonic() > late)
        control = replace(control, gap=0)
        state = SearchState(problem, [*self.floors, score], first, control, size, target=size)
        portfolio.run(state)
        return state

    def conflict(self) -> ConflictError:
        """The error for a part whose required jobs are known not to fit."""
        soon = min(self.control.deadline, monotonic() + _SECONDS_TO_EXPLAIN)
        self.control = replace(self.control, deadline=soon)
        jobs = self._few_that_clash()
        kinds = dict.fromkeys(each.kind for each in self.part.resources)
        kinds |= dict.fromkeys(["vehicle"] if self.part.shifts else [])
        scarce = [kind for kind in kinds if self._clash(jobs, self._short_of_only(kind, jobs))]
        return ConflictError([job.key for job in jobs], scarce)

    def _clash(self, jobs: Sequence[Job], part: CompiledProblem | None = None) -> bool:
        """Whether the jobs are proved, in a share of the time left, not to fit together."""
        if not jobs or self.control.remaining <= 0:
            return False
        soon = replace(self.control, deadline=monotonic() + self.control.remaining / 6)
        return self.serve(jobs, soon, part).bound < len(jobs)

    def _few_that_clash(self) -> list[Job]:
        """Drop jobs, in ever smaller runs of neighbours in time, while the rest still clash."""
        jobs = sorted(_fresh(self.part.jobs), key=lambda job: job.requested)
        run = len(jobs)
        while run > 1 and self.control.remaining > 0:
            run, at = (run + 1) // 2, 0
            while at < len(jobs) and self.control.remaining > 0:
                rest = jobs[:at] + jobs[at + run :]
                if self._clash(rest):
                    jobs = rest
                else:
                    at += run
        return sorted(jobs, key=lambda job: job.key)

    def _short_of_only(self, kind: ResourceKind, jobs: Sequence[Job]) -> CompiledProblem:
        """The part with all that the jobs could want of every other kind of resource."""
        part, more = self.part, sum(job.most_loads for job in jobs)
        ample = {n: r.capacity + more for n, r in enumerate(part.resources) if r.kind != kind}
        spare = () if kind == "vehicle" else part.spare_shifts(more)
        return replace(part.with_capacities(ample), shifts=(*part.shifts, *spare))
