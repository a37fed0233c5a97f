"""The service with a Dask cluster, and with a routing server, both real and on loopback."""

import asyncio
import json
from contextlib import closing

import pytest

import cpsched
from cpsched.files.scenario_writing import scenario_text
from cpsched.service.service import Service
from cpsched.service.settings import Limits, Settings
from cpsched.service.tasks.scenarios import posted_day
from tests.support import osrm_town
from tests.support.serving import LIVE_DAY, PATIENCE


def with_service(settings, story):
    async def run(service):
        try:
            return await asyncio.wait_for(story(service), PATIENCE)
        finally:
            await service.wind_down()

    with closing(Service(settings)) as service:
        return asyncio.run(run(service))


def test_days_and_solves_are_searched_on_a_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")

    async def story(service):
        day = await service.days.create(
            "day", posted_day(LIVE_DAY.encode(), None, Limits(), None)[0]
        )
        await day.until(lambda: day.error, None)
        assert day.error == "the Dask scheduler has no workers"
        await asyncio.to_thread(cluster.scale, 1)
        await day.append([{"at": "6:00", "kind": "cancel", "order": "patio"}])
        await day.until(lambda: day.planned == 1, None)
        # 42 m³ at 200, less 1 a minute for five trips of 30 minutes and one of 20.
        assert json.loads(day.plan.summary)["value"] == 42 * 200 - 170
        hard = scenario_text(cpsched.generate(200, seed=1, kind="fleet"))
        solve = await service.solves.start(
            json.dumps({"scenario": hard, "time_limit": 600}).encode()
        )
        while solve.progress == "null":
            await asyncio.sleep(0.05)
        await service.solves.stop(solve)
        await solve.ended.wait()
        assert solve.state == "stopped" and json.loads(solve.as_json())["plan"]["loads"]

    with distributed.LocalCluster(
        n_workers=0,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=tmp_path,
    ) as cluster:
        settings = Settings(tmp_path / "store.db", scheduler=cluster.scheduler_address)
        with_service(settings, story)


def test_road_times_are_kept_in_the_event_so_the_day_opens_without_the_server(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    osrm_town.build(tmp_path)
    (plant_lat, plant_lon), (lat, lon) = osrm_town.corner(1, 0), osrm_town.corner(1, 5)
    scenario = f"""
        plant: {{capacity: 1, vehicles: 1, lat: {plant_lat}, lon: {plant_lon}}}
        travel: {{scale: 1}}
        defaults: {{manufacture: 5, unload: 5, value: 100}}
        orders: []
    """
    order = {"id": "far", "requested": "9:00", "lat": lat, "lon": lon}

    async def first(service):
        new = posted_day(scenario.encode(), service.settings.osrm, Limits(), None)
        day = await service.days.create("day", new.saved)
        await day.append([{"at": "6:00", "kind": "order", "order": order}])

    async def later(service):
        return (await service.days.get("day")).state.orders["far"].travel("plant")

    with osrm_town.serving(tmp_path) as address:
        with_service(Settings(tmp_path / "store.db", osrm=address), first)
    # Five blocks of 2.67 minutes. A straight line would give 11.
    assert with_service(Settings(tmp_path / "store.db"), later) == (14, 14)
