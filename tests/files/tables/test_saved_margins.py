"""A plan that was made with noise or traffic, saved as a table and read back."""

import pytest

from cpsched import InputError, Scenario, check, load_plan, replan, save_plan, solve

RUSH = {"7:00-8:10": 1.5}


def planned(**top):
    order = {"id": "slab", "requested": "8:00", "quantity": 24, "load_size": 8, "unload": 20}
    order |= {"manufacture": 5, "outbound": 20, "max_gap": 15, "gap_penalty": 5, "value": 3600}
    scenario = Scenario(plant={"capacity": 1, "vehicles": 3}, orders=[order], **top)
    return scenario, solve(scenario, "value", workers=1)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("top", [{"noise": {}}, {"traffic": RUSH}, {"noise": {}, "traffic": RUSH}])
def test_it_comes_back_as_it_was(tmp_path, top, suffix):
    scenario, plan = planned(**top)
    save_plan(scenario, plan, path := tmp_path / f"plan.{suffix}")
    read = load_plan(path, scenario)
    assert (read.loads, read.totals) == (plan.loads, plan.totals) and check(scenario, read).ok
    assert check(scenario, replan(scenario, read, "7:30", workers=1)).ok


def test_arrivals_alone_get_the_drives_of_their_hours(tmp_path):
    scenario, _ = planned(traffic=RUSH)
    (path := tmp_path / "plan.csv").write_text("order,arrival\nslab,8:00\nslab,8:20\nslab,8:40")
    plan = load_plan(path, scenario)
    assert [x.deliver - x.depart for x in plan.loads] == [30, 25, 20] and check(scenario, plan).ok


def test_a_pour_that_is_no_time_is_refused(tmp_path):
    scenario, _ = planned(noise={})
    (path := tmp_path / "plan.csv").write_text("order,load,deliver,pour,back\nslab,1,8:00,soon,")
    with pytest.raises(InputError, match="soon"):
        load_plan(path, scenario)
