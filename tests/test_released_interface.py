"""A program written against the release keeps working. Additions are allowed.

released_interface.json is frozen: it is what support/interface.py prints for the last release, less
the names that the user docs of that release do not show.
"""

import json
from pathlib import Path

import pytest

import cpsched
from tests.support.interface import REQUIRED, breaks, describe

HERE = Path(__file__).parent
BY_PLACE, BY_NAME = "positional_or_keyword", "keyword_only"
DAY, LIMIT = {"day": [BY_PLACE, REQUIRED]}, {"limit": [BY_PLACE, "60"]}
LIMITS = (
    "Limits(body_bytes=10000000, time_limit=600, queue=16, streams=%d, loads=50000, trucks=5000, "
    "events=100000, store_bytes=2000000000)"
)
IN_THE_CHANGELOG = [
    "Draws: noise was ['positional_or_keyword', '0.2'] and is ['positional_or_keyword', 'None']",
    "Limits: streams was ['positional_or_keyword', '100'] and is ['positional_or_keyword', '500']",
    "Plan: format was ['keyword_only', '1'] and is ['keyword_only', '2']",
    "Settings: change_penalty was ['positional_or_keyword', '0'] "
    "and is ['positional_or_keyword', 'None']",
    f"Settings: limits was {[BY_PLACE, LIMITS % 100]} and is {[BY_PLACE, LIMITS % 500]}",
    "command replan: --change-penalty was ['option', '0'] and is ['option', 'None']",
    "command serve: --change-penalty was ['option', '0'] and is ['option', 'None']",
    "command serve: --max-streams was ['option', '100'] and is ['option', '500']",
    "command simulate: --noise was ['option', '20%'] and is ['option', 'None']",
    "cpsched.replan: change_penalty was ['keyword_only', '0'] and is ['keyword_only', 'None']",
    "cpsched.simulate: noise was ['keyword_only', '0.2'] and is ['keyword_only', 'None']",
]


def test_nothing_released_is_removed_or_changed():
    released = json.loads((HERE / "released_interface.json").read_text(encoding="utf-8"))
    assert list(breaks(released, describe())) == IN_THE_CHANGELOG


@pytest.mark.parametrize(
    ("parameters", "is_a_break"),
    [
        (DAY | LIMIT | {"seed": [BY_PLACE, "0"]}, False),
        ({"day": [BY_PLACE, "None"]} | LIMIT, False),
        (DAY, True),
        (LIMIT | DAY, True),
        (DAY | {"seed": [BY_PLACE, "0"]} | LIMIT, True),
        (DAY | {"limit": [BY_PLACE, "30"]}, True),
        (DAY | {"limit": [BY_NAME, "60"]}, True),
        (DAY | LIMIT | {"seed": [BY_NAME, REQUIRED]}, True),
        (None, True),
    ],
)
def test_a_change_is_a_break_only_if_an_old_call_could_notice(parameters, is_a_break):
    released = {"solve": {"kind": "function", "parameters": DAY | LIMIT}}
    current = {"solve": {"kind": "function", "parameters": parameters}} if parameters else {}
    assert bool(list(breaks(released, current))) == is_a_break


def test_a_format_1_sweep_opens_whole(tmp_path):
    sample = (HERE / "files" / "format1" / "sweep.json").read_text(encoding="utf-8")
    cpsched.save_sweep(cpsched.Sweep.model_validate_json(sample), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text(encoding="utf-8")) == json.loads(sample)
