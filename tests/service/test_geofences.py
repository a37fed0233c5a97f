"""Positions become ticket steps.

The plant is at 0, and the site 6,000 m east of it. Trucks drive 600 m a minute, so one crosses
from a centre to its circle in 15 seconds.
"""

import datetime as dt
from itertools import pairwise
from math import cos, radians
from random import Random

import pytest

from cpsched.service.roles import Caller
from cpsched.service.tracking import tracker
from cpsched.service.tracking.osmand import Position
from cpsched.service.tracking.visits import Trace
from tests.support.idle_days import saved, with_days

MIDNIGHT = dt.datetime(2020, 3, 2, tzinfo=dt.UTC).timestamp()
FLEET = Caller("fleet", "tracker")
TICKET = {"at": 400, "kind": "ticket", "ticket": "1", "order": "slab", "vehicle": "N1"}
TRIP = [(398, 0), (410, 0), (420, 6000), (440, 6000), (450, 0), (455, 0)]
STEPS = {"depart": 410, "deliver": 419, "leave": 440, "back": 449}


def point(east, north=0):
    return 52 + north / 111_195, east / 111_195 / cos(radians(52))


def place(east):
    return "lat: {:.7f}, lon: {:.7f}".format(*point(east))


def day_with(site=None, plant=""):
    return f"""
        date: 2020-03-02
        timezone: UTC
        plants:
          - {{id: North, capacity: 1, vehicles: [N1, N2], {place(0)} {plant}}}
          - {{id: South, capacity: 1, vehicles: [S1], {place(12_000)}}}
        defaults: {{manufacture: 8, outbound: 10, unload: 20, loads: 3, max_gap: 90}}
        orders:
          - {{id: slab, requested: 420, {site or place(6000)}}}
          - {{id: wall, requested: 450, {place(9000)}}}
    """


def driven(stops, every=10, jitter=0, seed=0):
    """Each fix's second and point, on straight lines between the stops' minutes and metres."""
    random, fixes = Random(seed), []
    for second in range(round(60 * stops[0][0]), round(60 * stops[-1][0]) + 1, every):
        (t0, x0), (t1, x1) = next(x for x in pairwise(stops) if second <= 60 * x[1][0])
        east = x0 + (x1 - x0) * (second / 60 - t0) / (t1 - t0)
        fixes.append((second, point(east + random.gauss(0, jitter), random.gauss(0, jitter))))
    return fixes


def between(fixes, since, until):
    return [fix for fix in fixes if 60 * since <= fix[0] < 60 * until]


class Road:
    def __init__(self, days, day):
        self.days, self.day, self.tracker = days, day, tracker.Tracker(days)

    async def send(self, fixes, batch=1, accuracy=None):
        positions = [Position(("N1",), x, MIDNIGHT + second, accuracy, None) for second, x in fixes]
        for first in range(0, len(positions), batch):
            await self.tracker.take(positions[first : first + batch], FLEET)

    async def report(self, **fields):
        await self.day.append([{"kind": "ticket", "ticket": "1", **fields}])

    async def undo(self, step):
        guess = self.day.state.ticket_records["1"].guessed[step]
        await self.day.append([{"at": guess.at + 1, "kind": "undo", "event": guess.id}])

    def steps(self, ticket="1"):
        return {x: at for x, at in self.day.state.tickets[ticket].times().items() if x != "start"}


@pytest.fixture
def play(tmp_path):
    def run(story, scenario=None):
        async def opened(days):
            day = await days.create("day", saved(scenario or day_with()))
            await day.append([TICKET | {"plant": "North"}])
            await story(road := Road(days, day))
            return road

        return with_days(tmp_path, opened)

    return run


@pytest.fixture
def drive(play):
    return lambda fixes, scenario=None, **how: play(lambda x: x.send(fixes, **how), scenario)


def test_a_trip_reports_four_steps_at_the_positions_own_times(drive):
    road = drive(driven(TRIP))
    assert road.steps() == STEPS
    assert [(x.at, x.by, x.source) for x in road.day.state.log[1:]] == [
        (minute, "fleet", "position") for minute in STEPS.values()
    ]


def test_one_position_at_each_place_is_enough(play):
    async def story(road):
        trip = [(402, 0), (412, 1200), (420, 6000), (442, 4800), (450, 0)]
        for count, (minute, east) in enumerate(trip):
            await road.send([(60 * minute, point(east))])
            assert list(road.steps().values()) == [minute for minute, _ in trip[1 : count + 1]]

    play(story)


@pytest.mark.parametrize("seed", range(3))
def test_jitter_at_the_fence_reports_each_step_once(drive, seed):
    """The truck loads and pours on the very edge of each circle."""
    edges = [(398, 145), (410, 145), (420, 5855), (440, 5855), (450, 145), (455, 145)]
    road = drive(driven(edges, jitter=15, seed=seed))
    assert road.day.revision == 1 + 4
    exact = {"depart": 410, "deliver": 420, "leave": 440, "back": 450}
    assert all(abs(road.steps()[step] - minute) <= 1 for step, minute in exact.items())


def test_one_wild_or_vague_position_reports_nothing(play):
    async def story(road):
        await road.send(driven([(398, 0), (403, 0)]))
        await road.send([(60 * 403 + 5, point(500))])
        await road.send(driven([(403.5, 0), (404, 0)]))
        await road.send(driven([(404.5, 2000), (406, 2000)]), accuracy=1500)

    assert play(story).day.revision == 1


@pytest.mark.parametrize("every", [10, 30, 60])
def test_a_drive_past_the_site_is_no_arrival(drive, every):
    stops = [(398, 0), (410, 0), (425, 9000), (430, 6000), (440, 6000), *TRIP[4:]]
    road = drive(driven(stops, every))
    assert abs(road.steps()["deliver"] - 429.75) < 1 and road.day.revision == 1 + 4


def test_a_stop_at_a_light_by_the_site_is_taken_back(play):
    async def story(road):
        fixes = driven([(398, 0), (410, 0), (420, 6000), (421.5, 6000), (426, 8700)])
        await road.send(between(fixes, 0, 421))
        assert road.steps() == {"depart": 410, "deliver": 419}
        await road.send(between(fixes, 421, 430))

    assert play(story).steps() == {"depart": 410}


def test_a_truck_that_comes_round_to_another_gate_has_not_left(drive):
    stops = [*TRIP[:3], (425, 6000), (427, 7000), (429, 6000), *TRIP[3:]]
    assert drive(driven(stops)).steps() == STEPS


def test_a_short_run_out_of_the_yard_is_no_trip(drive):
    stops = [(398, 0), (402, 0), (404, 1200), (406, 0), *TRIP[1:]]
    assert drive(driven(stops)).steps() == STEPS


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("east", [120, 250])
def test_a_site_beside_the_plant_is_told_from_it(drive, east, seed):
    stops = [(398, 0), (410, 0), (411, east), (440, east), (441, 0), (445, 0)]
    road = drive(driven(stops, jitter=10, seed=seed), day_with(place(east)))
    assert road.steps() == {"depart": 410, "deliver": 410, "leave": 440, "back": 440}
    assert road.day.revision == 1 + 4


def test_a_gap_invents_no_time_and_the_late_batch_fills_it(play):
    async def story(road):
        fixes = driven(TRIP)
        await road.send(
            between(fixes, 0, 405) + between(fixes, 428, 435) + between(fixes, 453, 460)
        )
        assert road.steps() == {"deliver": 428, "back": 453}
        await road.send(fixes, batch=1000)

    assert play(story).steps() == STEPS


def test_repeats_and_any_order_come_to_the_same(play):
    async def story(road):
        fixes = driven(TRIP)
        await road.send(Random(1).sample(fixes, len(fixes)), batch=15)
        revision = road.day.revision
        await road.send(fixes, batch=20)
        assert road.day.revision == revision

    assert play(story).steps() == STEPS


def test_a_late_batch_gives_each_ticket_its_own_steps(play):
    async def story(road):
        await road.report(**TICKET | {"ticket": "2", "at": 452})
        await road.send(driven([*TRIP, *((minute + 60, x) for minute, x in TRIP[1:])]), batch=1000)

    road = play(story)
    assert road.steps() == STEPS
    assert road.steps("2") == {step: minute + 60 for step, minute in STEPS.items()}


def test_a_ticket_that_is_made_before_the_truck_is_back_waits_for_it(play):
    async def story(road):
        await road.send(between(driven(TRIP), 0, 432))
        await road.report(**TICKET | {"ticket": "2", "at": 432})
        await road.send(between(driven(TRIP), 432, 460))

    assert play(story).steps("2") == {}


def test_a_phone_that_falls_silent_at_the_site_has_arrived(play, monkeypatch):
    async def story(road):
        await road.send(between(driven(TRIP), 0, 419.9))
        await road.tracker.look_at_silent_trucks()
        assert "deliver" not in road.steps()
        monkeypatch.setattr(tracker, "SILENCE", 0)
        await road.tracker.look_at_silent_trucks()

    assert play(story).steps() == {"depart": 410, "deliver": 419}


def test_a_truck_is_back_at_the_plant_that_it_stays_at(play):
    async def story(road):
        await road.send(driven([*TRIP[:4], (450, 12_000), (455, 12_000)]))

    road = play(story)
    assert (road.steps(), road.day.state.tickets["1"].to) == (STEPS, "South")


def test_a_site_with_no_coordinates_still_gives_the_plants_two_steps(drive):
    assert drive(driven(TRIP), day_with("label: Barn")).steps() == {"depart": 410, "back": 449}


def test_a_place_may_have_its_own_radius(drive):
    road = drive(driven(TRIP), day_with(f"{place(6000)}, radius: 1.35 km", ", radius: 700"))
    assert road.steps() == {"depart": 411, "deliver": 417, "leave": 442, "back": 448}


def test_what_a_person_reported_stands_whenever_it_comes(play):
    async def story(road):
        await road.report(at=408, depart=408)
        await road.send(between(driven(TRIP), 0, 445))
        await road.report(at=417, deliver=417)  # from a phone that was out of reach
        await road.report(at=446, leave=443)
        await road.send(driven(TRIP))

    assert play(story).steps() == {"depart": 408, "deliver": 417, "leave": 443, "back": 449}


def test_a_guess_never_makes_a_persons_report_out_of_order(play):
    async def story(road):
        await road.send(between(driven(TRIP), 0, 430))
        await road.report(at=430, pour=418)
        await road.send(driven(TRIP))

    assert play(story).steps() == {"depart": 410, "pour": 418, "leave": 440, "back": 449}


def test_a_guess_that_is_undone_is_not_made_again_but_the_next_visit_counts(play):
    async def story(road):
        fixes = driven([*TRIP[:3], (425, 6000), (428, 7800), (431, 6000), *TRIP[3:]])
        await road.send(between(fixes, 0, 422))
        await road.undo("deliver")
        await road.send(between(fixes, 422, 428))
        assert road.steps() == {"depart": 410}
        await road.send(between(fixes, 428, 460))

    assert play(story).steps() == STEPS | {"deliver": 430}


def test_a_diverted_load_arrives_at_its_new_site(play):
    async def story(road):
        fixes = driven([*TRIP[:3], (425, 6000), (430, 9000), (440, 9000)])
        await road.send(between(fixes, 0, 427))
        await road.report(at=427, kind="divert", order="wall")
        await road.send(between(fixes, 427, 440))

    assert play(story).steps() == {"depart": 410, "deliver": 429}


def test_a_restart_takes_back_nothing_and_goes_on(play):
    async def story(road):
        await road.send(between(driven(TRIP), 0, 430))
        road.tracker = tracker.Tracker(road.days)
        await road.send(between(driven(TRIP), 431, 460))

    road = play(story)
    assert (road.steps(), road.day.revision) == (STEPS, 1 + 4)


def test_old_positions_are_dropped_and_their_steps_stay(play):
    async def story(road):
        await road.send(driven(TRIP), batch=50)
        await road.send(driven([(456, 0), (900, 0)], every=600))

    assert play(story).steps() == STEPS
    trace = Trace()
    for second in range(0, 86_400, 600):
        trace.add(second, point(0), None, None)
    assert 19 * 3600 < trace.whole_since < 20 * 3600
