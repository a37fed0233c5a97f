"""Why an order is left out, where each truck has a route."""

from collections.abc import Callable

from cpsched.model.order import Order
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.jobs import Schedule
from cpsched.solvers.problem.spans import Window


class RoutedReasons:
    def __init__(self, compiler: Compiler, schedule: Schedule, hurry: Callable[[], bool]) -> None:
        self.compiler = compiler

    def reason(self, order: Order, window: Window, *, defaults: bool) -> str:
        if not self.compiler.arriving(self.compiler.keys[order.id], window).sources:
            return "no plant and truck can serve it in its window"
        return "no way was found to fit it in that improves the plan"
