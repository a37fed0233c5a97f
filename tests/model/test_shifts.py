"""Where a truck's shifts begin and end, and which breaks each owes."""

import pytest

from cpsched import Scenario
from cpsched.model.parsing.dates import NEVER
from cpsched.model.trucks.shifts import breaks_owed, shift_at

LUNCH = {"minutes": 30, "earliest": "10:30", "latest": "13:00"}


def with_truck(fields, **top):
    scenario = Scenario(plant={"capacity": 1, "vehicles": [{"id": "T"} | fields]}, orders=[], **top)
    return scenario, scenario.trucks[0]


@pytest.mark.parametrize(
    ("fields", "minute", "shift"),
    [
        ({}, 600, (-NEVER, NEVER)),
        ({"starts": 300, "ends": 3000}, 2000, (300, 3000)),
        ({"starts": "5:00", "ends": "17:00"}, 2000, (1740, 2460)),
        ({"starts": "5:00", "ends": "17:00"}, 290, (300, 1020)),
        ({"starts": "20:00", "ends": "4:00"}, 60, (-240, 240)),
        ({"starts": "5:00"}, 299, (-1140, 300)),
        ({"starts": "5:00"}, 300, (300, 1740)),
        ({"ends": "17:00"}, 1500, (1440, 2460)),
        ({"starts": "0:00", "ends": "24:00"}, 5, (0, 1440)),
        ({"starts": "5:00", "ends": 900}, 600, (300, 900)),
        ({"break": LUNCH}, 600, (-15, 1425)),
    ],
)
def test_a_minute_lies_in_its_shift(fields, minute, shift):
    assert shift_at(*with_truck(fields), minute) == shift


def test_a_shift_follows_the_clocks_when_they_change():
    night = with_truck({"starts": "0:00", "ends": "6:00"}, date="2026-03-29", timezone="CET")
    assert shift_at(*night, 30) == (0, 300)


@pytest.mark.parametrize(
    ("hours", "starts"),
    [
        ({"starts": "5:00", "ends": "17:00"}, [630]),
        ({"starts": "14:00", "ends": "22:00"}, []),
        ({"starts": "12:00"}, [630, 2070]),
    ],
)
def test_a_shift_owes_each_break_whose_window_meets_it(hours, starts):
    scenario, truck = with_truck(hours, vehicle_defaults={"break": LUNCH})
    owed = breaks_owed(scenario, truck, shift_at(scenario, truck, 900))
    assert [each.earliest for each in owed] == starts
