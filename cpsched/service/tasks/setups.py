"""The server's own plants, trucks and defaults: showing them, changing them, and giving them to a
day that has begun."""

import datetime as dt
import json
from contextlib import suppress
from typing import Any

import yaml

from cpsched.files.documents import Document, parse_document
from cpsched.files.plans import json_text
from cpsched.files.posted import read_posted
from cpsched.files.scenario_writing import scenario_json
from cpsched.files.scenarios import EMPTY, as_scenario, assemble
from cpsched.files.table_names import as_mapping
from cpsched.files.tables.order_columns import OrderSource
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing.faults import Fault, collected
from cpsched.model.parsing.stored import as_stored
from cpsched.service.settings import Settings
from cpsched.service.store.records import SavedScenario
from cpsched.service.tasks.scenarios import as_saved, new_day_from, own_document, without_lines
from cpsched.service.tasks.snapshot import DayView, first_state, saved_document
from cpsched.service.tasks.uploads import Upload, on_disk

_FLEET = ("plants", "vehicle_defaults", "pumps")


def setup_of(settings: Settings) -> dict[str, Any]:
    """The server's scenario with its trucks written out, no date and no orders."""
    if settings.scenario is None:
        return dict(json.loads(settings.setup or "{}"))
    date = str(dt.date.today())
    return _undated(new_day_from(own_document(settings), None, date, settings.limits)[1])


def setup_yaml(settings: Settings) -> str:
    """A scenario that `cpsched serve` takes, and that other commands take with `--orders`."""
    style: dict[str, Any] = {"default_flow_style": None, "allow_unicode": True, "width": 100}
    return str(yaml.safe_dump(setup_of(settings), sort_keys=False, **style))


def own_orders(settings: Settings) -> dict[str, Any] | None:
    """How many orders the server's file has, and their date if it gives one."""
    if settings.scenario:
        with suppress(InputError):
            document = own_document(settings)
            scenario, saved = new_day_from(document, None, None, settings.limits, keeps_orders=True)
            return {"count": len(scenario.orders), "date": saved.date} if scenario.orders else None
    return None


def posted_setup(body: bytes, settings: Settings) -> str:
    """The scenario as the store keeps it. Any orders that it lists are left out."""
    document = as_scenario(parse_document(body, "settings", EMPTY))
    book = as_mapping(document.data.get("orders"))
    faults: list[Fault] = []
    with collected(faults, "orders"):
        OrderSource.model_validate(book)
    if faults:
        raise InputError(map(document.problem, faults))
    document.data |= {"orders": [], "date": str(dt.date.today())}
    scenario = read_posted(document, osrm=settings.osrm)
    return json.dumps(_undated(as_saved(scenario, book, settings.limits)))


def _undated(saved: SavedScenario) -> dict[str, Any]:
    data: dict[str, Any] = json.loads(saved.scenario)
    data.pop("date", None)
    data.get("travel", {}).pop("osrm", None)
    return data | {"orders": json.loads(saved.book) or []}


def roster_trucks(upload: Upload, plants: list[str]) -> str:
    """JSON of the roster's trucks, as each of those plants would list them, and of its notes."""
    with on_disk(upload) as (path, notes):
        listed = [{"id": name, "capacity": 1} for name in plants]
        data = {"plants": listed, "vehicles": {"file": path}, "orders": []}
        scenario = assemble(Document("settings", data), None, None, notes.append)
    written = json.loads(scenario_json(scenario))["plants"]
    return json_text({"trucks": {x["id"]: x["vehicles"] or [] for x in written}, "notes": notes})


def with_fleet(view: DayView, saved: SavedScenario, body: bytes, settings: Settings) -> str:
    """The day's scenario, with the plants and trucks of the one posted, or else of the server's."""
    given = json.loads(posted_setup(body, settings)) if body.strip() else setup_of(settings)
    gone = view.state.base.vehicle_names.keys() - {plant["id"] for plant in given["plants"]}
    if gone and view.revision:
        message = f"the day has begun with plant {min(gone)}, which the new fleet lacks"
        raise InputError(Problem(message, "keep the plant, and mark it down for the day"))
    own = {key: x for key, x in saved_document(saved).data.items() if key not in _FLEET}
    text = json_text(own | {key: given[key] for key in _FLEET if key in given})
    with without_lines("the day"), as_stored():
        scenario = read_posted(parse_document(text.encode(), "the day", EMPTY), osrm=settings.osrm)
        corrected = as_saved(scenario, {}, settings.limits)
        first_state(corrected, settings.osrm).after(view.state.log, trusted=True)
    return corrected.scenario
