"""The frozen samples of format 2 open whole, and format 1 gains no key."""

import json
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft202012Validator

from cpsched import Plan, Scenario, check, load, load_plan, save_plan, save_scenario, schema
from cpsched.files.plans import json_text
from cpsched.model.plan import Stage

FORMAT_1, FORMAT_2 = (Path(__file__).parent / name for name in ("format1", "format2"))
DAY = load(FORMAT_2 / "scenario.yaml")
PLAN = load_plan(FORMAT_2 / "plan.json", DAY)


def test_the_sample_plan_is_saved_as_it_was_read(tmp_path):
    save_plan(DAY, PLAN, tmp_path / "plan.json")
    assert (tmp_path / "plan.json").read_text() == (FORMAT_2 / "plan.json").read_text()
    assert Plan.model_validate_json(PLAN.model_dump_json()) == PLAN


def test_the_samples_fit_the_schemas():
    scenario = yaml.safe_load((FORMAT_2 / "scenario.yaml").read_text())
    Draft202012Validator(schema("scenario")).validate(scenario)
    Draft202012Validator(schema("plan")).validate(json.loads((FORMAT_2 / "plan.json").read_text()))
    scenario["plants"][0]["vehicles"][0]["sise"] = 8
    assert not Draft202012Validator(schema("scenario")).is_valid(scenario)


def test_the_schema_takes_a_roster_and_a_filtered_order_book():
    scenario = {
        "plant": {"capacity": 1},
        "vehicles": {"file": "roster.csv", "columns": {"id": "Rig", "break": {"minutes": "Meal"}}},
        "orders": {"file": "book.csv", "where": {"Status": ["Firm"]}, "keep": ["Mix"]},
    }
    Draft202012Validator(schema("scenario")).validate(scenario)
    scenario["vehicles"]["columns"]["sise"] = "Drum"
    assert not Draft202012Validator(schema("scenario")).is_valid(scenario)


SET_ASIDE = Scenario(
    plant={
        "capacity": 1,
        "vehicles": ["A", {"id": "B", "starts": "none", "tags": [], "ends": 900}],
    },
    vehicle_defaults={"starts": 300, "tags": ["belt"], "unload": 5, "size": 7.5},
    pumps={"none": 1, "boom": 1},
    defaults={"manufacture": 5, "outbound": 9, "requested": 480, "quantity": "9+", "rate": 30}
    | {"needs": "belt", "pump": "boom", "details": {"mix": "none"}},
    orders=[
        {"id": "a"},
        {"id": "b", "needs": "none", "pump": "none", "rate": "none", "plus": False, "details": {}},
    ],
)


@pytest.mark.parametrize("suffix", ["yaml", "json"])
@pytest.mark.parametrize("scenario", [DAY, SET_ASIDE], ids=["sample", "defaults set aside"])
def test_a_saved_fleet_says_format_2_and_reads_back_the_same(tmp_path, scenario, suffix):
    path = tmp_path / f"day.{suffix}"
    save_scenario(scenario, path)
    assert yaml.safe_load(path.read_text())["format"] == 2
    assert load(path) == scenario == Scenario.model_validate(scenario.model_dump())


def test_details_are_kept_as_typed():
    assert DAY.orders[0].details == PLAN.details["slab"] == {"mix": "030", "phone": "555 0100"}


def test_a_format_1_breakdown_or_delay_becomes_an_event():
    stored, plan = (
        json.loads((FORMAT_1 / "replanned.json").read_text()),
        load_plan(FORMAT_1 / "replanned.json"),
    )
    logged = [(x.kind, x.vehicle, x.at) for x in plan.log if x.kind != "up"]
    assert logged and logged == [(x["kind"], x["vehicle"], x["since"]) for x in stored["events"]]


def test_a_plan_with_a_quantity_stage_is_format_2():
    scenario, plan = load(FORMAT_1 / "scenario.yaml"), load_plan(FORMAT_1 / "plan.json")
    totals = check(scenario, plan).totals
    stage = Stage(objective="quantity", value=totals.quantity, bound=999, status="feasible")
    plan = plan.model_copy(update={"stages": (stage,), "totals": totals, "status": "feasible"})
    for written in map(json.loads, (json_text(plan), plan.model_dump_json())):
        assert (written["format"], written["totals"]["vehicle_cost"]) == (2, 0)
        assert written["loads"][0]["home"] == plan.loads[0].plant


def test_a_format_1_load_takes_its_home_along_to_another_plant():
    load = load_plan(FORMAT_1 / "plan.json").loads[0].model_copy(update={"plant": "East"})
    assert (load.home, load.to) == ("East", "East")
