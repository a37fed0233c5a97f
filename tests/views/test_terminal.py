"""A plan as text."""

from io import StringIO

import pytest
from rich.console import Console

from cpsched import Plan, Scenario
from cpsched.model.decisions import per_load
from cpsched.model.layout import lay_out
from cpsched.model.plan import Assignment
from cpsched.views.proof import gap_in_words
from cpsched.views.terminal import aligned, print_plan
from cpsched.views.text import percent


def scenario_with(**order):
    times = {"requested": "8:00", "manufacture": 10, "outbound": 20, "unload": 15, "max_late": 30}
    return Scenario(plant={"capacity": 1, "vehicles": 2}, orders=[{"id": "slab"} | times | order])


def printed(scenario, plan):
    console = Console(file=StringIO(), width=60)
    print_plan(console, scenario, plan)
    return console.file.getvalue()


def rows(text):
    return [" ".join(line.split()) for line in text.splitlines()]


def test_each_load_is_one_unbroken_row_with_its_five_times():
    scenario = scenario_with(quantity="12.5", load_size=8, label="School")
    loads = lay_out(scenario, per_load([Assignment("slab", "plant", (485, 500))]))
    assert rows(printed(scenario, Plan(loads=loads)))[:3] == [
        "order load quantity bay vehicle start depart deliver leave back timing label",
        "slab 1/2 8 1 1 7:35 7:45 8:05 8:20 8:40 5 min late School",
        "slab 2/2 4.5 1 2 7:50 8:00 8:20 8:35 8:55 School",
    ]


def test_a_name_is_shown_as_text_and_never_obeyed():
    name = "[red]:smile:\x1b[2J"
    scenario = scenario_with(id=name, label="two\nlines")
    loads = lay_out(scenario, per_load([Assignment(name, "plant", (480,))]))
    text = printed(scenario, Plan(loads=loads))
    assert "[red]:smile:" in text and "two lines" in text and "\x1b" not in text


def test_a_replanned_day_lists_its_changes_and_breaches():
    scenario = scenario_with(loads=2)
    was = lay_out(scenario, per_load([Assignment("slab", "plant", (480, 495))]))[1]
    plan = Plan(
        loads=lay_out(scenario, per_load([Assignment("slab", "plant", (480, 502))])),
        now=460,
        changes=[{"kind": "moved", "order": "slab", "load": 2, "was": was}],
        breaches=[{"order": "slab", "load": 2, "minutes": 7}],
    )
    assert {
        "Re-planned at 7:40",
        "slab load 2 moved arrives 8:22 on vehicle 2, was 8:15 on vehicle 2 (7 min later)",
        "slab the wait for load 2 is 7 minutes over max_gap",
    } <= set(rows(printed(scenario, plan)))


def test_wide_characters_keep_the_columns_straight():
    assert aligned([("東京", "1"), ("abcd", "22")], right={1}) == ["東京   1", "abcd  22"]


@pytest.mark.parametrize(
    ("gap", "text"),
    [(0, "0%"), (0.005, "0.5%"), (0.01201, "1.3%"), (0.1, "10%"), (1, "100%"), (1e-7, "0.00001%")],
)
def test_a_gap_is_rounded_up_and_never_to_nothing(gap, text):
    assert percent(gap) == text


@pytest.mark.parametrize(
    ("priorities", "more", "words"),
    [
        ({"changes": (1, 1)}, {}, "Within 50% of the best from here in value."),
        ({"changes": (0, 0)}, {"changes": []}, "The plan still holds, so it stands."),
        ({"net-value": (99, 100)}, {}, "Within 1% of the best from here in value less changes."),
        (
            {"net-value": (99, 99)},
            {"noise": {}},
            "Proved best from here in value less risk and changes, with these margins.",
        ),
        (
            {"breach": (9, 2), "net-value": (99, 99)},
            {},
            "Not proved best in minutes over max_gap: 9, and 2 may be possible.",
        ),
    ],
)
def test_a_replanned_day_has_one_line_on_what_was_proved(priorities, more, words):
    fields = {
        "stages": [{"objective": "value", "value": 100, "bound": 200, "status": "feasible"}],
        "priorities": [{"name": x, "value": a, "bound": b} for x, (a, b) in priorities.items()],
        "changes": [{"kind": "added", "order": "slab", "load": 1}],
    }
    assert gap_in_words(Plan(loads=(), now=0, **fields | more)) == words


def test_an_open_gap_is_put_in_words_with_its_bound():
    stage = {"objective": "value", "value": 1980, "bound": 2000, "status": "feasible"}
    assert gap_in_words(Plan(loads=(), stages=[stage])) == (
        "Not proved optimal: no plan is worth more than 2,000 (a gap of 1%)."
    )
