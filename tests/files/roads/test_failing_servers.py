"""A routing server that fails is a clear error, and never gives way to straight lines."""

import json
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import product

import pytest

from cpsched import InputError, Scenario
from cpsched.files.posted import load_posted
from cpsched.files.roads import cache
from cpsched.files.roads import server as asking
from cpsched.files.roads.osrm import batches
from cpsched.files.time_limit import within

PLACES = [(40, -3)], [(40.1, -3)]
NEAR = [{"distance": 5}]
TABLE = {"code": "Ok", "durations": [[601]], "sources": NEAR, "destinations": NEAR}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked += 1
        status, body = self.server.answers.pop(0) if self.server.answers else (200, TABLE)
        if status is None:
            self.server.over.wait()
            return
        data = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.send_response(status)
        self.send_header("Location", f"{self.server.address}/elsewhere")
        self.send_header("Content-Length", len(data) + (body == "cut"))
        self.end_headers()
        self.wfile.write(data)

    def log_message(self, *_):
        pass


@pytest.fixture
def mock():
    """Gives its `answers` in turn, and then a good table. A status of None never answers."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.answers, server.asked, server.over = [], 0, threading.Event()
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.over.set()
        server.shutdown()
        thread.join()


def test_a_passing_failure_is_tried_again(mock, day):
    mock.answers = [(503, "busy"), (200, "cut")]
    assert day(mock.address, *PLACES).orders[0].outbound == {"P0": 11}


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        ((503, "busy"), "could not be reached in 3 tries (status 503)"),
        ((200, "<html>"), "not with a table of times"),
        ((302, ""), "status 302"),
        ((400, {"code": "NoTable", "message": "No table found"}), "NoTable: No table found"),
        ((400, {"code": "TooBig"}), "refused the request"),
        ((200, TABLE | {"durations": [[1, 2]]}), "not with a table of times"),
        ((200, TABLE | {"durations": [[float("nan")]]}), "not with a table of times"),
        ((200, TABLE | {"sources": [{}]}), "not with a table of times"),
    ],
)
def test_a_bad_answer_is_one_error_at_the_address(mock, day, answer, words):
    mock.answers = [answer] * 3
    with pytest.raises(InputError) as caught:
        day(mock.address, *PLACES)
    (problem,) = caught.value.problems
    assert (problem.line, problem.field) == (1, "travel.osrm") and words in problem.message


def test_a_server_that_never_answers(mock, day):
    mock.answers = [(None, "")] * 3
    with pytest.raises(InputError, match=r"no answer in 0\.05 s"):
        day(mock.address, *PLACES, "timeout: 0.05")


def test_a_port_on_which_nothing_listens(day):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match=r"could not be reached.*start the server"):
            day(f"http://127.0.0.1:{held.getsockname()[1]}", *PLACES)


def test_answers_are_kept_until_they_are_old(mock, day, monkeypatch):
    day(mock.address, *PLACES)
    day(mock.address, *PLACES)
    assert mock.asked == 2  # out and back
    day(mock.address + "/lorry", *PLACES)
    assert mock.asked == 4
    later = time.time() + 31 * 24 * 3600
    monkeypatch.setattr(cache.time, "time", lambda: later)
    day(mock.address, *PLACES)
    assert mock.asked == 6


def test_a_damaged_cache_is_begun_again(mock, day):
    cache.cache_file().parent.mkdir(parents=True)
    cache.cache_file().write_text("not a database" * 100)
    notes = []
    for _ in range(3):
        assert day(mock.address, *PLACES, notes=notes).orders[0].outbound == {"P0": 11}
    assert mock.asked == 4 and len(notes) == 1 and "not cached" in notes[0]


def test_batches_cover_every_pair_within_the_limits():
    pairs = [*product([(n, 0) for n in range(130)], [(0, n) for n in range(300)])]
    tables = [*batches(pairs)]
    assert {pair for table in tables for pair in product(*table)} == set(pairs)
    assert all(len(a) * len(b) <= 10_000 and len(a) + len(b) <= 250 for a, b in tables)


def posted(**changes):
    order = {"id": "a", "requested": 540, "manufacture": 5, "unload": 5, "lat": 40.1, "lon": -3}
    plant = {"capacity": 1, "vehicles": 1, "lat": 40, "lon": -3}
    return {"plant": plant, "travel": {}, "orders": [order]} | changes


def test_neither_a_posted_scenario_nor_the_model_asks_a_server_that_it_names(mock):
    named = posted(travel={"osrm": mock.address})
    with pytest.raises(InputError, match=r"travel\.osrm: names a server, which is not allowed"):
        load_posted(json.dumps(named), osrm=mock.address + "/ours")
    with pytest.raises(ValueError, match=r"cpsched\.load"):
        Scenario(**named)
    assert not mock.asked
    assert load_posted(json.dumps(named), osrm=mock.address).orders[0].outbound == {"plant": 11}


@pytest.mark.parametrize("key", ["orders", "vehicles", "zones"])
def test_a_posted_scenario_may_name_no_file(tmp_path, key):
    (table := tmp_path / "table.csv").write_text("id,zone,minutes\nprivate,a,5\n")
    for given in (str(table), {"file": str(table)}):
        changes = {"travel": {key: given}} if key == "zones" else {key: given}
        with pytest.raises(InputError, match=f"{key}: names a file, which is not allowed"):
            load_posted(json.dumps(posted(**changes)))


def test_a_silent_server_is_given_up_when_the_time_limit_ends(mock, day, monkeypatch):
    monkeypatch.setattr(asking, "_LEAST_SECONDS", 0.1)
    mock.answers = [(None, "")] * 3
    with within(1, 0), pytest.raises(InputError, match="within the time limit"):
        day(mock.address, *PLACES, "timeout: 3600")
    assert mock.asked <= 1
