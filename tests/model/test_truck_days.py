"""The transfers and breaks that join up a truck's loads."""

from functools import cache
from itertools import combinations
from math import inf
from random import Random

from cpsched import Load, Plan, Scenario, check
from cpsched.model.trucks.days import complete_days

HORIZON = 34


def one_truck(truck, roads, jobs):
    """A truck of plant a, and its loads. A job is (plant, start, minutes, plant it ends at)."""
    plants = [
        {
            "id": name,
            "capacity": 1,
            "vehicles": [{"id": "T", "roams": True} | truck] * (name == "a"),
        }
        | {"travel": {b: minutes for (a, b), minutes in roads.items() if a == name}}
        for name in "abcd"
    ]
    orders, loads = [], []
    for index, (plant, start, minutes, to) in enumerate(jobs):
        trip = {"manufacture": 0, "outbound": 0, "unload": minutes}
        orders.append({"id": index, "requested": start} | trip)
        times = dict.fromkeys(("start", "depart", "deliver"), start)
        times |= dict.fromkeys(("leave", "back"), start + minutes)
        truck = {"home": "a", "vehicle": "T", "to": to}
        loads.append(Load(order=index, load=1, plant=plant, bay=None, **truck, **times))
    scenario = Scenario(plants=plants, orders=orders)
    transfers, breaks = complete_days(scenario, loads)
    return scenario, Plan(loads=loads, transfers=transfers, breaks=breaks)


def drives(plan):
    return [(each.from_, each.to, each.start) for each in plan.transfers]


def cheapest_by_the_minute(truck, roads, jobs):
    """The least (cost, minutes of transfer), trying every move in every minute."""
    roads = {(b, a): minutes for (a, b), minutes in roads.items()} | roads
    length, earliest, latest = truck["break"].values()

    def day(start, end):
        @cache
        def least(time, place, done, rested, hops=0):
            if time > end or (done < len(jobs) and time > jobs[done][1]):
                return inf
            if (time, place, done, rested) == (end, "a", len(jobs), True):
                return 0
            ways = [least(time + 1, place, done, rested)]
            if not rested and earliest <= time <= latest:
                ways.append(least(time + length, place, done, True))
            if done < len(jobs) and jobs[done][:2] == (place, time):
                ways.append(least(time + jobs[done][2], jobs[done][3], done + 1, rested))
            for (a, b), minutes in roads.items():
                if a == place and (minutes or hops < 3):
                    at_once = 0 if minutes else hops + 1
                    ways.append(minutes + least(time + minutes, b, done, rested, at_once))
            return min(ways)

        minutes = least(start, "a", 0, earliest + length <= start or end <= latest)
        return truck["time_cost"] * (end - start) + truck["transfer_cost"] * min(
            minutes, 99
        ), minutes

    first, last = jobs[0][1], jobs[-1][1] + jobs[-1][2]
    days = (
        day(start, end)
        for start in range(truck["starts"], first + 1)
        for end in range(last, min(truck["ends"], start + truck["longest_day"]) + 1)
    )
    return min((each for each in days if each[1] < inf), default=None)


def random_day(seed):
    random = Random(seed)
    pairs = random.sample(list(combinations("abcd", 2)), 4)
    roads = {pair: random.choice([0, 1, 2, 2, 3, 4]) for pair in pairs}
    jobs, time = [], random.randint(5, 9)
    for _ in range(random.randint(1, 3)):
        jobs.append((random.choice("abcd"), time, random.randint(1, 3), random.choice("abcd")))
        time += jobs[-1][2] + random.randint(2, 7)
    earliest = random.randint(2, time)
    truck = {
        "starts": random.randint(0, 2),
        "ends": min(HORIZON, time + 5),
        "longest_day": time + random.randint(-4, 5),
        "time_cost": random.randint(0, 2),
        "transfer_cost": random.randint(0, 2),
        "break": {
            "minutes": 3,
            "earliest": earliest,
            "latest": earliest + random.randint(0, 2),
        },
    }
    return truck, roads, jobs


def test_the_days_are_the_cheapest_and_are_refused_only_if_there_is_none():
    legal = 0
    for seed in range(150):
        truck, roads, jobs = random_day(seed)
        scenario, plan = one_truck(truck, roads, jobs)
        verdict, driven = check(scenario, plan), sum(x.end - x.start for x in plan.transfers)
        found = (verdict.totals.vehicle_cost, driven) if verdict.ok else None
        assert found == cheapest_by_the_minute(truck, roads, jobs), seed
        legal += verdict.ok
    assert 40 < legal < 130


def test_a_day_that_is_completed_again_at_any_minute_is_legal_and_no_dearer():
    for seed in range(150):
        scenario, plan = one_truck(*random_day(seed))
        verdict = check(scenario, plan)
        for now in range(HORIZON) if verdict.ok else ():
            transfers, breaks = complete_days(
                scenario, plan.loads, now=now, transfers=plan.transfers
            )
            past = [each for each in plan.transfers if each.start < now]
            assert [each for each in transfers if each.start < now] == past
            again = Plan(loads=plan.loads, transfers=transfers, breaks=breaks, now=now)
            assert check(scenario, again).violations == (), (seed, now)
            assert check(scenario, again).totals.vehicle_cost <= verdict.totals.vehicle_cost


def test_a_driver_is_called_in_as_late_as_may_be_and_drives_home_at_once():
    roads = {("a", "b"): 10, ("b", "c"): 5, ("a", "c"): 20}
    _, plan = one_truck({}, roads, [("c", 100, 30, "b")])
    assert drives(plan) == [("a", "b", 85), ("b", "c", 95), ("b", "a", 130)]


def test_a_detour_is_made_when_the_break_fits_nowhere_else():
    roads = {("a", "b"): 40, ("a", "c"): 25, ("c", "b"): 25}
    truck = {"starts": 0, "break": {"minutes": 30, "earliest": 30, "latest": 39}}
    scenario, plan = one_truck(truck, roads, [("a", 0, 10, "a"), ("b", 90, 10, "a")])
    assert drives(plan) == [("a", "c", 10), ("c", "b", 65)]
    assert [(each.start, each.end) for each in plan.breaks] == [(35, 65)]
    assert check(scenario, plan).ok


def test_a_truck_goes_home_between_its_daily_shifts_and_has_a_break_in_each():
    lunch = {"minutes": 30, "earliest": "22:00", "latest": "0:30"}
    truck = {"starts": "20:00", "ends": "4:00", "break": lunch}
    jobs = [("b", day + start, 60, "b") for day in (0, 1440) for start in (1290, 1500)]
    scenario, plan = one_truck(truck, {("a", "b"): 10}, jobs)
    assert [start for *_, start in drives(plan)] == [1280, 1560, 2720, 3000]
    assert [each.start for each in plan.breaks] == [1350, 2790]
    assert check(scenario, plan).ok
