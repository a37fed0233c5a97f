"""How well the started pours go on: the loads that are not made, and the minutes of breach."""

from dataclasses import replace
from decimal import Decimal

from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.data import CompiledProblem, Feature
from cpsched.solvers.problem.jobs import Job, Placement
from cpsched.solvers.problem.objectives import Score, Terms, by_job


def unmade(job: Job, placed: Placement | None) -> int:
    """How many of a started pour's loads are left unmade."""
    short = job.started.short if job.started else 0
    return short + (_loads_left(job, job.left(placed)) if placed else job.loads)


def breach(job: Job, placed: Placement | None) -> int:
    """The minutes by which the pour's coming steps pass its `max_gap`."""
    return placed.breach(job) if placed else 0


def least_breach(job: Job) -> int:
    """The minutes past `max_gap` before any plant could bring the pour's next load."""
    firsts = (source.earliest for source in job.sources if source.earliest <= source.latest)
    return max(0, min(firsts, default=job.requested) - job.requested - job.max_gap)


def rigid_if_it_can_be(compiler: Compiler, job: Job) -> Job:
    """A started pour whose next load uses up all its breach has no choice left about breach. It
    is then the same as a pour that is due that much later and keeps its pace, which every
    technique supports. Its scores differ by a constant."""
    started = job.started
    if not started or started.may_stop or not 0 < started.breach == least_breach(job):
        return job
    return compiler.rest_of(job.key, 0, (started.short, started.short), late=started.breach)


def pace_scores(problem: CompiledProblem) -> list[Score]:
    """The fewest loads unmade, and then the least breach, over the problem's started pours."""

    def making(job: Job) -> Terms:
        if job.started is None:
            return Terms()
        states = job.pour.portions.states() if job.pour else range(job.loads)
        stops = {left: _loads_left(job, left) for left in states} if job.started.may_stop else None
        return Terms(job.loads, unfinished=stops)

    due = Decimal(sum(job.loads for job in problem.jobs if job.started))
    keeping = by_job(problem, "breach", lambda job: Terms(breach=int(job.elastic)))
    return [
        replace(by_job(problem, "unmade", making), unit=Decimal(-1), offset=due),
        replace(keeping, unit=Decimal(-1)),
    ]


def pace_floors(problem: CompiledProblem) -> list[Score]:
    """The scores that a search must hold, so that the started pours go on no worse."""
    return pace_scores(problem) if Feature.ELASTIC_POURS in problem.features else []


def _loads_left(job: Job, left: int) -> int:
    return job.pour.portions.fewest_loads(left) if job.pour else left
