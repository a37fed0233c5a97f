"""Reduced-cost fixing between stages: a later stage needs only the plans that tie with the best.

Branch and bound leaves domains that together hold all of those plans. Their hull, the smallest
domain that holds them all, is often a small part of the problem, and may fall into separate parts.
"""

from threading import Lock

import numpy as np

from cpsched.solvers.fast.kernels.layout import FIRST_ROW, HIGH, JOB, LOW, REQUIRED
from cpsched.solvers.fast.lagrangian.grid import TimeGrid
from cpsched.solvers.fast.lagrangian.relaxation import Domain
from cpsched.solvers.problem.data import CompiledProblem
from cpsched.solvers.problem.jobs import Source


class Ties:
    """Domains, merged into one hull for each bound, since the best plan's score may yet rise."""

    def __init__(self) -> None:
        self._by_bound: dict[int, Domain] = {}
        self._lock = Lock()

    def add(self, domain: Domain, bound: int) -> None:
        with self._lock:
            self._by_bound[bound] = _hull(domain, self._by_bound.get(bound, domain))

    def hull(self, least: int) -> Domain | None:
        """The hull of the domains whose bound is at least that."""
        hull = None
        for bound, domain in self._by_bound.items():
            if bound >= least:
                hull = _hull(domain, hull or domain)
        return hull


def _hull(one: Domain, other: Domain) -> Domain:
    jobs, rows = one.jobs.copy(), one.rows.copy()
    jobs[:, REQUIRED] &= other.jobs[:, REQUIRED]
    only_other, adds = rows[:, LOW] > rows[:, HIGH], other.rows[:, LOW] <= other.rows[:, HIGH]
    rows[only_other] = other.rows[only_other]
    rows[adds, LOW] = np.minimum(rows[adds, LOW], other.rows[adds, LOW])
    rows[adds, HIGH] = np.maximum(rows[adds, HIGH], other.rows[adds, HIGH])
    return Domain(jobs, rows)


def within(grid: TimeGrid, domain: Domain) -> CompiledProblem:
    """The grid's problem with only the sources and windows that the domain leaves."""
    soonest, latest = ((grid.row_time + domain.rows[:, end]).tolist() for end in (LOW, HIGH))
    sources: list[list[Source]] = [[] for _ in grid.members]
    options = grid.options[:, [FIRST_ROW, JOB]].tolist()
    for (job, source), (row, owner) in zip(grid.sources, options, strict=True):
        last = latest[row + job.loads - 1]
        if narrowed := source.between(job.loads, soonest[row], latest[row], last):
            sources[owner].append(narrowed)
    required = domain.jobs[:-1, REQUIRED].tolist()
    jobs = {
        job.key: job._replace(sources=tuple(left), required=bool(must))
        for job, left, must in zip(grid.members, sources, required, strict=True)
    }
    return grid.problem.only(jobs.get(job.key, job) for job in grid.problem.jobs)
