"""The paper's example and three variants. The figures are the paper's, or from enumeration."""

import pytest

import cpsched
from tests.support.enumeration import all_plans, optima

SOLVERS = ["cpsat", "graph", "ilp"]

FIGURES = [
    ("as given", "value,vehicles", (17, 2)),
    ("as given", "count,vehicles", (3, 2)),
    ("as given", "on-time,vehicles", (2, 1)),
    ("one vehicle", "value", (12,)),
    ("one vehicle", "count", (2,)),
    ("one vehicle", "on-time", (2,)),
    ("three vehicles", "value,vehicles", (18, 3)),
    ("three vehicles", "count,vehicles", (3, 2)),
    ("three vehicles", "on-time", (3,)),
    ("free in manufacture", "value", (18,)),
    ("free in manufacture", "on-time", (3,)),
]


@pytest.fixture(scope="module")
def cases(scenarios):
    paper = cpsched.load(scenarios / "paper.yaml")

    def with_fleet(size):
        return paper.model_copy(update={"plants": (cpsched.Plant(capacity=1, vehicles=size),)})

    return {
        "as given": paper,
        "one vehicle": with_fleet(1),
        "three vehicles": with_fleet(3),
        "free in manufacture": paper.model_copy(update={"vehicle_during_manufacture": False}),
    }


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("case", "objectives", "figures"), FIGURES)
def test_every_solver_proves_the_known_figures(cases, case, objectives, figures, solver):
    plan = cpsched.solve(cases[case], objectives, solver=solver, workers=1)
    assert [(stage.value, stage.bound) for stage in plan.stages] == [(x, x) for x in figures]
    assert plan.status == "optimal"


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("objectives", "starts"),
    [("value", {"A": 3, "C": 5, "D": 17}), ("on-time,vehicles", {"B": 4, "D": 16})],
)
def test_every_solver_finds_the_known_starts(cases, objectives, starts, solver):
    plan = cpsched.solve(cases["as given"], objectives, solver=solver, workers=1)
    assert {load.order: load.start for load in plan.loads} == starts


@pytest.mark.parametrize(("case", "objectives", "figures"), FIGURES)
def test_the_enumeration_that_other_tests_trust_agrees(cases, case, objectives, figures):
    assert optima(all_plans(cases[case]), objectives)[0].figures(objectives) == figures


@pytest.mark.parametrize(
    ("case", "plans"), [("as given", 31), ("one vehicle", 14), ("free in manufacture", 33)]
)
def test_the_number_of_feasible_plans(cases, case, plans):
    assert len(all_plans(cases[case])) == plans


@pytest.mark.parametrize(("objective", "plans"), [("value", 1), ("count", 6), ("on-time", 7)])
def test_the_number_of_optima(cases, objective, plans):
    assert len(optima(all_plans(cases["as given"]), objective)) == plans
