"""A real OSRM server on loopback, with the map of a made-up town.

The town is a grid of 6 by 6 corners, 0.01° apart, on the equator. A block is 1.11 km, and OSRM
drives its streets at 25 km/h, so it takes 2.67 minutes. The southern street, row 0, is one-way
eastward. An island with one street, and no bridge, lies to the east.
"""

import os
import socket
import subprocess
import time
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import pytest

SIZE = 6
ISLAND = (0.02, 10.205)


def corner(row, column):
    return round(row / 100, 6), round(10 + column / 100, 6)


def _map():
    corners = {1 + row * SIZE + column: corner(row, column) for row, column in _grid()}
    corners |= {100: corner(2, 20), 101: corner(2, 21)}
    rows = [[1 + row * SIZE + column for column in range(SIZE)] for row in range(SIZE)]
    lines = ['<osm version="0.6">']
    lines += [f'<node id="{n}" lat="{lat}" lon="{lon}"/>' for n, (lat, lon) in corners.items()]
    for number, street in enumerate([*rows, *zip(*rows, strict=True), (100, 101)], 1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{node}"/>' for node in street)]
        lines += ['<tag k="oneway" v="yes"/>'] * (number == 1)
        lines += ['<tag k="highway" v="residential"/>', "</way>"]
    return "\n".join([*lines, "</osm>"])


def _grid():
    return product(range(SIZE), repeat=2)


def _package():
    folder = Path(os.environ.get("CPSCHED_OSRM") or Path(__file__).parents[2] / ".venv" / "osrm")
    for package in folder.glob("lib/python3*/site-packages/osrm"):
        return package.absolute()
    missing = pytest.fail if os.environ.get("CPSCHED_REQUIRE_OSRM") == "1" else pytest.skip
    missing(f"OSRM is not installed in {folder}; .ci/osrm installs it")


def build(folder):
    package = _package()
    (folder / "town.osm").write_text(_map())
    profile = package / "share" / "profiles" / "car.lua"
    for program, *words in (("extract", "-p", profile, "town.osm"), ("contract", "town.osrm")):
        command = [package / "bin" / f"osrm-{program}", "--threads", "1", *words]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr


@contextmanager
def serving(folder, *options):
    """Gives the address of a server for the map that was built in the folder."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [_package() / "bin" / "osrm-routed", "town.osrm", "--threads", "1", *options]
    command += ["--ip", "127.0.0.1", "--port", str(port)]
    log = folder / f"{port}.log"
    with log.open("w") as out, subprocess.Popen(command, cwd=folder, stdout=out, stderr=out) as run:
        try:
            deadline = time.monotonic() + 120
            while "waiting for requests" not in log.read_text():
                assert run.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            run.kill()
