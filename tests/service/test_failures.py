"""No acknowledged event is lost or applied twice, whatever happens to the server."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count

import httpx
import psutil
import pytest

from tests.support.serving import LIVE_DAY, Server, eventually, refused, tick

EVENTS = "/v1/days/day/events"


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    options = "--improve-seconds", 0, "--max-store", 0.5
    with Server(tmp_path_factory.mktemp("failures"), *options) as server:
        yield server


@pytest.fixture
def server(own_server):
    if own_server.process.poll() is not None:
        own_server.start()
    own_server.http.delete("/v1/days/day")
    own_server.http.put("/v1/days/day", content=LIVE_DAY).raise_for_status()
    return own_server


def ids(server):
    return [event["id"] for event in server.http.get(EVENTS).json()]


def pair(sender, number):
    return [tick(f"{sender}-{number}-{half}", 360) for half in "ab"]


def send_until_cut_off(server, sender, acknowledged):
    """Returns the events whose fate the sender does not know."""
    with server.client() as http:
        for number in count():
            try:
                answer = http.post(EVENTS, json=pair(sender, number))
            except httpx.TransportError:
                return pair(sender, number)
            if answer.status_code == 503:
                return pair(sender, number)
            assert answer.status_code == 201
            acknowledged[answer.json()["revision"]] = answer.json()["ids"]


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM], ids=lambda each: each.name)
def test_a_server_that_is_ended_in_mid_stream_loses_nothing(server, ending):
    acknowledged = {}
    with ThreadPoolExecutor(3) as threads, server.stream("day") as stream:
        senders = [threads.submit(send_until_cut_off, server, x, acknowledged) for x in "xyz"]
        eventually(lambda: len(acknowledged) > 40)
        workers = server.workers()
        server.process.send_signal(ending)
        unsure = [sender.result() for sender in senders]
        if ending == signal.SIGTERM:
            assert list(stream)  # which ends properly, and not with a broken connection
            assert server.process.wait() == 0
            assert "Traceback" not in server.log.read_text()
            assert not server.store.with_name("store.db-wal").exists()
    server.kill()
    assert workers
    eventually(lambda: all(map(is_gone, workers)))
    log = ids(server.start())
    assert all(log[revision - 2 : revision] == own for revision, own in acknowledged.items())
    for events in unsure:
        assert (events[0]["id"] in log) == (events[1]["id"] in log)
        assert server.http.post(EVENTS, json=events).is_success
    log = ids(server)
    assert len(log) == len(set(log)) == 2 * (len(acknowledged) + len(unsure))
    assert [event["id"] for event in server.settled("day")["plan"]["log"]] == log


def test_when_workers_are_killed_the_plan_stands_is_stale_and_is_made_again(server):
    before = server.settled("day")["plan"]
    workers = server.workers()
    with server.stream("day") as stream:
        for worker in workers:
            worker.suspend()  # so that the search is still under way when it is killed
        cancel = {"id": "gone", "at": "6:00", "kind": "cancel", "order": "patio"}
        assert server.http.post(EVENTS, json=cancel).status_code == 201
        eventually(lambda: 'running_tasks{pool="planning"} 1' in server.http.get("/metrics").text)
        assert server.http.post(EVENTS, json=tick("next", 361)).status_code == 201
        assert server.http.get("/v1/days/day/plan.json").json() == before
        for worker in workers:
            worker.kill()
        stale = next(data for _, data in stream if data["stale"])
        assert stale["planned"] == 0 and "worker" in stale["error"]
        fresh = next(data for kind, data in stream if kind == "plan")
    assert (fresh["planned"], fresh["stale"]) == (2, False)
    assert ids(server) == ["gone", "next"]
    assert "patio" not in server.http.get("/v1/days/day/plan.csv").text


def test_a_full_store_refuses_cleanly_and_takes_events_again_when_there_is_room(server):
    server.http.put("/v1/days/old", content=LIVE_DAY).raise_for_status()
    old = [tick(f"{number:0>100}", 360) for number in range(200)]
    server.http.post("/v1/days/old/events", json=old).raise_for_status()
    acknowledged = []
    for number in range(500):
        events = [tick(f"{number}-{each:0>100}", 360) for each in range(20)]
        if (answer := server.http.post(EVENTS, json=events)).status_code != 201:
            break
        acknowledged += answer.json()["ids"]
    assert "--max-store" in refused(answer, 507)["detail"]
    assert ids(server) == acknowledged != []
    assert server.store.stat().st_size <= 500_000
    assert server.settled("day")["planned"] == len(acknowledged)
    assert server.http.delete("/v1/days/old").status_code == 204
    assert server.http.post(EVENTS, json=events).status_code == 201
    server.kill()
    assert ids(server.start()) == acknowledged + [event["id"] for event in events]
