"""The JSON Schemas that the OpenAPI description refers to."""

import json
from dataclasses import fields
from typing import Any, get_args

from pydantic import TypeAdapter

from cpsched.files.schemas import loosened, schema
from cpsched.model.errors import Problem
from cpsched.model.events.kinds import AnyEvent
from cpsched.service import shapes
from cpsched.service.board.reading.shapes import Board, LogPage
from cpsched.service.roles import ROLES
from cpsched.service.settings import Limits

Schema = dict[str, Any]

_TEXT, _WHOLE = {"type": "string"}, {"type": "integer"}
_NUMBER, _FLAG = {"type": "number"}, {"type": "boolean"}
_ANY = {"type": "object"}


def component_schemas() -> dict[str, Schema]:
    """Those of the models, which need the solvers imported, and those of the service's answers."""
    from cpsched.checker.checker import Verdict
    from cpsched.dispatch.explain.explanations import Explanation
    from cpsched.dispatch.quote import Quote
    from cpsched.office.closing import Closing
    from cpsched.office.learning import Learning
    from cpsched.service.tasks.steps import Step

    found: dict[str, Schema] = {}
    requests = shapes.SolveRequest, shapes.CheckRequest, shapes.TokenRequest
    for shape in (*requests, shapes.Question, shapes.Choice):
        _add(found, shape.__name__, shape.model_json_schema())
    _add(found, "Status", shapes.Status.model_json_schema())
    _add(found, "Overview", shapes.Overview.model_json_schema())
    _add(found, "Problem", TypeAdapter(Problem).json_schema())
    _add(found, "Scenario", schema("scenario"))
    _add(found, "Plan", schema("plan"))
    _add(found, "Event", loosened(TypeAdapter(AnyEvent).json_schema()))
    _add(found, "DayQuote", Quote.model_json_schema())
    _add(found, "DayExplanation", Explanation.model_json_schema())
    _add(found, "Checked", Verdict.model_json_schema())
    for model in (Board, LogPage, Closing, Learning):
        _add(found, model.__name__, model.model_json_schema(mode="serialization"))
    _link_to_files(found)
    _extend(found["DayQuote"], id=_TEXT, revision=_WHOLE, notes=_list(_TEXT))
    _extend(found["DayQuote.Offer"], id=_TEXT, order=_ref("Scenario.order"))
    found["DayQuote.Offer"]["properties"]["day"] = _TEXT
    _add(found, "Step", Step.model_json_schema(mode="serialization"))
    _extend(found["DayExplanation"], text=_list(_TEXT), steps=_list(_ref("Step")))
    _extend(found["Checked"], ok=_FLAG)
    found |= _answers()
    found["Promised"]["properties"]["day"] = _TEXT
    found["PlanSummary"]["properties"]["calls"] = _list(_ANY)
    return _in_use(found)


def _add(found: dict[str, Schema], name: str, whole: Schema) -> None:
    """Each of the schema's definitions becomes a component, with the schema's name before it."""
    whole = json.loads(json.dumps(whole).replace('"#/$defs/', f'"#/components/schemas/{name}.'))
    whole.pop("$schema", None)
    found |= {f"{name}.{part}": inner for part, inner in whole.pop("$defs", {}).items()}
    found[name] = whole


def _link_to_files(found: dict[str, Schema]) -> None:
    """The models take these as any mapping, and leave them to the files' readers."""
    for name in ("SolveRequest", "CheckRequest"):
        found[name]["properties"]["scenario"] = {"anyOf": [_ref("Scenario"), _TEXT]}
    found["CheckRequest"]["properties"]["plan"] = _ref("Plan")
    found["SolveRequest"]["properties"]["gap"] = {"type": ["number", "string"], "default": 0}
    found["Question"]["properties"]["order"] = _ref("Scenario.order")
    found["Event.OrderEvent"]["properties"]["order"] = _ref("Scenario.order")
    for choice in found["Event"]["oneOf"]:
        found[choice["$ref"].rpartition("/")[2]]["required"].append("kind")


def _in_use(found: dict[str, Schema]) -> dict[str, Schema]:
    """Without the definitions that nothing refers to any more."""
    text = json.dumps(found)
    used = {name: x for name, x in found.items() if "." not in name or f'/{name}"' in text}
    return dict(sorted(used.items())) if len(used) == len(found) else _in_use(used)


def _answers() -> dict[str, Schema]:
    offers = _list(_ref("DayQuote.Offer"))
    error = _object(type=_TEXT, title=_TEXT, status=_WHOLE, detail=_TEXT)
    _extend(error, problems=_list(_ref("Problem")))
    error["properties"] |= {"notes": _list(_TEXT), "revision": _WHOLE, "quote": _ref("DayQuote")}
    error["properties"] |= {"offers": offers, "alternatives": offers}
    warnings = _list(_object(kind=_TEXT, order=_or_null(_TEXT), message=_TEXT))
    columns = _list(_object(header=_TEXT, cells=_list(_TEXT)))
    table = _or_null(_object(columns=columns, fields=_ANY, keep=_list(_TEXT), statuses=_ANY))
    error["properties"] |= {"confirm": _TEXT, "warnings": warnings, "table": table, "clashes": _ANY}
    changed = {"type": "object", "additionalProperties": _object(was={}, now={})}
    change = _object(order=_TEXT, kind={"enum": ["added", "changed", "cancelled"]}, fields=changed)
    figure = _or_null(_NUMBER)
    progress = _object(objective=_TEXT, value=figure, bound=_NUMBER, gap=figure, seconds=_NUMBER)
    rights = {"role": {"enum": list(ROLES)}, "truck": _or_null(_TEXT), "plant": _or_null(_TEXT)}
    position = _object(truck=_TEXT, lat=_NUMBER, lon=_NUMBER, age=_WHOLE)
    return {
        "Error": error,
        "Health": _object(status={"const": "ok"}),
        "About": _object(
            version=_TEXT,
            name=_or_null(_TEXT),
            **rights,
            needs_token=_FLAG,
            has_scenario=_FLAG,
            today=_TEXT,
            current=_or_null(_TEXT),
            limits=_object(**{each.name: _NUMBER for each in fields(Limits)}),
        ),
        "Token": _object(name=_TEXT, **rights, created=_TEXT),
        "NewToken": _object(
            name=_TEXT, token=_TEXT, **dict.fromkeys(("link", "qr", "positions"), _or_null(_TEXT))
        ),
        "Link": _object(url=_TEXT),
        "Taken": _object(taken=_WHOLE, notes=_list(_TEXT)),
        "Positions": _object(trucks=_list(position), tiles=_or_null(_TEXT), tiles_credit=_TEXT),
        "NewDay": {"allOf": [_ref("Status"), _object(notes=_list(_TEXT))]},
        "Day": {
            "allOf": [
                _ref("Status"),
                _object(scenario=_ref("Scenario"), plan=_or_null(_ref("Plan"))),
            ]
        },
        "Appended": _object(revision=_WHOLE, ids=_list(_TEXT), notes=_list(_TEXT)),
        "Promised": _object(revision=_WHOLE, order=_TEXT, time=_WHOLE),
        "BookReport": _object(
            revision=_WHOLE,
            created=_FLAG,
            preview=_FLAG,
            orders=_WHOLE,
            events=_list(_ref("Event")),
            changes=_list(change),
            notes=_list(_TEXT),
            warnings=warnings,
            must_confirm=_FLAG,
            confirm=_TEXT,
            table=table,
        ),
        "Setup": _object(
            revision=_WHOLE,
            file=_or_null(_TEXT),
            scenario=_or_null(_ANY),
            orders=_or_null(_object(count=_WHOLE, date=_or_null(_TEXT))),
        ),
        "LearningState": _object(
            state={"enum": ["on", "off", "given"]}, learning=_or_null(_ref("Learning"))
        ),
        "Roster": _object(trucks=_ANY, notes=_list(_TEXT)),
        "DeletedDay": _object(
            id=_WHOLE,
            day=_TEXT,
            deleted=_TEXT,
            name=_or_null(_TEXT),
            date=_or_null(_TEXT),
            revision=_WHOLE,
        ),
        "PlanSummary": _object(
            number=_WHOLE,
            revision=_WHOLE,
            now=_or_null(_WHOLE),
            status=_TEXT,
            value=figure,
            changes=_list(_object(kind=_TEXT, order=_TEXT, load=_WHOLE)),
        ),
        "Solve": _object(
            id=_TEXT,
            state={"enum": list(get_args(shapes.SolveState))},
            error=_or_null(_TEXT),
            progress=_or_null(progress),
            plan=_or_null(_ref("Plan")),
        ),
    }


def _object(**properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _extend(whole: Schema, **properties: Schema) -> None:
    whole["properties"] |= properties
    whole["required"] = sorted({*whole["required"], *properties})


def _ref(name: str) -> Schema:
    return {"$ref": f"#/components/schemas/{name}"}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _or_null(shape: Schema) -> Schema:
    return {"anyOf": [shape, {"type": "null"}]}
