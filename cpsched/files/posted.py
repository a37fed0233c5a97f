"""Reading a scenario that someone else sent, who must not choose a file or a server to reach."""

import datetime as dt
from collections.abc import Callable

from cpsched.files.documents import Document, parse_document
from cpsched.files.scenarios import EMPTY, as_scenario, assemble
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError
from cpsched.model.parsing.faults import Fault
from cpsched.model.scenario import Scenario


def load_posted(
    content: str | bytes,
    *,
    name: str = "scenario",
    osrm: str | None = None,
    orders: StrPath | None = None,
    date: dt.date | str | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Scenario:
    """`load` for YAML or JSON that may name no table and no server. Errors call it `name`.

    `osrm` is the caller's own server. It gives the road times wherever the scenario has `travel`
    with no `speed` or `detour`. `orders` is a table that the caller trusts, such as an upload.
    """
    data = content.encode(errors="replace") if isinstance(content, str) else content
    document = parse_document(data, name, EMPTY)
    return read_posted(document, osrm=osrm, orders=orders, date=date, on_note=on_note)


def read_posted(
    document: Document,
    *,
    osrm: str | None = None,
    orders: StrPath | None = None,
    date: dt.date | str | None = None,
    on_note: Callable[[str], None] | None = None,
) -> Scenario:
    """`load_posted`, for a scenario that has been parsed."""
    _set_server(as_scenario(document), osrm and osrm.rstrip("/"))
    return assemble(document, orders, date, on_note, may_open_files=False)


def _set_server(document: Document, own: str | None) -> None:
    """The caller's own address may stay, since a scenario that was read here is saved with it."""
    travel = document.data.get("travel")
    if not isinstance(travel, dict):
        return
    if travel.get("osrm", EMPTY) not in (EMPTY, own):
        fault = Fault("names a server, which is not allowed here", "take it out")
        raise InputError(document.problem(fault.under("travel", "osrm")))
    if own and not travel.get("speed") and not travel.get("detour"):
        travel["osrm"] = own
