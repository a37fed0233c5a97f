"""One day, one client or one stalled neighbour cannot take the server from the others."""

import asyncio
import json
import re
import socket
import subprocess
import sys
from contextlib import closing

import httpx
import pytest

from cpsched import InputError
from cpsched.service.days import day as day_module
from cpsched.service.days import registry
from cpsched.service.refusals import Refusal
from cpsched.service.routes import events
from cpsched.service.settings import Limits
from cpsched.service.store.records import PackedPlan
from cpsched.service.web.errors import response_to
from tests.support.idle_days import saved, with_days
from tests.support.serving import LIVE_DAY, PATIENCE, bearing, refused, tick

EMPTY_DAY = """
plant: {capacity: 1, vehicles: [{count: 2, size: 8}], lat: 52, lon: 0}
defaults: {manufacture: 5, unload: 5, requested: 600}
orders: []
"""


def order(name, **fields):
    return {"id": name, "at": 0, "kind": "order", "order": {"id": name, **fields}}


@pytest.mark.parametrize("size", [{"loads": 60}, {"quantity": 480}], ids=str)
def test_events_cannot_bring_a_day_past_its_loads(tmp_path, size):
    async def story(days):
        day = await days.create("day", saved(EMPTY_DAY))
        await day.append([order("a", outbound=5, **size)])
        with pytest.raises(Refusal, match="120 loads, and the limit is 100"):
            await day.append([order("b", outbound=5, **size)])
        await day.append([{"id": "u", "at": 0, "kind": "undo", "event": "a"}])
        await day.append([order("b", outbound=5, **size)])
        with pytest.raises(Refusal, match="120 loads"):
            await day.append([{"at": 0, "kind": "undo", "event": "u"}])
        assert (day.revision, list(day.state.orders)) == (3, ["b"])

    with_days(tmp_path, story, limits=Limits(loads=100))


def test_a_scenarios_loads_are_counted_by_its_trucks(api):
    orders = [{"id": n, "outbound": 5, "quantity": 15_000} for n in range(27)]
    body = EMPTY_DAY.replace("[]", json.dumps(orders))
    assert "50,625 loads" in refused(api.put("/v1/days/huge", content=body), 413)["detail"]


def test_too_many_events_are_refused_before_any_is_read(tmp_path, monkeypatch):
    limits = Limits(events=10, loads=3)

    async def story(days):
        day = await days.create("day", saved(EMPTY_DAY))
        await day.append(first := [tick(str(n)) for n in range(6)])
        assert (await day.append(first)).added == 0
        with pytest.raises(Refusal, match="10 events"):
            await day.append([{"at": n, "kind": "clock"} for n in range(5)])
        monkeypatch.delattr(day_module, "read_events")
        with pytest.raises(Refusal, match="10 events"):
            await day.append([tick(f"more-{n}") for n in range(5)])
        with pytest.raises(Refusal, match="4 orders"):
            await day.append([order(name) for name in "abcd"])

    with_days(tmp_path, story, limits=limits)
    monkeypatch.delattr(events, "read_json")
    with pytest.raises(Refusal, match="10 events"):
        events._read_many(json.dumps([tick("a")] * 11).encode(), limits)


def test_a_ticket_does_not_wait_for_a_routing_server_that_hangs(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr("cpsched.files.roads.server.PAUSES", ())
    hung = socket.create_server(("127.0.0.1", 0))
    hung.setblocking(False)
    address = f"http://127.0.0.1:{hung.getsockname()[1]}"

    async def story(days):
        day = await days.create("day", saved(f"{EMPTY_DAY}travel: {{timeout: 3000}}", address))
        far = [order(str(n), lat=52.1, lon=n / 100) for n in range(40)]
        asking = [asyncio.create_task(day.append([each])) for each in far]
        connection, _ = await asyncio.get_running_loop().sock_accept(hung)
        ticket = {"at": 400, "kind": "ticket", "ticket": "1", "order": "a", "vehicle": "1"}
        assert (await day.append([ticket])).revision == 1
        assert not any(task.done() for task in asking)
        for task in asking[4:]:
            task.cancel()
        hung.close()
        connection.close()
        return await asyncio.gather(*asking[:4], return_exceptions=True)

    with hung:
        errors = with_days(tmp_path, story, osrm=address)
    assert all(isinstance(error, InputError) for error in errors)
    assert {response_to(error).status_code for error in errors} == {503}


def test_only_a_few_idle_days_stay_open(tmp_path):
    async def story(days):
        for number in range(12):
            day = await days.create(str(number), saved(LIVE_DAY))
            day.users += number == 0
            await day.publish(PackedPlan(0, None, "optimal", "{}", b""))
        assert list(days.open) == ["0", *map(str, range(11 - registry.IDLE_DAYS, 12))]
        assert (await days.get("1")).planned == 0

    with_days(tmp_path, story)


def test_a_server_whose_terminal_is_paused_serves_on(tmp_path):
    """Nobody reads its standard error, which holds 64 kB. It starts with no token."""
    command = [sys.executable, "-m", "cpsched", "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = re.search(r"http://\S+", process.stderr.readline())[0]
            settings = {"timeout": PATIENCE, "trust_env": False, "verify": False}
            with closing(httpx.Client(base_url=url, **settings)) as http:
                for _ in range(100):
                    assert http.get("/" + "界" * 200).status_code == 404
                refused(http.put("/v1/days/a", headers={"X-Forwarded-For": "192.0.2.1"}), 403)
                refused(http.post("/v1/tokens", json={"name": "wall", "role": "viewer"}), 409)
                made = http.post("/v1/tokens", json={"name": "Ana", "role": "admin"}).json()
                assert http.get("/v1/server").json()["name"] == "Ana"
                http.cookies.clear()
                refused(http.get("/v1/server"), 401)
                assert http.get("/v1/days", headers=bearing(made["token"])).json() == []
            process.terminate()
            assert process.stderr.read().count(" 404 ") == 100
        finally:
            process.kill()
