"""`cpsched serve` as a real process on loopback."""

import json
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import psutil

PATIENCE = 120
"""Seconds to wait for anything, which only a failing test spends."""

TOKEN, VIEW_TOKEN = "the-token-to-write", "the-token-to-look"
LIVE_DAY = (Path(__file__).parents[1] / "dispatch/live_day/day.yaml").read_text()
"""Five loads for `slab` from North at 7:00, one for `wall` from South, and `patio` at 10:30."""


def tick(name, at=400):
    return {"id": name, "at": at, "kind": "clock"}


def bearing(token):
    return {"Authorization": f"Bearer {token}"}


def refused(response, status):
    """The error's JSON, which must have that status and the shape that all errors have."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    error = response.json()
    assert error["status"] == status and error["problems"][0]["message"]
    return error


def eventually(holds):
    """The first true value of `holds()`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := holds()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.03)
    return value


class Server:
    """Its store and its log are in `folder`. After a restart it has the same port.

    With a `time`, its clock stands still there until it is set again.
    """

    def __init__(self, folder, *options, token=None, time=None):
        self.program, self.clock = ["-m", "cpsched"], Path(folder, "clock")
        if time:
            self.program = ["-P", str(Path(__file__).with_name("set_clock.py")), str(self.clock)]
            self.set_clock(time)
        self.store, self.log = Path(folder, "store.db"), Path(folder, "server.log")
        self.options = [*map(str, options), *(("--token", token) if token else ())]
        self.headers = bearing(token) if token else {}
        self.port, self.process, self.http = 0, None, None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()

    def start(self, *options):
        command = [sys.executable, *self.program, "serve", "--data", str(self.store)]
        command += ["--port", str(self.port), *self.options, *map(str, options)]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log)

        def address():
            assert self.process.poll() is None, self.log.read_text()
            return re.search(r"Serving .* at (http://\S+:(\d+))\n", self.log.read_text())

        found = eventually(address)
        self.url, self.port = found[1], int(found[2])
        self.http = self.client()
        return self

    def set_clock(self, time):
        (draft := self.clock.with_suffix(".new")).write_text(time)
        draft.replace(self.clock)

    def client(self, **settings):
        usual = {"headers": self.headers, "timeout": PATIENCE, "trust_env": False, "verify": False}
        return httpx.Client(base_url=self.url, **usual | settings)

    def add_token(self, name, role, **own):
        """The headers with which a new token asks."""
        made = self.http.post("/v1/tokens", json={"name": name, "role": role, **own})
        return bearing(made.raise_for_status().json()["token"])

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.http.close()

    def workers(self):
        children = psutil.Process(self.process.pid).children()
        return [child for child in children if child.status() != psutil.STATUS_ZOMBIE]

    def status(self, day):
        return self.http.get(f"/v1/days/{day}/status").raise_for_status().json()

    def settled(self, day):
        """The day, once its plan reflects all its events."""

        def planned():
            found = self.http.get(f"/v1/days/{day}?wait=2").raise_for_status().json()
            assert not found["stale"], found["error"]
            return found["planned"] == found["revision"] and found

        return eventually(planned)

    @contextmanager
    def stream(self, day, **headers):
        """The day's messages, each as its kind and its data."""
        with (
            self.client() as http,
            http.stream("GET", f"/v1/days/{day}/stream", headers=headers) as response,
        ):
            yield _messages(response.raise_for_status().iter_lines())


def _messages(lines):
    for line in lines:
        if line.startswith("event: "):
            kind = line.removeprefix("event: ")
        elif line.startswith("data: "):
            yield kind, json.loads(line.removeprefix("data: "))
