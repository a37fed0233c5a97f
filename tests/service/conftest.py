"""One server for all the tests that do not end it."""

import shutil
from itertools import count
from pathlib import Path

import pytest

from cpsched.service.roles import ROLES
from tests.support.serving import LIVE_DAY, TOKEN, VIEW_TOKEN, Server

_NUMBERS = count(1)


@pytest.fixture(scope="package")
def shared_server(tmp_path_factory):
    # Days that run to the minute are proved at once, so no test waits for a time limit.
    export = Path(__file__).parents[2] / "scenarios/export"
    plants = shutil.copytree(export, tmp_path_factory.mktemp("files") / "export") / "plants.yaml"
    plants.write_text(plants.read_text() + "noise: none\n")
    options = [plants]
    options += ["--view-token", VIEW_TOKEN, "--allow-host", "dispatch.example"]
    options += ["--max-body", 0.2, "--max-queue", 2, "--max-streams", 2, "--max-time-limit", 300]
    options += ["--tiles", "https://tiles.example/{z}/{x}/{y}.png"]
    options += ["--improve-seconds", 0, "--replan-seconds", 30]
    with Server(tmp_path_factory.mktemp("server"), *options, token=TOKEN) as server:
        # A request waits only so long for a first plan, so the workers are started beforehand.
        server.http.put("/v1/days/first", content=LIVE_DAY)
        server.settled("first")
        server.http.post("/v1/days/first/quotes", json={"like": "patio"}).raise_for_status()
        yield server


@pytest.fixture
def api(shared_server):
    """A client with the token."""
    return shared_server.http


@pytest.fixture
def stranger(shared_server):
    """A client with no token."""
    with shared_server.client(headers={}) as client:
        yield client


@pytest.fixture(scope="package")
def crew(shared_server):
    """The headers of a token for each role, which is also its name."""
    own = {"driver": {"truck": "N1"}, "batcher": {"plant": "North"}}
    return {role: shared_server.add_token(role, role, **own.get(role, {})) for role in ROLES}


@pytest.fixture
def make_day(shared_server):
    """Puts a scenario under a new name, which it returns. The day is deleted afterwards."""
    names = []

    def make(scenario=LIVE_DAY):
        names.append(f"day-{next(_NUMBERS)}")
        made = shared_server.http.put(f"/v1/days/{names[-1]}", content=scenario)
        assert made.status_code == 201, made.text
        return names[-1]

    yield make
    for name in names:
        shared_server.http.delete(f"/v1/days/{name}")
