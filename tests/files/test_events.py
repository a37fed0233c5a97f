"""Events as JSON Lines, and the frozen sample of a live day."""

import json
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from cpsched import (
    InputError,
    Plan,
    check,
    load,
    load_events,
    load_plan,
    replan,
    save_events,
    save_plan,
    schema,
)
from tests.support.live_days import DAY

SAMPLE = Path(__file__).parent / "format2" / "live"
CANCEL = '{"id": "a", "at": "7:10", "kind": "cancel", "order": "slab"}'
CLOCK = '{"id": 7, "at": 440, "kind": "clock"}'


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "day.jsonl").write_bytes(text.encode(encoding))
    return load_events(tmp_path / "day.jsonl", DAY)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{CANCEL}\n{CLOCK}", "utf-8"),
        (f"\r\n{CANCEL}\r\n\r\n{CLOCK}\r\n", "utf-8-sig"),
        (f"{CANCEL}\n{CLOCK}\n", "utf-16"),
        (json.dumps([json.loads(CANCEL), json.loads(CLOCK)], indent=2), "utf-8"),
    ],
)
def test_events_are_read_however_they_were_saved(tmp_path, text, encoding):
    assert [(x.id, x.at) for x in read(tmp_path, text, encoding)] == [("a", 430), ("7", 440)]


def test_every_bad_line_is_named(tmp_path):
    lines = [CANCEL, "{'id': 1}", "", '{"at": 1, "kind": "late"}', '{"at": 1, "at": 2}', CLOCK[:-9]]
    with pytest.raises(InputError) as raised:
        read(tmp_path, "\n".join(lines))
    assert [(x.line, x.field) for x in raised.value.problems] == [
        (2, None),
        (4, "vehicle"),
        (4, "minutes"),
        (5, None),
        (6, None),
    ]


def test_an_event_that_cannot_be_true_is_found_by_its_line(tmp_path):
    events = read(tmp_path, f"{CLOCK}\n{CANCEL.replace('slab', 'shed')}")
    with pytest.raises(InputError, match=r"day.jsonl:2: event a, order: there is no order 'shed'"):
        replan(DAY, None, events=events)


def test_the_frozen_events_are_saved_as_they_were_read(tmp_path):
    events = load_events(SAMPLE / "events.jsonl", load(SAMPLE / "scenario.yaml"))
    save_events(events, tmp_path / "events.jsonl")
    assert (tmp_path / "events.jsonl").read_text() == (SAMPLE / "events.jsonl").read_text()
    assert len({event.kind for event in events}) == 13


def test_the_frozen_plan_opens_checks_and_can_be_planned_again(tmp_path):
    scenario, plan = load(SAMPLE / "scenario.yaml"), load_plan(SAMPLE / "plan.json")
    assert check(scenario, plan).ok and plan.alerts
    save_plan(scenario, plan, tmp_path / "plan.json")
    again, frozen = (json.loads((x / "plan.json").read_text()) for x in (tmp_path, SAMPLE))
    assert again.pop("calls") == [] and again == frozen
    assert Plan.model_validate_json(plan.model_dump_json()) == plan
    Draft202012Validator(schema("plan")).validate(json.loads((SAMPLE / "plan.json").read_text()))
    events = load_events(SAMPLE / "events.jsonl", scenario)
    assert check(scenario, replan(scenario, plan, workers=1)).ok
    new = replan(scenario.model_copy(update={"noise": "none"}), plan, events=events, workers=1)
    assert (new.log, new.totals.value) == (plan.log, plan.totals.value)
