"""A tiny day that calls each of the routing kernels, so that they are compiled."""

from decimal import Decimal
from fractions import Fraction

from cpsched.solvers.fast.routing.annealer import Annealer
from cpsched.solvers.fast.routing.bound import Bound
from cpsched.solvers.fast.routing.day import RoutedDay
from cpsched.solvers.fast.routing.packing import Packed
from cpsched.solvers.fast.routing.resolution import COARSE
from cpsched.solvers.fast.search_state import SearchState
from cpsched.solvers.fast.workers import Steps
from cpsched.solvers.interface import Control
from cpsched.solvers.problem.data import CompiledProblem, Resource
from cpsched.solvers.problem.jobs import Job, Mode, Pour, Source
from cpsched.solvers.problem.objectives import counting
from cpsched.solvers.problem.portions import Carrier, Portions
from cpsched.solvers.problem.routes import Roads, Shift


def use_bound_kernels() -> None:
    state = _tiny_stage()
    sum(_descent(Bound(state, RoutedDay(state.problem), COARSE)))


def _descent(bound: Bound) -> Steps:
    dual = yield from bound.write(COARSE)
    dual.is_large = True
    dual.add_paths(1.0)
    yield from dual.descend(dual.near, 1.0, 1, 1.0)
    dual.value()


def use_search_kernels() -> None:
    state = _tiny_stage()
    next(Annealer(state, Packed(RoutedDay(state.problem)), lambda: None, 0).steps())


def _tiny_stage() -> SearchState:
    mode = Mode(0, 0, (), held=1, unloading=0, back=0, driving=1, spacing=0)
    source = Source(mode, 1, 1, ready=0, earliest=0, latest=1, last=1, step=1, slack=0)
    portions = Portions(1, Decimal(1), {0: Carrier(1, 1)}, None, None, 0, 1, Fraction(0), None)
    job = Job(0, 1, 0, 1, 0, False, (source,), pour=Pour(portions, 0, 1, {0: 1}, 0, False))
    shifts = (Shift(0, 0, 0, 0, True),)
    problem = CompiledProblem((job,), (Resource("bay", "plant", 1),), shifts, Roads([[0]]))
    return SearchState(problem, [counting(problem, "count")], {}, Control(float("inf")), 1)
