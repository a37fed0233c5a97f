"""The words by which dispatchers give the status of an order or of a ticket."""

import re
from collections.abc import Mapping
from json import dumps
from typing import Any, NamedTuple

from cpsched.files.tables.headers import squeezed
from cpsched.files.tables.records import RecordTable
from cpsched.files.tables.where import listed
from cpsched.model.parsing.faults import Fault, quoted

_CANCELLED = (
    "cancelled, canceled, cancel, cancellation, cancelled by customer, canceled by customer, "
    "customer cancelled, customer canceled, canc, cncl, cncld, cxl, cxld, cnx, cnl, called off, "
    "void, voided, deleted, removed, scrubbed, rained off, rained out, annule, annulee, "
    "annulation, anulado, anulada, cancelado, cancelada, storno, storniert, annulliert, abgesagt"
)
_FIRM = (
    "firm, firme, ferme, confirm, confirmed, confirme, confirmee, confirmado, confirmada, go, ok, "
    "normal, active, activo, activa, open, booked, scheduled, released, approved, accepted, fest, "
    "bestatigt"
)
ORDER_WORDS = {
    "hold": "hold, on hold, held, hld, credit hold, weather hold, postponed, suspended, en espera, "
    "en attente, retenido, retenida, suspendido, suspendida, suspendu, suspendue, reporte, "
    "reportee, aplazado, aplazada, gesperrt",
    "firm": _FIRM,
    "will-call": "will call, wc, on call, unconfirmed, not confirmed, not yet confirmed, "
    "to be confirmed, tbc, tentative, provisional, por confirmar, sin confirmar, a confirmar, "
    "a confirmer, non confirme, sur appel, abruf, auf abruf",
    "cancelled": _CANCELLED,
}
"""Each status and its words. The first batches nothing, so it is the one to suggest."""
TICKET_WORDS = {
    "ok": f"{_FIRM}, valid, closed, ticketed, printed, loading, loaded, batched, to job, on job, "
    "pouring, washing, to plant, returning, at plant, delivered, complete, completed, done, "
    "finished, invoiced, cargado, entregado, terminado, finalizado, facturado, livre, termine, "
    "geliefert, erledigt",
    "void": _CANCELLED,
    "rejected": "rejected, refused, dumped, rechazado, rechazada, refuse, refusee, abgelehnt",
}
_MOST_SHOWN = 30


class Statuses:
    """The status that each cell stands for. A cell is matched whole, whatever its case or signs."""

    def __init__(self, words: Mapping[str, str], own: Mapping[str, str] | None = None) -> None:
        self._choices = [*words]
        known = {word: status for status, each in words.items() for word in each.split(", ")}
        self._known = {_key(word): status for word, status in {**known, **(own or {})}.items()}

    def of(self, cell: str) -> str | None:
        return self._known.get(_key(cell))

    def refuse_unknown(self, records: RecordTable, rows: list[int], cells: list[Any]) -> None:
        """Give the table one problem for all the unknown statuses in these rows' cells."""
        given = zip(rows, cells, strict=False)
        unknown = {row: x for row, x in given if isinstance(x, str) and not self.of(x)}
        if not unknown:
            return
        words, (first, *others) = [*dict.fromkeys(unknown.values())], self._choices
        pairs = (f"{dumps(x[:200], ensure_ascii=False)}: {first}" for x in words[:_MOST_SHOWN])
        what = "are not known statuses" if words[1:] else "is not a known status"
        fault = Fault(
            f"{listed(map(quoted, words), most=5)} {what}",
            f"paste this under `{records.columns.fields.key}` in the scenario, changing {first} to "
            f"{listed(others, 'or')} where that is meant: statuses: {{{', '.join(pairs)}}}",
        )
        records.table.problems.append(records.at_cell(fault, next(iter(unknown)), "status"))


def _key(cell: str) -> str:
    """A question mark is kept, since `Confirmed?` is not `Confirmed`."""
    return squeezed(cell[:200]) + "?" * ("?" in cell) or cell


_USUAL = Statuses(ORDER_WORDS)
_MARK = re.compile(
    r"[-,(\[ ]*(?<![a-z])(will[-_ ]?call|w ?/ ?c|w\.c\.?|wc|on[- ]call|cancell?ed|(?:on )?hold)"
    r"(?![a-z])[-,:)\] ]*",
    re.IGNORECASE,
)
_PLUS = re.compile(r"([^+]*[0-9][^+]*?)(?<![eE]) ?(?:\+|plus\b) ?([^+0-9][^+]*)?", re.IGNORECASE)
MAY_BE_MARKED = re.compile(r"(?i:[+w]|plus|call|cancel|hold)")
"""A quick test that passes every text in which `unmarked` could find a mark."""


class Unmarked(NamedTuple):
    cell: str
    status: str | None
    plus: bool


def unmarked(cell: str, may_have_plus: bool) -> Unmarked:
    """A time or a quantity without its marks, such as `7:00 W/C` or `12+`, and what they say."""
    text, status = cell[:200], None
    if found := _MARK.search(text):
        text, status = f"{text[: found.start()]} {text[found.end() :]}", _USUAL.of(found[1])
    if plus := may_have_plus and _PLUS.fullmatch(text.strip()):
        text = f"{plus[1]} {plus[2] or ''}"
    return Unmarked(type(cell)(text.strip()) if status or plus else cell, status, bool(plus))
