"""Writing a scenario so that it reads back the same."""

import json
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel

from cpsched.files.plans import json_text
from cpsched.files.writing import StrPath, write_atomically
from cpsched.model.base import keys_of
from cpsched.model.fleet import changed_fields
from cpsched.model.learned import Learned
from cpsched.model.noise import Noise
from cpsched.model.order import Order, Pin, Step
from cpsched.model.parsing import limits
from cpsched.model.parsing.dates import DAY
from cpsched.model.parsing.defaults import TIMES, TWO_SPELLINGS
from cpsched.model.parsing.spelling import Daily
from cpsched.model.places.settings import TravelSettings
from cpsched.model.plant import Plant
from cpsched.model.scenario import Scenario
from cpsched.model.vehicle import BreakRule, Overtime, Vehicle

_OTHER_SPELLING = dict(TWO_SPELLINGS) | {second: first for first, second in TWO_SPELLINGS}


def save_scenario(scenario: Scenario, path: StrPath) -> None:
    """Write the scenario with its orders inline: as JSON if the name ends so, else as YAML."""
    is_json = Path(path).suffix.lower() == ".json"
    write_atomically(path, scenario_json(scenario) + "\n" if is_json else scenario_text(scenario))


def scenario_json(scenario: Scenario) -> str:
    """The scenario as JSON, with no final line end."""
    return json_text(_data(scenario))


def scenario_text(scenario: Scenario) -> str:
    """The scenario as YAML, with a line for each plant and order."""
    return yaml.dump(
        _data(scenario), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=1 << 30
    )


def time_text(scenario: Scenario, minute: int) -> str:
    """A clock time, or minutes where the clocks show that time for the second time."""
    if scenario.minute_at(*scenario.clock_at(minute)) != minute:
        return f"{minute} min"
    return scenario.show_time(minute)


class _Line(dict[str, Any]):
    """A mapping that is written on one line."""


class _Dumper(yaml.CSafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def line(self, data: _Line) -> Any:
        return self.represent_mapping("tag:yaml.org,2002:map", data, flow_style=True)

    def decimal(self, number: Decimal) -> Any:
        text = json_text(number)
        return self.represent_scalar(f"tag:yaml.org,2002:{'float' if '.' in text else 'int'}", text)


_Dumper.add_representer(_Line, _Dumper.line)
_Dumper.add_representer(Decimal, _Dumper.decimal)


def _data(scenario: Scenario) -> dict[str, Any]:
    data = {"format": None} | _set_fields(scenario) | {"format": scenario.file_format}
    for key in ("plants", "vehicle_defaults", "pumps", "travel", "defaults", "orders", "tickets"):
        data.pop(key, None)
    if isinstance(scenario.noise, Noise):
        data["noise"] = _Line(scenario.noise.model_dump())
    if scenario.traffic:
        data["traffic"] = _Line(scenario.traffic)
    if isinstance(scenario.learned, Learned):
        figures = json.loads(json_text(scenario.learned), parse_float=Decimal).items()
        data["learned"] = {k: _Line(x) if k == "noise" else [*map(_Line, x)] for k, x in figures}
    if scenario.mixes:
        data["mixes"] = _paged(scenario.mixes)
    data["plants"] = [_plant(scenario, plant) for plant in scenario.plants]
    if scenario.vehicle_defaults.terms():
        data["vehicle_defaults"] = _vehicle(scenario, scenario.vehicle_defaults)
    if scenario.pumps:
        data["pumps"] = _Line(scenario.pumps)
    if scenario.travel:
        data["travel"] = _travel(scenario.travel)
    if scenario.defaults:
        defaults = scenario.defaults.items()
        data["defaults"] = _Line({key: _default(scenario, key, x) for key, x in defaults})
    data["orders"] = [_order(scenario, order) for order in scenario.orders]
    if scenario.tickets:  # as plain dicts and lists, without the lines that they were read from
        data["tickets"] = json.loads(json_text(scenario.tickets))
    return data


def _set_fields(model: BaseModel) -> dict[str, Any]:
    changed = changed_fields(model, type(model).model_fields)
    keys = keys_of(type(model)).items()
    return {key: getattr(model, name) for key, name in keys if name in changed}


def _travel(settings: TravelSettings) -> dict[str, Any]:
    data = _set_fields(settings)
    return data | {"zones": _paged(settings.zones)} if settings.zones else _Line(data)


def _paged(named: Mapping[str, Any]) -> Any:
    """The mapping, or a list of them if it has more keys than one may hold."""
    lines = [(name, _Line(x) if isinstance(x, dict) else x) for name, x in named.items()]
    pages = [dict(lines[at : at + limits.KEYS]) for at in range(0, len(lines), limits.KEYS)]
    # A lone mapping with the key `file` would be taken to name a table.
    return pages[0] if len(pages) == 1 and "file" not in named else pages


def _once(scenario: Scenario, time: int | Daily) -> int | str:
    """A time that must not be read as a clock time, unless it is a daily one."""
    if isinstance(time, Daily):
        return str(time)
    return f"{time} min" if scenario.times == "hhmm" else int(time)


def _vehicle(scenario: Scenario, vehicle: Vehicle | BreakRule | Overtime) -> _Line:
    line = _Line(_set_fields(vehicle))
    for key, value in line.items():
        if key in ("starts", "ends", "earliest", "latest") and value != "none":
            line[key] = _once(scenario, value)
        elif isinstance(value, BreakRule | Overtime):
            line[key] = _vehicle(scenario, value)
        elif key == "break" and isinstance(value, tuple):
            line[key] = [_vehicle(scenario, rule) for rule in value]
        else:
            line[key] = _spelt(value)
    return line


def _plant(scenario: Scenario, plant: Plant) -> dict[str, Any]:
    line = _Line({"id": plant.id} | _set_fields(plant))
    for key in line.keys() & {"opens", "closes"}:
        line[key] = _once(scenario, line[key])
    if scenario.travel and plant.point and len(scenario.plants) > 1:
        line["travel"] = plant.travel  # also if it is empty, or it would be worked out again
    if plant.closed:
        line["closed"] = [[_once(scenario, end) for end in pair] for pair in plant.closed]
    if not isinstance(plant.vehicles, int) and Vehicle in map(type, plant.vehicles):
        items = [x if isinstance(x, str) else _vehicle(scenario, x) for x in plant.vehicles]
        travel = {"travel": _Line(plant.travel)} if plant.travel else {}
        return {**line, **travel, "vehicles": items}  # a line for each truck
    return line


def _default(scenario: Scenario, key: str, value: Any) -> Any:
    if key in TIMES and isinstance(value, int):
        return _once(scenario, value)
    if isinstance(value, Pin) and value.time is not None:
        return _set_fields(value) | {"time": _once(scenario, value.time)}
    return _spelt(value)


def _order(scenario: Scenario, order: Order) -> _Line:
    defaults, names = scenario.defaults, keys_of(Order)
    fields = _set_fields(order) | {key: getattr(order, names[key]) for key in defaults}
    if "unload" in order.model_fields_set or not (order.rate and order.quantity):
        fields["unload"] = order.unload
    differs = {key for key in fields if key not in defaults or fields[key] != defaults[key]}
    if scenario.travel and order.has_place:
        # What an order with a place leaves out is worked out again, whatever `defaults` says.
        minutes = {"outbound": order.outbound} | ({"return": order.return_} if order.point else {})
        fields |= minutes
        differs |= {*minutes, *fields.keys() & {"return", "zone"}}
    line = _Line()
    for key in filter(fields.__contains__, names):
        value, other = fields[key], _OTHER_SPELLING.get(key)
        is_beaten = other in differs and fields[other] is not None
        if (value is not None) if is_beaten else (key in differs):
            if key in TIMES and value is not None:
                value = _order_time(scenario, order, value)
            elif isinstance(value, Pin) and value.time is not None:
                value = _set_fields(value) | {"time": _order_time(scenario, order, value.time)}
            line[key] = _spelt(value)
    return line


def _order_time(scenario: Scenario, order: Order, minute: int) -> int | str:
    # Far from `requested`, a clock time could be read as lying over midnight from it.
    if abs(minute - order.requested) > DAY // 2 or abs(minute) > 99 * DAY:
        return _once(scenario, minute)
    return time_text(scenario, minute)


def _spelt(value: Any) -> Any:
    if value is None:
        return "none"
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, tuple) and value and isinstance(value[0], str):
        return list(value)
    if isinstance(value, tuple):
        if len(value) == 1 and value[0].after == 0:
            return _rate(value[0])
        return [{"after": step.after, "rate": _rate(step)} for step in value]
    return _set_fields(value) if isinstance(value, Pin) else value


def _rate(step: Step) -> Decimal | str:
    return f"{json_text(step.rate)}%" if step.share else step.rate
