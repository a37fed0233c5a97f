"""A state machine of ordinary events, played through the library with the plan saved each time."""

import pytest

from cpsched import InputError, Plan, Scenario, check, replan
from cpsched.files.plans import json_text
from cpsched.model.live.state import State
from cpsched.service.board.reading.board import read_board
from tests.support.messy_days import Dispatcher, assert_is_sound, messy_scenario

QUICKLY = {"ticketed": True, "workers": 1, "time_limit": 0.3}


def play(seed, rounds):
    fields = messy_scenario(seed)
    scenario, dispatcher = Scenario.model_validate(fields), Dispatcher(seed, fields)
    state = State(scenario, ticketed=True)
    plan = replan(scenario, None, dispatcher.now, **QUICKLY)
    board = read_board(state, plan, plan.now, 0).model_dump()
    for turn in range(rounds):
        accepted = []
        for event in dispatcher.reports(board):
            try:
                state = state.after([event], now=dispatcher.now)
            except InputError:
                continue
            dispatcher.note(event)
            accepted.append(state.event(event["id"]))
        options = [{}, {"freeze": 15}, {"reshuffle": False}][turn % 3]
        plan = replan(scenario, plan, dispatcher.now, events=accepted, **options, **QUICKLY)
        plan = Plan.model_validate_json(json_text(plan))
        assert check(scenario, plan).ok
        assert all(dispatcher.now - 300 < event.at <= dispatcher.now for event in state.log)
        board = read_board(state, plan, plan.now, len(state.log)).model_dump()
        assert_is_sound(State(scenario, ticketed=True).after(plan.log, trusted=True), plan, board)
    return state


@pytest.mark.parametrize("seed", range(8))
def test_there_is_always_a_sound_plan(seed):
    state = play(seed, 20)
    assert state.tickets and len({event.kind for event in state.log}) > 6
