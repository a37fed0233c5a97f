"""How finely a day's dual is written: as finely as a fixed budget of work allows."""

from collections.abc import Hashable
from typing import NamedTuple

from cpsched.solvers.fast.routing.day import RoutedDay, pour_of
from cpsched.solvers.fast.routing.network import Pooling
from cpsched.solvers.problem.routes import Shift

_MOST_CELLS = 40_000_000
_MOST_OPERATIONS = 600_000
_MOST_KNOTS = 14_000
_MOST_POTENTIALS = 3_000_000

_FEW_POOLS, _FEW_CELLS = 12, 1_000_000
_ROUGH_STRIDE = 2


def _by_home(shift: Shift) -> Hashable:
    return shift.roams and shift.home + 1


def _by_type(shift: Shift) -> Hashable:
    return shift.type


def _by_both(shift: Shift) -> Hashable:
    return _by_home(shift), shift.type


def _as_one(shift: Shift) -> Hashable:
    return None


class Resolution(NamedTuple):
    """Cells are `step` minutes long, and potentials have a knot every `stride` cells. A pour whose
    graph has more than `most_arcs` is relaxed to a count of loads."""

    pooling: Pooling
    step: int
    stride: int
    most_arcs: int


COARSE = Resolution(_as_one, 2, 2, 2)
"""Every relaxation at once, for the cross-check to force on small days."""


def resolution_for(day: RoutedDay) -> Resolution | None:
    """None if even the coarsest dual would take too long to write."""
    length = day.horizon + 2 * day.margin
    for most_arcs in (2**30, 300, 30, 0):
        for pooling in _poolings(day):
            pools = _pools(day, pooling)
            operations, cells = _size(day, pools, most_arcs)
            last_resort = most_arcs == 0 and pooling is _as_one
            if operations <= _MOST_OPERATIONS * (5 if last_resort else 1):
                rows, step = pools * day.plants, 1
                values = (rows + len(day.problem.resources)) * length
                while cells > _MOST_CELLS * step or values > _MOST_POTENTIALS * step:
                    step *= 2
                stride = 1 + rows * length // step // _MOST_KNOTS
                return Resolution(pooling, step, stride, most_arcs)
    return None


def roughly(day: RoutedDay, resolution: Resolution) -> Resolution | None:
    """A dual with one pool and fewer knots, to start from. None if it would save little."""
    pools = _pools(day, resolution.pooling)
    cells = _size(day, pools, resolution.most_arcs)[1] // resolution.step
    if pools == _pools(day, _as_one) or cells < _FEW_CELLS:
        return None
    return resolution._replace(pooling=_as_one, stride=_ROUGH_STRIDE * resolution.stride)


def _poolings(day: RoutedDay) -> list[Pooling]:
    """Finest first. Homes and types each tighten the bound about as much as both, for less work."""
    if _pools(day, _by_both) <= _FEW_POOLS:
        return [_by_both, _by_type, _as_one]
    counts = {pooling: _pools(day, pooling) for pooling in (_by_home, _by_type)}
    fewest = _pools(day, _as_one)
    return [min(counts, key=lambda x: (counts[x] == fewest, counts[x])), _as_one]


def _pools(day: RoutedDay, pooling: Pooling) -> int:
    return len({(shift.roams, pooling(shift)) for shift in day.problem.shifts})


def arcs_of(day: RoutedDay, number: int) -> int:
    arcs = day.graphs[number].arcs
    return len(arcs) * len(arcs[0])


def _size(day: RoutedDay, pools: int, most_arcs: int) -> tuple[int, int]:
    """About how many operations the dual has, and how many cells of a minute."""
    operations = pools * day.plants**2 + 30 * len({shift[1:] for shift in day.problem.shifts})
    cells = operations * (day.horizon + 2 * day.margin)
    for number, job in enumerate(day.jobs):
        nodes, arcs, pour = len(day.graphs[number].arcs), arcs_of(day, number), pour_of(job)
        if arcs > most_arcs:
            nodes = arcs = job.most_loads
        paths = (arcs + 4 * nodes) * (1 if pour.split else len(job.sources))
        own = paths + pools * (2 * len(job.sources) + len(pour.returns)) + 10
        span = max(source.last for source in job.sources) - pour.earliest
        operations, cells = (
            operations + own,
            cells + own * (pour.latest - pour.earliest + span) // 2,
        )
    return operations, cells
