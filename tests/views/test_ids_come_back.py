"""Any id that cpsched writes in a table is read back as the same id."""

import pytest

from cpsched import Plan, Scenario, check, load_plan, save_plan
from cpsched.model.decisions import per_load
from cpsched.model.layout import lay_out
from cpsched.model.plan import Assignment

ERRORS = ["#N/A", "#REF!", "#DIV/0!", "#VALUE!", "Err:502", "####"]
FORMULAS = ["=1+1", "+1", "-", "@home", "'", "'=1", "''=1", "'#N/A"]
OTHER_TYPES = ["007", "7.0", "1e3", "1,5", "8:30", "2026-03-01", "TRUE", "null", "None", "n/a"]
TABLE_WORDS = ["order", "total", "Total", "#", "# note", "sep=;", "a,b;c", '"', 'a "b"']
MARKUP = ["<r>x</r>", "x</r>", "_x0041_", "&amp;", "http://x.invalid", "a/b"]
CONTROLS = ["a\tb", "a\nb", "a\rb", "a\r\nb", "a\x07b", "a\x00b", "a\x85b", "a\u2028b"]
SPACES_AND_LETTERS = [
    "a  b",
    "a\xa0b",
    "é",
    "e\u0301",
    "🚚",
    "１２",
    "a\u200bb",
    "\ufeffa",
    "a\uffffb",
]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "name", ERRORS + FORMULAS + OTHER_TYPES + TABLE_WORDS + MARKUP + CONTROLS + SPACES_AND_LETTERS
)
def test_the_id_of_an_order_a_plant_or_a_truck_comes_back(name, suffix, tmp_path):
    times = {"requested": 100, "manufacture": 1, "outbound": 1, "unload": 1}
    scenario = Scenario.model_validate(
        {
            "plants": [
                {"id": "other", "capacity": 1, "vehicles": 1},
                {"id": name, "capacity": 1, "vehicles": [name]},
            ],
            "orders": [{"id": name} | times],
        }
    )
    served = Assignment(scenario.orders[0].id, scenario.plants[1].id, (100,))
    plan = Plan(loads=lay_out(scenario, per_load([served])))
    save_plan(scenario, plan, tmp_path / f"plan{suffix}")
    again = load_plan(tmp_path / f"plan{suffix}", scenario)
    assert again.loads == plan.loads and check(scenario, again).ok
