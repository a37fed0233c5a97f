"""A stage's measures in the search's arrays, and their blend: the weighted sum that it anneals."""

from collections.abc import Sequence

import numpy as np

from cpsched.solvers.fast.kernels.routing import records
from cpsched.solvers.fast.kernels.routing.records import FAR, Records, Workspace
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.problem.objectives import Measure, Score, Terms
from cpsched.solvers.problem.portions import FINISHED
from cpsched.solvers.problem.routes import Tariff


def tables(day: RoutedDay, measures: Sequence[Measure]) -> tuple[Records, Records, Records]:
    """The terms, hinges and tariffs of a `Workspace`. The blend's hinges are copies of all the
    measures', and come last."""
    terms = np.zeros((len(measures) + 1, len(day.jobs)), records.TERMS)
    tariffs = np.zeros((len(measures) + 1, len(day.outsets)), records.TARIFF)
    scores = [(m, each) for m, each in enumerate(measures) if isinstance(each, Score)]
    hinges: list[tuple[float, int, int]] = []
    for line, blended in [*((m, [(m, score)]) for m, score in scores), (len(measures), scores)]:
        rows = []
        for job in day.jobs:
            first = len(hinges)
            hinges += [(b, min(a, FAR), m) for m, s in blended for a, b in s.terms[job.key].early]
            late = len(hinges)
            hinges += [(b, min(a, FAR), m) for m, s in blended for a, b in s.terms[job.key].late]
            own = blended[0][1].terms[job.key] if line < len(measures) else Terms()
            within = max((score.within for _, score in blended), default=0)
            rows.append((*_rates(own), first, late, len(hinges), min(within, FAR)))
        terms[line] = rows
    for m, score in scores:
        if score.tariffs:
            tariffs[m] = [_tariff(day, s, score) for s in range(len(day.outsets))]
    return terms, np.array(hinges, records.HINGE), tariffs


def _rates(terms: Terms) -> tuple[float, ...]:
    base = terms.base - (terms.unfinished or {}).get(FINISHED, 0)
    return (
        base,
        terms.on_time,
        terms.gap,
        terms.travel / terms.per,
        terms.kept,
        terms.added,
        terms.stays,
        terms.risk,
    )


def _tariff(day: RoutedDay, s: int, score: Score) -> tuple[float, ...]:
    shift = day.problem.shifts[s]
    tariff: Tariff = score.tariffs[shift.tariff]
    fixed = tariff.fixed + tariff.transfer * day.outsets[s].transfer
    return fixed, *tariff[1:], day.roads.cost(shift, shift.booked, tariff)


def blend(w: Workspace, weights: Sequence[float]) -> None:
    """Make the last line of the workspace's terms and tariffs the sum with these weights."""
    by = np.array(weights)
    for name in ("base", "on_time", "gap", "travel", "kept", "added", "stays", "risk"):
        w.terms[name][-1] = by @ w.terms[name][:-1]
    for name in ("fixed", "minute", "transfer", "overtime", "unused"):
        w.tariffs[name][-1] = by @ w.tariffs[name][:-1]
    first = w.terms["hinge"][-1, 0]
    own, copies = w.hinges[:first], w.hinges[first:]
    for m, weight in enumerate(weights):
        copies["slope"][copies["measure"] == m] = weight * own["slope"][own["measure"] == m]
