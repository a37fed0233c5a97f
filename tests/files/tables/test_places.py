"""Coordinates and zones in an order book, and the table of zones."""

import pytest

from cpsched import InputError, load, save_scenario
from cpsched.files.scenarios import source_files
from tests.support.books import workbook

PLACED = """\
plants:
- {id: North, capacity: 1, vehicles: 2, lat: 40.0, lon: -3.5}
- {id: S, capacity: 1, vehicles: 2, lat: 40.3, lon: -3.5}
defaults: {manufacture: 10, unload: 15}
"""
TRAVEL = PLACED + "travel: {}\n"
ZONES = {"01": {"North": 12, "S": 90}, "Hill top": {"S": 25}}


@pytest.mark.parametrize(
    "table",
    [
        "id,requested,Latitude,Longitude\nA,9:00,40.125,-3.5",
        "id;requested;Lat (°);Lng (°)\nA;9:00;40,125;-3,500",
        "id;requested;long;lat\nA;9:00;3°30'W;40°07'30''N",
        'id,requested,GPS\nA,9:00,"40.125, -3.5"',
        'id,requested,Lon/Lat\nA,9:00,"-3.5, 40.125"',
        "id,requested,lat,lon,outbound\nA,9:00,40.125,-3.5,",
        workbook(Orders=[["id", "requested", "lat", "lon"], ["A", "9:00", 40.125, -3.5]]),
    ],
)
def test_coordinates_in_any_spelling(read, table):
    (order,) = read(table, TRAVEL)
    assert (order.point, order.outbound) == ((40.125, -3.5), {"North": 28, "S": 38})
    assert read.notes == []


def test_mapped_coordinates_may_be_scaled_or_missing(read):
    column = "{column: %s, scale: 1/1000, missing: [0]}"
    settings = TRAVEL + f"orders: {{columns: {{lat: {column % 'Y'}, lon: {column % 'X'}}}}}"
    table = "id,requested,Y,X,outbound\nA,9:00,40125,-3500,\nB,9:00,0.000,0.000,7"
    assert [order.point for order in read(table, settings)] == [(40.125, -3.5), None]


def test_without_travel_such_columns_are_only_pointed_out(read):
    (order,) = read("id,requested,lat,lon,zone\nA,9:00,n/a,?,B")
    assert (order.point, order.zone, order.outbound) == (None, None, 30)
    assert read.noted("looks like lat; to use it, add `travel: {}`")


def test_an_order_may_list_its_plants(read):
    (order,) = read("id,requested,lat,lon,Allowed plants\nA,9:00,40.125,-3.5,s", TRAVEL)
    assert order.outbound == {"S": 38}


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("id,requested,lat,lon\nA,9:00,140,-3", "row 2, column C (lat): 140 is not a latitude"),
        ("id,requested,lat,lon\nA,9:00,40,", "row 2, column D (lon): is missing, though lat"),
        ("id,requested,lat,lon\nA,9:00,,", "the order has no place"),
        ("id,requested,lat\nA,9:00,40", "has no column for lon"),
        ("id,requested,GPS\nA,9:00,40", "column C (GPS) for coordinates: '40' is not a pair"),
    ],
)
def test_a_bad_place_has_one_error_at_its_cell(read, table, words):
    (error,) = read.errors(table, TRAVEL)
    assert words in error


def test_a_cancelled_row_needs_no_place(read):
    table = "id,requested,lat,lon,status\nA,9:00,40.1,-3.5,Firm\nB,9:00,,,Cancelled"
    assert [order.id for order in read(table, TRAVEL)] == ["A"]


@pytest.fixture
def zoned(read):
    def scenario(table, settings="zones.csv"):
        (read.folder / "zones.csv").write_text(table, "utf-8")
        orders = "id,requested,Zone\nA,9:00,1\nB,9:00,HILL TOP"
        return read.scenario(orders, PLACED + f"travel: {{zones: {settings}}}")

    return scenario


@pytest.mark.parametrize(
    "table",
    [
        "Zone,North,S\n01,12,90\nHill top,,25",
        "Times\n\nZone;From north (min);Plant S (h);North (km)\n01;12;1,5;7\nHill top;-;25 min;",
        "Area,Minutes North,Minutes S\n01,0:12,1h30\nHill top,n/a,24.2",
        "Zone,Plant,Minutes\n01,North,12\n01,s,90\nHill top,S,25\nHILL TOP,S,25\nHill top,North,",
    ],
)
def test_a_table_of_zones_in_any_layout(zoned, table):
    scenario = zoned(table)
    assert scenario.travel.zones == ZONES
    assert [order.outbound for order in scenario.orders] == [*ZONES.values()]


def test_a_table_of_zones_takes_columns_and_where_and_is_an_input(zoned, read):
    settings = "{file: zones.csv, columns: {zone: CP, outbound: Peak}, where: {Year: 2026}}"
    scenario = zoned("CP,Peak,Year\n1,9,2025\n1,12,2026\nHill top,25,2026", settings)
    assert scenario.travel.zones == {"1": 12, "Hill top": 25}
    assert read.folder / "zones.csv" in source_files(read.folder / "plants.yaml")


def test_doubtful_zones_are_pointed_out(zoned, read):
    zoned("Zone,Nort,S\n01,12,n/a\nHill top,5,8")
    assert read.noted("does not serve the zone: 'n/a'")
    assert read.noted("serve no zone: North")
    with pytest.raises(InputError, match="is a drive of 0 minutes"):
        zoned("Zone,North,S\nHill top,5,0")


def test_more_zones_than_a_mapping_may_have_are_saved(zoned, read):
    scenario = zoned("Zone,Minutes\nHill top,5\n" + "".join(f"{n},9\n" for n in range(2100)))
    save_scenario(scenario, read.folder / "saved.yaml")
    assert load(read.folder / "saved.yaml").travel == scenario.travel


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("Zone,North\n01,12\n1,13", "row 3, column B (North) for outbound.North: is 13, but"),
        ("Zone,North\n01,-5", "row 2, column B"),
        ("Zone,North,S\n01,5,5\n,6,6\n02,5,5", "row 3, column A (Zone): is empty"),
        ("Zone,North (km)\n01,12", "is not in a unit"),
        ("Zone,East\n01,12", "has no column of minutes"),
        ("Zone,Plant,Minutes\n01,Nort,12", "column B (Plant): 'Nort' is not a plant"),
        ("Zone,North\n", "has no zones"),
    ],
)
def test_a_bad_table_of_zones_has_one_error(zoned, table, words):
    with pytest.raises(InputError) as caught:
        zoned(table)
    (problem,) = caught.value.problems
    assert words in str(problem)
