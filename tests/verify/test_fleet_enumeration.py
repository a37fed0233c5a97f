"""The list of a tiny real fleet's plans, which other tests trust, against what is known already."""

from random import Random

import cpsched
from cpsched import Objective, Order, Vehicle
from cpsched.model.fleet import is_new_default
from tests.support.enumeration import best_figures
from tests.support.fleet_enumeration import all_fleet_plans, as_checked_plan, best_fleet_figures
from tests.support.tiny import tiny_scenario
from tests.support.tiny_fleets import tiny_fleet, tiny_fleet_fields


def test_the_tiny_fleets_use_every_field_for_real_fleets():
    days = [tiny_fleet_fields(seed) for seed in range(80)]
    new = {name for name in Order.model_fields if is_new_default(name, None)}
    # No solver reads these.
    new -= {"details", "booked", "customer", "mix", "lat", "lon", "zone", "plants"}
    new -= {"free_time", "work", "radius"}
    new -= {"breach_cost"}  # It is read only with noise, which has an enumeration of its own.
    assert new <= {key for day in days for order in day["orders"] for key in order}
    trucks = [truck for day in days for plant in day["plants"] for truck in plant["vehicles"]]
    truck_fields = {field.alias or name for name, field in Vehicle.model_fields.items()}
    of_drivers = {"driver", "notice", "pre_trip", "min_paid", "overtime"}  # see `tiny_drivers`
    assert {key for truck in trucks for key in truck} == truck_fields - {"lent_by"} - of_drivers
    used = {name for day in days for name in cpsched.Scenario(**day).fleet_features}
    assert {"travel", "manufacture", "split", "transfer_cost"} <= used


def test_listed_plans_pass_the_checker_with_the_figures_listed():
    transfers = breaks = 0
    for seed in range(60):
        scenario = tiny_fleet(seed)
        plans = all_fleet_plans(scenario)
        for listed in Random(seed).sample(plans, min(8, len(plans))):
            plan = as_checked_plan(scenario, listed)
            assert tuple(map(plan.totals.of, Objective)) == listed.figures(Objective), seed
            transfers, breaks = transfers + len(plan.transfers), breaks + len(plan.breaks)
    assert transfers and breaks


def test_on_like_trucks_it_finds_what_counting_the_trucks_finds():
    for seed in range(25):
        scenario = tiny_scenario(seed, orders=2)
        for objectives in ("value,vehicles", "count,on-time"):
            assert best_fleet_figures(scenario, objectives) == best_figures(scenario, objectives)
