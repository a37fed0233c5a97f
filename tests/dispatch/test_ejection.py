"""A long pour that has lost a truck takes one from a smaller order."""

import pytest

from cpsched import Order, Plant, Scenario
from cpsched.dispatch.replan.warm_start import with_ejections
from cpsched.solvers.problem.compile import Compiler
from cpsched.solvers.problem.greedy import first_plan, what_fits
from cpsched.solvers.problem.objectives import counting

SLAB, POST = 0, 1


@pytest.mark.parametrize(
    ("post_may_wait", "promised", "served"),
    [(0, (), {SLAB}), (120, (), {SLAB, POST}), (0, (POST,), {POST})],
)
def test_the_smaller_order_gives_way_unless_its_time_is_promised(post_may_wait, promised, served):
    """The slab needs both trucks at once, and the post has one of them."""
    terms = {"requested": 480, "manufacture": 5, "outbound": 20, "unload": 10, "unit_value": 100}
    orders = [
        Order(id="slab", quantity=16, **terms),
        Order(id="post", quantity=4, max_late=post_may_wait, **terms),
    ]
    plant = Plant(capacity=2, vehicles=[{"count": 2, "size": 8}])
    compiler = Compiler(Scenario(plant=plant, orders=orders))
    problem = compiler.problem()
    slab, post = (
        first_plan(problem.only([job]), counting(problem, "count"), {}, bool)
        for job in problem.jobs
    )
    found = with_ejections(compiler, problem, post, slab | post, promised, bool)
    assert what_fits(problem, found).keys() == found.keys() == served
