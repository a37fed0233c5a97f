import json
import subprocess
import sys
from importlib.util import find_spec

import pytest
from ortools.linear_solver.python import model_builder

import cpsched
from cpsched.solvers.ilp import export_ilp
from tests.support.enumeration import best_figures
from tests.support.fleet_enumeration import best_fleet_figures
from tests.support.tiny import tiny_scenario
from tests.support.tiny_fleets import tiny_fleet


@pytest.mark.parametrize("seed", range(8))
def test_an_exported_programme_read_back_has_the_scenarios_optimum(seed, tmp_path):
    scenario = tiny_scenario(seed, required=False)
    objective = ["value", "count", "value", "on-time"][seed % 4]
    export_ilp(scenario, tmp_path / "day.mps", objective)
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(tmp_path / "day.mps"))
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(float(*best_figures(scenario, objective)))


# HiGHS runs in a process of its own, since OR-Tools has another copy of that library inside.
SOLVE_WITH_HIGHS = """
import json, sys, highspy
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(path) == highspy.HighsStatus.kOk, path
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, path
    print(json.dumps(highs.getObjectiveValue()))
"""


@pytest.mark.skipif(not find_spec("highspy"), reason="needs the `bench` extra")
@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_another_solver_finds_the_optimum_of_either_file_to_the_cent(suffix, tmp_path):
    rich = cpsched.Scenario.model_validate(
        {
            "plant": {"capacity": 1, "vehicles": 1},
            "defaults": {"manufacture": 10, "unload": 15, "outbound": 20},
            "orders": [
                {"id": "a", "requested": "8:00", "value": "12345.67"},
                {"id": "b", "requested": "11:00", "value": 1234567},
            ],
        }
    )
    cases = [(rich, "value", 1_246_912.67), (rich.model_copy(update={"orders": ()}), "value", 0)]
    for seed, objective in enumerate(["value", "count", "on-time", "vehicles", "value"] * 3):
        day = tiny_scenario(seed, required=False)
        cases.append((day, objective, float(*best_figures(day, objective))))
    for seed, objective in enumerate(["value", "quantity", "value", "on-time", "vehicles"]):
        day = tiny_fleet(seed, required=False)
        cases.append((day, objective, float(*best_fleet_figures(day, objective))))
    cases.append((day.model_copy(update={"orders": ()}), "value", 0))
    paths = [tmp_path / f"{number}{suffix}" for number in range(len(cases))]
    for path, (day, objective, _) in zip(paths, cases, strict=True):
        export_ilp(day, path, objective)
    printed = subprocess.check_output([sys.executable, "-c", SOLVE_WITH_HIGHS, *paths], text=True)
    optima = list(map(json.loads, printed.split()))
    assert optima == pytest.approx([best for *_, best in cases], abs=1e-4, rel=0)


def test_the_lp_file_names_each_start_with_its_worth(scenarios, tmp_path):
    export_ilp(cpsched.load(scenarios / "paper.yaml"), tmp_path / "paper.lp")
    text = " ".join((tmp_path / "paper.lp").read_text().split())
    assert "Maximize" in text
    assert "+4 y_1.A_1.plant_1_t2 +5 y_1.A_1.plant_1_t3" in text


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(cpsched.InputError, match=r"\.lp or \.mps"):
        export_ilp(tiny_scenario(0), tmp_path / "day.txt")
