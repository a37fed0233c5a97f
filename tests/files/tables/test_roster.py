"""A roster gives the trucks that a scenario would list under its plants."""

import datetime as dt

import pytest

from cpsched import InputError, load
from cpsched.files.scenarios import source_files
from tests.support.books import workbook

REST = """\
vehicle_defaults: {size: 8, break: {minutes: 30, earliest: "10:30", latest: "13:00"}}
defaults: {manufacture: 10, outbound: 20, unload: 15}
orders: [{id: A, requested: "8:00", quantity: 20}]
"""
PLANTS = "plants: [{id: North, capacity: 1}, {id: '02', capacity: 1}]\n"
ROSTER = """\
Truck no;Home plant;Capacity (m3);Equipment;Roams;Shift;Longest day (h);Break;Cost;Cost (€/h)
T14;North;7,5;conveyor, 6x6;yes;6:00-15:30;9,5;45;120 €;45
007;NORTH;;;no;22:00-6:00;;0;;
T9;2;10;;;;;;;
Total;;17,5;;;;;;;
"""
LISTED = """\
plants:
- id: North
  capacity: 1
  vehicles:
  - {id: T14, size: 7.5, tags: [conveyor, 6x6], roams: true, starts: "6:00", ends: "15:30",
     longest_day: 570, break: {minutes: 45, earliest: "10:30", latest: "13:00"},
     cost: 120, time_cost: 0.75}
  - {id: "007", roams: false, starts: "22:00", ends: "6:00", break: none}
- {id: "02", capacity: 1, vehicles: [{id: T9, size: 10}]}
"""


@pytest.fixture
def fleet(tmp_path):
    def read(roster, settings="vehicles: {file: roster.csv}", plants=PLANTS, rest=REST):
        (tmp_path / "roster.csv").write_text(roster, "utf-8")
        (tmp_path / "day.yaml").write_text(f"{plants}{rest}{settings}")
        return load(tmp_path / "day.yaml")

    return read


def test_a_roster_gives_the_same_trucks_as_a_list(fleet):
    assert fleet(ROSTER).trucks == fleet("", "", LISTED).trucks


def test_a_roster_may_be_a_sheet_with_mapped_columns_and_rows_left_out(fleet, tmp_path):
    rows = [["Nr", "Yard", "From", "State"], [14, "North", dt.time(6, 30), "in service"]]
    workbook(Notes=[["x"]], Fleet=[*rows, [15, "Far", "?", "sold"]]).save(tmp_path / "fleet.xlsx")
    settings = """vehicles: {file: fleet.xlsx, sheet: Fleet, where: {State: in service},
        columns: {id: Nr, plant: Yard, starts: From}}"""
    (truck,) = fleet("", settings).trucks
    assert (truck.home, truck.name, str(truck.starts)) == ("North", "14", "6:30")
    assert source_files(tmp_path / "day.yaml") == [tmp_path / "day.yaml", tmp_path / "fleet.xlsx"]


def test_counts_are_added_to_a_plants_own_vehicles(fleet):
    plants = "plants: [{id: North, capacity: 1, vehicles: 2}, {id: S, capacity: 1}]\n"
    scenario = fleet("plant,count,size\nNorth,3,10\nTotal,3,", plants=plants)
    assert [(x.home, x.size) for x in scenario.trucks] == [("North", 8)] * 2 + [("North", 10)] * 3


def test_a_roster_of_names_at_one_plant_uses_nothing_new(fleet):
    rest = "orders: [{id: A, requested: 480, manufacture: 1, outbound: 1, unload: 1}]\n"
    scenario = fleet("Truck\nT1\nT2", "vehicles: roster.csv", "plant: {capacity: 1}\n", rest)
    assert (scenario.plants[0].vehicles, scenario.file_format) == (("T1", "T2"), 1)


@pytest.mark.parametrize(
    ("roster", "words"),
    [
        ("truck,size\nT1,8", "roster.csv:1: row 1: has no column for plant"),
        ("plant,size\nNorth,8", "has no column for id"),
        ("truck,plant\nT1,Nort", "row 2, column B (plant): 'Nort' is not a plant"),
        ("truck,plant,size\nT1,,8", "row 2, column B (plant): is empty"),
        ("truck,plant,size\n,North,8\nT1,North,8", "row 2, column A (truck) for id: is empty"),
        ("truck,plant\nT1,North\nT1,North", "row 3, column A (truck) for id: 'T1' is the id of"),
        ("truck,plant,size\nT1,North,8\nT2,North,-8", "row 3, column C (size): -8 is not above 0"),
        ("truck,plant,size\nT1,North,big", "row 2, column C (size): 'big' is not a number"),
        ("truck,plant,longest day\nT1,North,10", "for hours, end its header with (h)"),
        (
            "truck,plant,break until\nT1,North,9:00",
            "row 2, column C (break until) for break.latest",
        ),
        ("truck,plant,size (km)\nT1,North,8", "not in a unit"),
    ],
)
def test_a_bad_roster_gives_one_error_at_its_cell(fleet, roster, words):
    with pytest.raises(InputError) as caught:
        fleet(roster)
    (problem,) = caught.value.problems
    assert words in str(problem)


def test_a_bad_setting_is_located_in_the_scenario(fleet):
    with pytest.raises(InputError, match=r"day.yaml:5: vehicles.columns.sise: .* mean 'size'"):
        fleet(ROSTER, "vehicles: {file: roster.csv, columns: {sise: Drum}}")
