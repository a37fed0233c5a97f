import jsonschema
import pytest

SCENARIO = {
    "plant": {"capacity": 1, "vehicles": 400},
    "defaults": {"manufacture": 8, "outbound": 15, "unload": 20},
    "orders": [{"id": "slab", "requested": "7:00", "quantity": 6.5, "loads": 1}],
}


@pytest.fixture(scope="module")
def http(server):
    server.http.put("/v1/days/routes", json=SCENARIO).raise_for_status()
    ticket = {"kind": "ticket", "at": "6:37", "ticket": "T1", "order": "slab", "vehicle": "2"}
    server.http.post("/v1/days/routes/events", json=ticket).raise_for_status()
    server.settled("routes")
    return server.http


@pytest.mark.parametrize("route", ["board", "board/log", "board/chart"])
def test_an_answer_fits_its_description(http, route):
    description = http.get("/openapi.json").json()
    answers = description["paths"][f"/v1/days/{{day}}/{route}"]["get"]["responses"]
    schema = answers["200"]["content"]["application/json"]["schema"]
    answer = http.get(f"/v1/days/routes/{route}").raise_for_status().json()
    jsonschema.validate(answer, schema | {"components": description["components"]})
    assert answer


def test_a_driver_gets_one_truck_and_a_whole_board_is_compressed(http):
    whole, part = (http.get(f"/v1/days/routes/board{query}") for query in ("", "?truck=2"))
    assert (len(whole.json()["trucks"]), whole.headers["content-encoding"]) == (400, "gzip")
    assert [(x["id"], x["status"]) for x in part.json()["trucks"]] == [("2", "loading")]


def test_a_file_that_the_browser_has_is_not_sent_again(http):
    etag = http.get("/board/charts.js").headers["etag"]
    assert http.get("/board/charts.js", headers={"If-None-Match": etag}).status_code == 304
    assert http.get("/board/charts.css", headers={"If-None-Match": etag}).status_code == 200
