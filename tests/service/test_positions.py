"""The forms in which positions come. The shapes are those of traccar.org/osmand and /forward."""

import datetime as dt
import time

import pytest

from tests.service.test_geofences import TICKET, day_with, point
from tests.support.serving import refused

LAT, LON = point(6000)
WHEN = dt.datetime(2020, 3, 2, 7, 0, 30, tzinfo=dt.UTC)
PLAIN = {"id": "N1", "lat": LAT, "lon": LON, "timestamp": int(WHEN.timestamp())}
COORDS = {"latitude": LAT, "longitude": LON, "accuracy": 5, "speed": -1, "heading": -1}
LOCATION = {"timestamp": "2020-03-02T07:00:30.000Z", "coords": COORDS, "is_moving": False}
LOCATION |= {"battery": {"level": 1, "is_charging": False}, "extras": {}}
FIX = {"id": 9, "deviceId": 3, "valid": True, "latitude": LAT, "longitude": LON, "speed": 0.0}
FIX |= {"fixTime": "2020-03-02T08:00:30.000+01:00", "accuracy": 0.0, "outdated": False}
FORMS = {
    "query": ("GET", {"params": PLAIN | {"hdop": 1, "batt": 80, "bearing": 0}}),
    "posted query": ("POST", {"params": PLAIN | {"timestamp": PLAIN["timestamp"] * 1000}}),
    "form": ("POST", {"data": PLAIN | {"timestamp": "2020-03-02 07:00:30"}}),
    "bare offset": ("GET", {"params": PLAIN | {"timestamp": "2020-03-02T08:00:30 01:00"}}),
    "other names": (
        "GET",
        {"params": {"deviceid": "N1", "location": f"{LAT},{LON}", "timestamp": WHEN.isoformat()}},
    ),
    "app": ("POST", {"json": {"location": LOCATION, "device_id": "N1"}}),
    "app's batch": ("POST", {"json": {"location": [LOCATION], "device_id": "N1"}}),
    "forwarded": ("POST", {"json": {"position": FIX, "device": {"id": 3, "uniqueId": "N1"}}}),
    "forwarded by name": (
        "POST",
        {"json": {"position": FIX, "device": {"uniqueId": "35963210", "name": "N1"}}},
    ),
}


@pytest.fixture
def day(api, make_day):
    address = f"/v1/days/{make_day(day_with())}"
    api.post(f"{address}/events", json=TICKET).raise_for_status()
    return address


@pytest.fixture
def today(make_day):
    date = dt.datetime.now(dt.UTC).date()
    return f"/v1/days/{make_day(day_with().replace('2020-03-02', str(date)))}"


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reports_the_arrival(api, stranger, crew, day, form):
    method, parts = FORMS[form]
    query = parts.get("params", {}) | {"token": crew["tracker"]["Authorization"].split()[1]}
    answer = stranger.request(method, "/v1/positions", **parts | {"params": query})
    assert (answer.status_code, answer.json()) == (200, {"taken": 1, "notes": []})
    (event,) = api.get(f"{day}/events?after=1").json()
    assert (event["at"], event["deliver"], event["by"]) == (420, 420, "tracker")


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"lat": 91}, "lat"),
        ({"lon": "nan"}, "lon"),
        ({"lat": "52,1"}, "lat"),
        ({"lon": ""}, "lon"),
        ({"id": ""}, "id"),
        ({"timestamp": "noon"}, "timestamp"),
        ({"timestamp": "2999-01-01T00:00Z"}, "timestamp"),
        ({"speed": "fast"}, "speed"),
    ],
)
def test_a_bad_position_is_refused_with_its_field(api, changes, field):
    (problem,) = refused(api.get("/v1/positions", params=PLAIN | changes), 422)["problems"]
    assert problem["field"] == field and problem["remedy"]


def test_what_a_phone_would_send_again_for_ever_is_passed_over(api, day):
    for changes in ({"lat": 0, "lon": 0}, {"valid": "false"}, {"id": "X9"}):
        answer = api.get("/v1/positions", params=PLAIN | changes).raise_for_status().json()
        assert answer["taken"] == 0 and answer["notes"]
    assert api.get(f"{day}/positions").json()["trucks"] == []


def test_a_driver_sends_only_their_own_and_the_map_has_its_age(api, crew, today, day):
    def send(role, **changes):
        fields = PLAIN | {"timestamp": None} | changes
        return api.post("/v1/positions", json=fields, headers=crew[role])

    refused(send("driver", id="N2"), 403)
    refused(send("tracker", id="X9"), 422)
    refused(api.get("/v1/positions", params=PLAIN, headers={"Sec-Fetch-Site": "cross-site"}), 403)
    send("driver", timestamp=PLAIN["timestamp"]).raise_for_status()
    assert api.get(f"{day}/status").json()["revision"] == 1  # that day is over
    before = time.time()
    send("driver", id=None).raise_for_status()
    (seen,) = api.get(f"{today}/positions", headers=crew["viewer"]).json()["trucks"]
    assert (seen["truck"], seen["lat"]) == ("N1", LAT) and seen["age"] <= time.time() - before
    assert api.get(f"{today}/status").json()["revision"] == 0


def test_only_the_map_may_ask_the_tile_server_for_anything(api):
    policies = {x: api.get(f"/board/{x}").headers["Content-Security-Policy"] for x in ("", "map")}
    assert "img-src https://tiles.example 'self'" in policies["map"]
    assert [policy.count("tiles.example") for policy in policies.values()] == [0, 1]
