import pytest

from cpsched import load
from cpsched.files.roads import server


@pytest.fixture(autouse=True)
def own_cache_and_no_pauses(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(server, "PAUSES", (0, 0))


@pytest.fixture
def day(tmp_path):
    """Reads a scenario with plants P0, P1, … and orders o0, o1, … at those points."""

    def read(address, plants, sites, settings="", notes=None):
        lines = [f"travel: {{osrm: '{address}', {settings}}}", "plants:"]
        for number, (lat, lon) in enumerate(plants):
            lines.append(f"- {{id: P{number}, capacity: 1, vehicles: 1, lat: {lat}, lon: {lon}}}")
        lines += ["defaults: {manufacture: 10, unload: 15, requested: '9:00'}", "orders:"]
        lines += [f"- {{id: o{n}, lat: {lat}, lon: {lon}}}" for n, (lat, lon) in enumerate(sites)]
        (tmp_path / "day.yaml").write_text("\n".join(lines))
        return load(tmp_path / "day.yaml", on_note=None if notes is None else notes.append)

    return read
