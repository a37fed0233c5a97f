"""Scenarios in and out of YAML and JSON."""

import json
from collections.abc import Callable
from pathlib import Path

import yaml
from pydantic import ValidationError

from cpsched.files.documents import parse_yaml, read_document
from cpsched.files.plans import json_text
from cpsched.files.writing import StrPath, write_atomically
from cpsched.model.errors import InputError, Problem
from cpsched.model.order import Order
from cpsched.model.scenario import Scenario, with_defaults
from cpsched.model.spelling import parse_minutes


def load(
    path: StrPath, *, orders: StrPath | None = None, on_note: Callable[[str], None] | None = None
) -> Scenario:
    document = read_document(path)
    if document.data.get("format") == "1":
        document.data["format"] = 1
    try:
        return Scenario.model_validate(document.data)
    except ValidationError as error:
        raise InputError(
            Problem(e["msg"], "", document.file, document.line(e["loc"]), str(e["loc"]))
            for e in error.errors()
        ) from None


def source_files(path: StrPath, orders: StrPath | None = None) -> list[Path]:
    return [Path(file) for file in (path, orders) if file]


def read_order(text: str, scenario: Scenario) -> Order:
    try:
        return Order.model_validate(with_defaults(parse_yaml(text, "").data, scenario.defaults))
    except ValidationError as error:
        raise InputError(Problem(e["msg"], field=str(e["loc"])) for e in error.errors()) from None


def read_time(text: str, scenario: Scenario, field: str) -> int:
    try:
        return int(parse_minutes(text))
    except ValueError:
        raise InputError(Problem(f"{text!r} is not a time", "write 8:30", field=field)) from None


def scenario_text(scenario: Scenario) -> str:
    data = json.loads(json_text(scenario))
    return yaml.safe_dump(data, sort_keys=False, default_flow_style=None)


def save_scenario(scenario: Scenario, path: StrPath) -> None:
    write_atomically(path, scenario_text(scenario))
