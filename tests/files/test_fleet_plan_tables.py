"""Hand-made plans for a real fleet. Their times and totals are those of the frozen sample."""

from pathlib import Path

import pytest

from cpsched import InputError, Scenario, check, load, load_plan, save_plan

SAMPLES = Path(__file__).parent / "format2"
DAY = load(SAMPLES / "scenario.yaml")
PLAN = load_plan(SAMPLES / "plan.json")
ROWS = """\
slab,7:00,T14,north
slab,7:12,south/1,north
slab,7:25,2,south
wall,9:00,T22,
wall,10:05,T22,
patio,14:00,T14,
"""
TABLE = "order,arrival,truck,plant\n" + ROWS


@pytest.fixture
def by_hand(tmp_path):
    def by_hand(text, scenario=DAY, **options):
        (tmp_path / "plan.csv").write_text(text)
        return load_plan(tmp_path / "plan.csv", scenario, **options)

    return by_hand


def broken(plan, scenario=DAY):
    return {violation.rule for violation in check(scenario, plan).violations}


def test_arrivals_trucks_and_plants_give_the_whole_day(by_hand):
    plan = by_hand(TABLE)
    assert (plan.loads, plan.transfers, plan.breaks) == (PLAN.loads, PLAN.transfers, PLAN.breaks)
    assert (plan.format, plan.totals, plan.details) == (2, PLAN.totals, PLAN.details)


def test_columns_say_where_a_truck_is_from_and_goes_to(by_hand):
    plan = by_hand("order,arrival,home,vehicle,to\npatio,14:00,SOUTH,2,north")
    drives = [(x.from_, x.to, x.start, x.end) for x in plan.transfers]
    assert drives == [("south", "north", 797, 822), ("north", "south", 856, 881)]
    assert broken(plan) == set()


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        ("patio,14:00,T14,,no", "reserved"),
        ("patio,14:00,T99,,", "vehicle"),
        ("patio,14:00,T14,east,", "to"),
        ("patio,14:00,mini,,", "loads"),
        ("wall,9:00,T14,,", "needs"),
        ("shed,15:00,mini,,", "order_status"),
    ],
)
def test_a_broken_rule_is_the_checkers_to_report(by_hand, row, rule):
    assert rule in broken(by_hand(f"order,arrival,vehicle,to,reserved\n{row}"))


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("patio,14:00,,", "row 2: names no truck"),
        ("slab,7:00,T14,", "row 2: order 'slab' could come from any of north, south"),
        ("patio,14:00,T14,perhaps", r"column D \(reserved\): 'perhaps' is neither"),
    ],
)
def test_what_a_table_leaves_in_doubt_is_refused(by_hand, row, words):
    with pytest.raises(InputError, match=words):
        by_hand(f"order,arrival,vehicle,reserved\n{row}")


def test_like_trucks_need_no_names_whatever_their_size(by_hand):
    order = {"id": "a", "requested": 60, "quantity": 20, "manufacture": 0, "outbound": 5}
    scenario = Scenario(
        plant={"capacity": 1, "vehicles": [{"count": 3, "size": 8}]},
        orders=[order | {"rate": 24}],
    )
    plan = by_hand("order,arrival\na,1:00\na,1:20\na,1:40", scenario)
    assert [(x.quantity, x.vehicle) for x in plan.loads] == [(8, "1"), (8, "2"), (4, "1")]
    assert broken(plan, scenario) == set()


def test_columns_are_taken_by_the_headers_that_are_given(by_hand):
    columns = {"order": "Job", "arrival": "On site", "vehicle": "Rig", "plant": "From"}
    assert by_hand("Job,On site,Rig,From\n" + ROWS, columns=columns).loads == PLAN.loads
    with pytest.raises(InputError, match=r"has no column 'Rigg'.*did you mean 'Rig'"):
        by_hand("Job,On site,Rig,From\n" + ROWS, columns=columns | {"vehicle": "Rigg"})
    with pytest.raises(InputError, match=r"columns.vehicel: .*did you mean 'vehicle'"):
        by_hand(TABLE, columns={"vehicel": "truck"})


def test_to_means_nothing_in_a_table_for_a_plain_fleet(by_hand):
    order = {"id": "a", "requested": 60, "manufacture": 5, "outbound": 5, "unload": 5}
    scenario, notes = Scenario(plant={"capacity": 1, "vehicles": 1}, orders=[order]), []
    plan = by_hand("order,arrival,to\na,1:00,High Street", scenario, on_note=notes.append)
    assert broken(plan, scenario) == set()
    assert notes[0].endswith("ignored columns: to")


def test_a_saved_plans_details_are_not_taken_for_fields(by_hand):
    patio = DAY.orders[2].model_copy(update={"details": {"Date": "soon", "Plant": "x", "mix": "y"}})
    scenario, notes = DAY.model_copy(update={"orders": (patio,)}), []
    table = (
        "order,load,plant,vehicle,deliver,back,Date,Plant,mix\npatio,1,north,T14,14:00,,soon,x,y"
    )
    assert by_hand(table, scenario, on_note=notes.append).loads == PLAN.loads[-1:]
    assert notes == []


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_saved_table_reads_back(tmp_path, name):
    save_plan(DAY, PLAN.model_copy(update={"stages": ()}), tmp_path / name)
    again = load_plan(tmp_path / name, DAY)
    assert (again.loads, again.transfers, again.totals) == (PLAN.loads, PLAN.transfers, PLAN.totals)
