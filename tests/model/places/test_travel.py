"""Minutes from straight lines and zones.

A tenth of a degree of latitude is 11.12 km, which takes 21.7 minutes at 40 km/h with a detour of
1.3.
"""

import jsonschema
import pytest
import yaml

import cpsched
from cpsched import InputError, load, new_order, save_scenario

PLANTS = """\
plants:
- {id: A, capacity: 1, vehicles: 2, lat: 40.0, lon: -3}
- {id: B, capacity: 1, vehicles: 2, lat: 40.3, lon: -3}
"""
DEFAULTS = "defaults: {manufacture: 10, unload: 15, requested: '9:00'}\n"
SITE = "lat: 40.1, lon: -3"
ZONES = "{zones: {'01': {A: 12, B: 40}, Hill: {B: 25}, Town: 18}}"


@pytest.fixture
def notes():
    return []


@pytest.fixture
def day(tmp_path, notes):
    """Reads a scenario of one order, and checks that it is saved and read back the same."""

    def read(order=SITE, travel="{}", plants=PLANTS, defaults=DEFAULTS):
        text = f"{plants}{defaults}travel: {travel}\norders:\n- {{id: x, {order}}}\n"
        (tmp_path / "day.yaml").write_text(text)
        scenario = load(tmp_path / "day.yaml", on_note=notes.append)
        jsonschema.validate(yaml.safe_load(text), cpsched.schema("scenario"))
        for name in ("saved.yaml", "saved.json"):
            save_scenario(scenario, tmp_path / name)
            assert load(tmp_path / name).model_dump() == scenario.model_dump()
        return scenario

    return read


@pytest.mark.parametrize(
    ("travel", "minutes"),
    [
        ("{}", {"A": 22, "B": 44}),
        ("{speed: 60, detour: 1}", {"A": 12, "B": 23}),
        ("{speed: 25 mph, detour: 1}", {"A": 17, "B": 34}),
        ("{scale: 1.5, extra: 3}", {"A": 36, "B": 69}),
        ("{nearest: 1}", {"A": 22}),
    ],
)
def test_straight_lines_are_rounded_up(day, travel, minutes):
    (order,) = day(travel=travel).orders
    assert order.outbound == order.return_ == minutes


def test_a_degree_of_longitude_is_shorter_far_north_and_wraps_round(day):
    plant = "plant: {id: A, capacity: 1, vehicles: 1, lat: 60, lon: 179.9}\n"
    assert day("lat: 60, lon: -179.9", plants=plant).orders[0].outbound == {"A": 22}


def test_minutes_that_are_given_stay(day):
    (order,) = day(f"{SITE}, outbound: {{B: 7}}").orders
    assert (order.outbound, order.return_) == ({"B": 7}, {"B": 44})
    assert day(f"{SITE}, return: 9").orders[0].travel("A") == (22, 9)
    assert day().transfer_minutes("A", "B") == 66
    given = day(plants=PLANTS.replace("id: B,", "id: B, travel: {A: 5},"))
    assert given.transfer_minutes("A", "B") == given.transfer_minutes("B", "A") == 5


@pytest.mark.parametrize(
    ("fields", "plants"),
    [("plants: [B]", ["B"]), ("pin: {plant: B}", ["A", "B"]), ("manufacture: {B: 5}", ["B"])],
)
def test_an_order_may_need_a_plant_that_is_not_the_nearest(day, fields, plants):
    assert [*day(f"{SITE}, {fields}", "{nearest: 1}").orders[0].outbound] == plants


def test_a_yard_takes_no_place_among_the_nearest_but_a_load_may_end_there(day):
    plants = PLANTS.replace("A, capacity: 1", "A, capacity: 0")
    (order,) = day(travel="{nearest: 1}", plants=plants).orders
    assert (order.outbound, order.return_) == ({"B": 44}, {"A": 22, "B": 44})


def test_a_place_beats_a_default_outbound(day):
    defaults = DEFAULTS.replace("{", "{outbound: 30, return: 31, ")
    assert day(defaults=defaults).orders[0].travel("A") == (22, 22)
    assert day("zone: Hill", ZONES, defaults=defaults).orders[0].travel("B") == (25, 25)
    assert day("label: no place", defaults=defaults).orders[0].travel("A") == (30, 31)
    assert day(f"{SITE}, outbound: 30, return: 31", defaults=defaults).orders[0].outbound == 30


@pytest.mark.parametrize(
    ("place", "minutes"),
    [
        ("zone: '01'", {"A": 12, "B": 40}),
        ("zone: 1", {"A": 12, "B": 40}),
        ("zone: HILL", {"B": 25}),
        ("zone: Town", {"A": 18, "B": 18}),
        (f"zone: Hill, {SITE}", {"B": 25}),
        (f"zone: Moor, {SITE}", {"A": 22, "B": 44}),
    ],
)
def test_a_zone_gives_its_minutes(day, place, minutes):
    assert day(place, ZONES).orders[0].outbound == minutes


def test_an_order_that_no_plant_reaches_is_left_unserved(day, notes):
    scenario = day("zone: Moor", "{zones: {Moor: {}}}")
    assert notes == ["no plant can reach these orders, so they cannot be served: x"]
    assert not cpsched.solve(scenario, time_limit=20, workers=1).loads


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("lat: -3, lon: 40.1", "look swapped"),
        ("lat: 40.1, lon: 3", "sign of lon"),
        ("lat: -40.1, lon: -3", "sign of lat"),
        ("lat: 0, lon: 0", "not found"),
        ("lat: 42, lon: -3", "42, -3 is 189 km from the nearest plant; correct"),
    ],
)
def test_a_far_site_is_refused_with_its_likely_slip(day, place, words):
    with pytest.raises(InputError, match=rf"day.yaml:7: orders\[x\].lat: .*{words}"):
        day(place)
    with pytest.raises(InputError, match=words):
        new_order(day(), f"id: y, {place}")


def test_a_far_site_is_taken_if_it_is_within_farthest_or_its_minutes_are_given(day):
    assert day("lat: 42, lon: -3", "{farthest: 200}").orders[0].outbound == {"B": 369}
    assert day("lat: 42, lon: -3, outbound: 150, return: 140").orders[0].return_ == 140


def test_a_far_plant_is_refused_if_a_slip_explains_it_and_else_serves_no_far_site(day, notes):
    with pytest.raises(InputError, match=r"plants\[B\].lat: .* look swapped"):
        day(plants=PLANTS.replace("lat: 40.3, lon: -3", "lat: -3, lon: 40.3"))
    remote = day(plants=PLANTS.replace("lat: 40.3", "lat: 49.3"))
    assert remote.orders[0].outbound == {"A": 22}
    assert "these plants lie far" in notes[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"travel": ""}, "orders[x].outbound: is not given; add `travel: {}`"),
        ({"order": "label: y"}, "orders[x].outbound: is not given, and the order has no place"),
        ({"order": "lat: 40"}, "orders[x].lon: is missing, though lat is given"),
        ({"order": "zone: Hil", "travel": ZONES}, "did you mean 'Hill'?"),
        ({"order": f"{SITE}, plants: [C]"}, "'C' is not a plant"),
        ({"travel": "{zones: {Hill: {C: 5}}}"}, "travel.zones.Hill.C: 'C' is not a plant"),
        ({"travel": "{detour: 0.3}"}, "shorter than the straight line"),
        ({"travel": "{speed: 0}"}, "travel.speed"),
        ({"travel": "{sped: 50}"}, "did you mean 'speed'?"),
        ({"travel": "{osrm: 'localhost:5000'}"}, "not the http or https address"),
        ({"plants": PLANTS.replace(", lat: 40.3, lon: -3", "")}, "plants[B]: has no lat and lon"),
    ],
)
def test_a_mistake_has_one_error(day, settings, words):
    with pytest.raises(InputError) as caught:
        day(**settings)
    (problem,) = caught.value.problems
    assert words in str(problem)


def test_a_new_order_gets_its_minutes(day):
    scenario = day(travel=ZONES)
    built = cpsched.Order(id="n", requested=540, manufacture=5, lat=40.2, lon=-3)
    for given in ("id: n, lat: 40.2, lon: -3", {"id": "n", "lat": 40.2, "lon": -3}, built):
        assert new_order(scenario, given).outbound == {"A": 44, "B": 22}
    assert new_order(scenario, {"id": "n", "zone": "hill"}).outbound == {"B": 25}
    with pytest.raises(InputError, match="zone: 'Moor' is not among"):
        new_order(scenario, {"id": "n", "zone": "Moor"})
