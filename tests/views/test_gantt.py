import io

from rich.console import Console

from cpsched.model.decisions import per_load
from cpsched.model.layout import lay_out
from cpsched.model.plan import Assignment, Plan
from cpsched.model.scenario import Scenario
from cpsched.views.gantt import MOST_TRUCKS, print_gantt


def drawn(arrivals, *, width=56, encoding="utf-8", vehicles=2, **top):
    trip = {"manufacture": 5, "outbound": 10, "unload": 8, "return": 4, "wash": 3}
    scenario = Scenario.model_validate(
        {
            "plant": {"capacity": 99, "vehicles": vehicles},
            "orders": [{"id": n, "requested": at} | trip for n, at in enumerate(arrivals)],
            **top,
        }
    )
    served = [Assignment(str(n), "plant", (at,)) for n, at in enumerate(arrivals)]
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    print_gantt(
        Console(file=stream, width=width), scenario, Plan(loads=lay_out(scenario, per_load(served)))
    )
    stream.seek(0)
    return stream.read().splitlines()


def test_each_phase_takes_its_own_minutes():
    assert drawn([495, 515])[:3] == [
        "Truck |8:00     |8:10     |8:20     |8:30     |8:40",
        "1     ▒▒▒▒▒>>>>>>>>>>████████<<<<~~~",
        "2                         ▒▒▒▒▒>>>>>>>>>>████████<<<<~~~",
    ]


def test_a_truck_that_is_free_during_manufacture_shows_no_making():
    assert "▒" not in drawn([495], vehicle_during_manufacture=False)[1]


def test_a_delivery_shows_however_long_the_day():
    assert drawn([100, 5000, 9000])[1].count("█") == 3


def test_an_ascii_terminal_gets_ascii():
    assert drawn([495, 515], encoding="ascii")[1] == "1     =====>>>>>>>>>>########<<<<~~~"


def test_a_trucks_name_is_text():
    assert drawn([495], vehicles=["[red]\x1b[2J"])[1].startswith("[red]\ufffd[2J ")


def test_nothing_is_drawn_for_no_loads_many_trucks_or_a_narrow_terminal():
    assert drawn([]) == []
    assert drawn([495] * (MOST_TRUCKS + 1), vehicles=99) == []
    assert drawn([495], width=20) == []
