"""Reading the scenarios and plans that clients send, and the server's own scenario."""

import datetime as dt
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

from cpsched.checker.checker import check
from cpsched.files.documents import Document, parse_document, read_document
from cpsched.files.plans import json_text, plan_in
from cpsched.files.posted import load_posted, read_posted
from cpsched.files.scenario_writing import scenario_json
from cpsched.files.scenarios import EMPTY, as_scenario, assemble
from cpsched.files.table_names import as_mapping
from cpsched.files.tables.order_columns import OrderSource
from cpsched.model.base import keys_of
from cpsched.model.errors import InputError, Problem
from cpsched.model.objective import parse_objectives
from cpsched.model.parsing.dates import parse_timezone
from cpsched.model.parsing.faults import Fault
from cpsched.model.scenario import Scenario
from cpsched.service import shapes
from cpsched.service.clock import today
from cpsched.service.settings import Limits, Settings
from cpsched.service.sizes import check_size
from cpsched.service.store.records import SavedScenario
from cpsched.service.tasks.snapshot import first_state


class NewDay(NamedTuple):
    saved: SavedScenario
    notes: list[str]


def posted_day(body: bytes, osrm: str | None, limits: Limits, date: str | None) -> NewDay:
    """A scenario whose `orders` only say how to read a table gives a day with no orders yet."""
    notes: list[str] = []
    document = as_scenario(parse_document(body, "scenario", EMPTY))
    book = as_mapping(document.data.get("orders"))
    if book and book.keys() <= keys_of(OrderSource).keys() - {"file"}:
        document.data["orders"] = []
    scenario = read_posted(document, osrm=osrm, date=date, on_note=notes.append)
    return NewDay(as_saved(scenario, book, limits), notes)


def own_document(settings: Settings) -> Document:
    """The server's scenario: its file as it is now, or else what the store keeps."""
    if settings.scenario:
        document = as_scenario(read_document(settings.scenario, EMPTY))
    else:
        assert settings.setup
        document = parse_document(settings.setup.encode(), "settings", EMPTY)
    if settings.osrm and isinstance(travel := document.data.get("travel"), dict):
        travel["osrm"] = settings.osrm
    return document


def new_day_from(
    document: Document,
    orders: str | None,
    date: str | None,
    limits: Limits,
    on_note: Callable[[str], None] | None = None,
    keeps_orders: bool = False,
) -> tuple[Scenario, SavedScenario]:
    """The server's scenario with the orders of that table, with none, or with those it keeps."""
    book = as_mapping(document.data.get("orders"))
    if not keeps_orders and (orders is None or not book):
        document.data["orders"] = []
    needs_a_date = "timezone" in document.data and "date" not in document.data
    if needs_a_date and (date := date or _today_if_undated(document, orders)):
        document.data["date"] = date
    scenario = assemble(document, orders, date, on_note)
    return scenario, as_saved(scenario, book, limits)


def own_day(settings: Settings, date: str | None, keeps_orders: bool) -> NewDay:
    notes: list[str] = []
    document, limits = own_document(settings), settings.limits
    return NewDay(new_day_from(document, None, date, limits, notes.append, keeps_orders)[1], notes)


def _today_if_undated(document: Document, orders: str | None) -> str | None:
    """Today, for a scenario that has a time zone, and gets no date from itself or its orders."""
    try:
        assemble(deepcopy(document), orders, None, None)
    except InputError as error:
        if any(problem.field == "timezone" for problem in error.problems):
            with suppress(Fault):
                return str(today(parse_timezone(document.data["timezone"])))
    return None


def with_own_scenario(settings: Settings) -> Settings:
    """The settings with their scenario's time zone and OSRM address. Raises if it cannot be
    read."""
    if settings.scenario is None:
        return settings
    scenario, _ = new_day_from(own_document(settings), None, str(dt.date.today()), settings.limits)
    osrm = scenario.travel.osrm if scenario.travel and scenario.travel.osrm else settings.osrm
    return replace(settings, osrm=osrm, timezone=scenario.timezone or settings.timezone)


def as_saved(scenario: Scenario, book: dict[str, Any], limits: Limits) -> SavedScenario:
    check_size(scenario, limits)
    date = str(scenario.date) if scenario.date else None
    settings = json.dumps({key: book[key] for key in book if key != "file"})
    saved = SavedScenario(scenario.name, date, scenario.timezone, scenario_json(scenario), settings)
    first_state(saved, None)  # nothing is stored that cannot be read back
    return saved


def solve_request(body: bytes, osrm: str | None, limits: Limits) -> tuple[Scenario, dict[str, Any]]:
    """The scenario, and the other arguments of `solve`."""
    asked = shapes.read(shapes.SolveRequest, body)
    if asked.time_limit is not None and asked.time_limit > limits.time_limit:
        message = f"{asked.time_limit:g} s is over this server's limit"
        remedy = f"give {limits.time_limit:g} or less"
        raise InputError(Problem(message, remedy, field="time_limit"))
    options = {
        "objectives": parse_objectives(asked.objective),
        "time_limit": asked.time_limit or min(60, limits.time_limit),
        "gap": asked.gap,
        "seed": asked.seed,
    }
    return _inner_scenario(asked.scenario, osrm, limits), options


def verdict(body: bytes, osrm: str | None, limits: Limits) -> bytes:
    asked = shapes.read(shapes.CheckRequest, body)
    scenario = _inner_scenario(asked.scenario, osrm, limits)
    with without_lines("plan"):
        plan = plan_in(_document(asked.plan, "plan", None), scenario)
    found = check(scenario, plan)
    return json_text({"ok": found.ok, **dict(found)}).encode()


def _inner_scenario(given: dict[str, Any] | str, osrm: str | None, limits: Limits) -> Scenario:
    if isinstance(given, str):
        scenario = load_posted(given, osrm=osrm)
    else:
        with without_lines("scenario"):
            scenario = read_posted(_document(given, "scenario", EMPTY), osrm=osrm)
    check_size(scenario, limits)
    return scenario


def _document(data: dict[str, Any], name: str, null: object) -> Document:
    """Part of a request, read exactly as a file with that JSON would be."""
    return parse_document(json_text(data).encode(), name, null)


@contextmanager
def without_lines(name: str | None) -> Iterator[None]:
    """The lines of a part that was written out again are not those of the request.

    Its problems are said to be in `name`.
    """
    try:
        yield
    except InputError as error:
        raise InputError(replace(x, file=name, line=None) for x in error.problems) from None
