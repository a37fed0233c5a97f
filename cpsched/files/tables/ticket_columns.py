"""The columns of a table of tickets, and what a scenario says about them."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from cpsched.files.tables.columns import Column, Fields, FilteredSource
from cpsched.files.tables.headers import ORDER_NAMES, Vocabulary
from cpsched.files.tables.matching import MatchedColumns
from cpsched.files.tables.statuses import TICKET_WORDS
from cpsched.files.tables.ticket_times import TIMES
from cpsched.files.writing import StrPath
from cpsched.model.parsing.faults import Fault
from cpsched.model.parsing.spelling import one_of

TICKET_NAMES = {
    "ticket": "ticket no, ticket number, ticket num, ticket id, ticket code, tkt, tkt code, "
    "docket, docket no, delivery note, albaran, remision, bon de livraison, lieferschein",
    "order": ORDER_NAMES["id"] + ", job, job no, job id",
    "vehicle": "truck, truck id, truck no, truck number, truck code, vehicle id, vehicle no, "
    "mixer, camion, vehiculo",
    "home": "home plant",
    "plant": "plant code, plant id, plant no, ship plant, ship plant code, planta, usine",
    "to": "return to, returns to",
    "quantity": "qty, load qty, load quantity, load size, ticket qty, delv qty, batched qty, "
    "volume, cantidad, volumen, quantite",
    "returned": "returned qty, returned quantity, qty returned, quantity returned, return qty, "
    "returned concrete, leftover, left over, devuelto",
    "date": "ticket date, order date, " + ORDER_NAMES["date"],
    "start": "loading, loading time, load time, begin load, start load, start loading, start time, "
    "batched, batch time, carga, hora carga, hora de carga",
    "depart": "to job, to job time, departure, departed, leave plant, left plant, salida",
    "deliver": "on job, on job time, at job, on site, arrival, arrival time, arrive, arrived, "
    "arrive job, llegada",
    "pour": "pouring, begin pour, start pour, pour start, begin unload, begin unld time, unloading",
    "leave": "washing, wash, wash time, end pour, finish pour, pour end, end unload, "
    "end unld time, leave job, left job, leave site, to plant, to plant time, returning",
    "back": "at plant, at plant time, in yard, back at plant, arrive plant, regreso",
    "eta": "expected, expected arrival",
    "status": "ticket status, estado, estatus, statut, etat",
    "cancelled": ORDER_NAMES["cancelled"],
    "tracked": "",
}
"""Each field that a table of tickets may have, and the other headers known for it."""

_KINDS = {
    **dict.fromkeys(("ticket", "order", "vehicle", "home", "plant", "to"), "text"),
    **dict.fromkeys(TIMES, "time"),
    **{"quantity": "number", "returned": "number", "date": "date", "tracked": "flag"},
    **{"status": "status", "cancelled": "tick"},
}
_LEFT_THE_SITE = re.compile(r"to ?plant|(leave|left) ?(job|site)|returning", re.IGNORECASE)
_Status = Annotated[str, BeforeValidator(one_of(*TICKET_WORDS))]


def _no_file(_: object) -> None:
    raise Fault("is not read from the scenario", "take it out, and give the table with --tickets")


class TicketSource(FilteredSource):
    """`tickets: {sheet, encoding, columns, where, statuses}`."""

    FIELDS = Fields("tickets", TICKET_NAMES, _KINDS)

    file: Annotated[None, BeforeValidator(_no_file)] = None
    statuses: dict[str, _Status] = Field(default_factory=dict)


def ticket_columns(path: StrPath, settings: TicketSource) -> MatchedColumns:
    """Where a table has both, `leave` is when the truck left the site, and not when it washed."""
    known = Vocabulary(TICKET_NAMES)
    matched = MatchedColumns(path, settings, known)
    leaves = [x for x in matched.table.headers if (m := known.match(x)) and m.field == "leave"]
    later = [header for header in leaves if _LEFT_THE_SITE.search(header.replace("_", " "))]
    leave = settings.columns.get("leave", Column())
    if leave and not leave.column and len(leaves) > len(later) == 1:
        columns = settings.columns | {"leave": leave.model_copy(update={"column": later[0]})}
        return ticket_columns(path, settings.model_copy(update={"columns": columns}))
    return matched
