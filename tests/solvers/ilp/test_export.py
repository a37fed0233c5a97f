import pytest
from ortools.linear_solver.python import model_builder

import cpsched
from cpsched.solvers.ilp import export_ilp
from tests.support.enumeration import best_figures
from tests.support.tiny import tiny_scenario


@pytest.mark.parametrize("seed", range(8))
def test_an_exported_programme_read_back_has_the_scenarios_optimum(seed, tmp_path):
    scenario = tiny_scenario(seed, required=False)
    objective = ["value", "count", "value", "on-time"][seed % 4]
    export_ilp(scenario, tmp_path / "day.mps", objective)
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(tmp_path / "day.mps"))
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    assert solver.objective_value == pytest.approx(float(*best_figures(scenario, objective)))


def test_the_lp_file_names_each_start_with_its_worth(scenarios, tmp_path):
    export_ilp(cpsched.load(scenarios / "paper.yaml"), tmp_path / "paper.lp")
    text = (tmp_path / "paper.lp").read_text()
    assert "Maximize" in text
    assert "+4 y_1.A_1.plant_1_t2 +5 y_1.A_1.plant_1_t3" in text


def test_another_suffix_is_refused(tmp_path):
    with pytest.raises(cpsched.InputError, match=r"\.lp or \.mps"):
        export_ilp(tiny_scenario(0), tmp_path / "day.txt")
