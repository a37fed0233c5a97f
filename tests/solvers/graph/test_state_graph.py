from collections import Counter
from itertools import islice, permutations

import pytest

import cpsched
from cpsched.model.objective import Objective
from tests.support.enumeration import all_plans, optima
from tests.support.tiny import tiny_scenario

AIMS = list(Objective)
LISTS = [",".join(each) for n in (1, 2, 4) for each in permutations(AIMS, n)]


@pytest.fixture
def paper(scenarios):
    return cpsched.load(scenarios / "paper.yaml")


def with_fleet(scenario, vehicles):
    plant = scenario.plants[0].model_copy(update={"vehicles": vehicles})
    return scenario.model_copy(update={"plants": (plant,)})


def starts(plan):
    return {load.order: load.start for load in plan.loads}


def paths(diagram, keep=lambda arc: True):
    """How many paths of each total weight run from the source to the sink."""
    totals = {diagram.nodes[0].place: Counter([0])}
    for arc in sorted(filter(keep, diagram.arcs), key=lambda arc: arc.tail):
        for total, ways in totals.get(arc.tail, {}).items():
            totals.setdefault(arc.head, Counter())[total + sum(arc.weights)] += ways
    return totals[diagram.nodes[-1].place]


def test_the_papers_example_has_the_published_numbers_of_feasible_plans(paper):
    free = paper.model_copy(update={"vehicle_during_manufacture": False})
    counts = [cpsched.graph(each).feasible_count for each in (paper, with_fleet(paper, 1), free)]
    assert counts == [31, 14, 33]


@pytest.mark.parametrize(
    ("objective", "best", "count", "vehicles"),
    [("value", 17, 1, 2), ("count", 3, 6, 2), ("on-time", 2, 7, 1)],
)
def test_the_papers_example_has_the_published_optima(paper, objective, best, count, vehicles):
    graph = cpsched.graph(paper, objective)
    assert graph.optimal_count == count
    assert [plan.stages[0].value for plan in graph.optimal_plans()] == [best] * count
    assert graph.fewest_vehicles_plan().totals.vehicles == vehicles


def test_the_papers_plans_start_when_it_says(paper):
    assert starts(cpsched.graph(paper).fewest_vehicles_plan()) == {"A": 3, "C": 5, "D": 17}
    assert starts(cpsched.graph(paper, "on-time").fewest_vehicles_plan()) == {"B": 4, "D": 16}


def test_a_state_names_the_orders_in_progress_and_a_dropped_one_what_it_lacks(paper):
    nodes = cpsched.graph(paper).diagram(dropped=True).nodes
    lacks = {" ".join(node.state): node.lacks for node in nodes}
    assert lacks["A(0) C(0)"] is None
    assert lacks["A(1) C(0)"] == "bay"
    assert lacks["A(0) C(0) D(0)"] == "vehicle"


@pytest.mark.parametrize("seed", range(160))
def test_the_graph_holds_exactly_the_plans_of_plain_enumeration(seed):
    scenario, objectives = tiny_scenario(seed), LISTS[seed % len(LISTS)]
    plans = all_plans(scenario)
    if not plans:
        with pytest.raises(cpsched.InfeasibleError):
            cpsched.graph(scenario, objectives)
        return
    graph, best = cpsched.graph(scenario, objectives), optima(plans, objectives)
    assert (graph.feasible_count, graph.optimal_count) == (len(plans), len(best))
    listed = [frozenset(plan.assignments()) for plan in islice(graph.optimal_plans(), 20)]
    assert len(set(listed)) == min(20, len(best))
    assert set(listed) <= {frozenset(plan.assignments) for plan in best}
    assert graph.fewest_vehicles_plan().totals.vehicles == min(plan.vehicles for plan in best)


@pytest.mark.parametrize("seed", range(90))
def test_reduction_keeps_every_optimum_even_with_zero_and_negative_weights(seed):
    scenario, objective = tiny_scenario(seed), ["value", "count", "on-time"][seed % 3]
    figures = Counter(plan.figures(objective)[0] for plan in all_plans(scenario))
    if not figures:
        return
    graph, best = cpsched.graph(scenario, objective), max(figures)
    full, reduced = graph.diagram(), graph.diagram(reduced=True)
    assert paths(full) == figures
    assert paths(reduced) <= figures
    assert all(node.starts_order for node in reduced.nodes[1:-1])
    for diagram, size in ((full, graph.size), (reduced, graph.reduced_size)):
        assert size == (len(diagram.nodes), len(diagram.arcs))
        assert paths(diagram, lambda arc: arc.optimal) == {best: figures[best]}
        assert paths(diagram, lambda arc: arc.fewest_vehicles) == {best: 1}


def test_reduction_keeps_a_plan_that_saves_a_vehicle_by_leaving_an_order_out(paper):
    diagram = cpsched.graph(paper, "vehicles,value").diagram(reduced=True)
    assert paths(diagram, lambda arc: arc.optimal) == {0: 1}


def test_optima_are_counted_exactly_and_listed_lazily():
    scenario = cpsched.Scenario(
        plant={"capacity": 1, "vehicles": 1},
        defaults={"manufacture": 1, "outbound": 1, "unload": 1, "max_late": 2},
        orders=[{"id": f"o{n}", "requested": 10 * n} for n in range(100)],
    )
    graph = cpsched.graph(scenario)
    assert (graph.feasible_count, graph.optimal_count) == (4**100, 3**100)
    assert next(graph.optimal_plans()).totals.count == 100
