"""The words by which dispatchers mark an order as firm, will-call, on hold or cancelled."""

import re
from functools import lru_cache
from typing import NamedTuple

from cpsched.model.parsing.dates import folded

_WILL_CALL = r"will[-_ ]?call|w ?/ ?c|w\.c\.?|wc|on[- ]call"
_WORDS = {
    "cancelled": r"cancel\w*|canc|cncl\w*|cxl\w*|cnx|cnl|called off|void(?:ed)?|deleted|scrubbed"
    r"|rained (?:off|out)|annul\w*|anulad[oa]|storn\w*|abgesagt",
    "hold": r"hold|held|onhold|hld|postponed|suspended|en espera|en attente|retenido|suspendido"
    r"|suspendue?|reportee?|aplazado|gesperrt",
    "will-call": rf"{_WILL_CALL}|(?:un|not |not yet |to be |non )confirmed?|tbc|tentative"
    r"|provisional|(?:por|sin|a) confirmar|a confirmer|sur appel|(?:auf )?abruf",
    "firm": r"firm|firme|ferme|confirm\w*|go|ok|normal|active|activo|open|booked|scheduled"
    r"|released|approved|accepted|fest|bestatigt",
}
"""In the order in which they are looked for, so that `firm - on hold` is held."""
_FORMS = {status: re.compile(rf"\b(?:{words})(?!\w)") for status, words in _WORDS.items()}
_UNDONE = re.compile(r"\b(?:not|no|non|off|was|ex)[- ](?:on )?$")
_LIFTED = re.compile(r" ?(?:-|is |was )? ?(?:released|lifted|removed|cleared|confirmed)")

_MARK = re.compile(
    rf"[-,(\[ ]*(?<![a-z])({_WILL_CALL}|cancell?ed|(?:on )?hold)(?![a-z])[-,:)\] ]*", re.IGNORECASE
)
_PLUS = re.compile(r"([^+]*[0-9][^+]*?)(?<![eE]) ?(?:\+|plus\b) ?([^+0-9][^+]*)?", re.IGNORECASE)
MAY_BE_MARKED = re.compile(r"(?i:[+w]|plus|call|cancel|hold)")
"""A quick test that passes every text in which `unmarked` could find a mark."""


@lru_cache(maxsize=1024)
def status_named(cell: str) -> str | None:
    """The status that a cell gives, as `Cancelled by customer` does, or None if it is not known."""
    text = " ".join(folded(cell[:200]).replace("_", " ").split())
    for status, form in _FORMS.items():
        for found in form.finditer(text):
            is_lifted = status != "firm" and _LIFTED.match(text, found.end())
            if not is_lifted and not _UNDONE.search(text, 0, found.start()):
                return status
    return None


class Unmarked(NamedTuple):
    cell: str
    status: str | None
    plus: bool


def unmarked(cell: str, may_have_plus: bool) -> Unmarked:
    """A time or a quantity without its marks, such as `7:00 W/C` or `12+`, and what they say."""
    text, status = cell[:200], None
    if found := _MARK.search(text):
        text, status = f"{text[: found.start()]} {text[found.end() :]}", status_named(found[1])
    if plus := may_have_plus and _PLUS.fullmatch(text.strip()):
        text = f"{plus[1]} {plus[2] or ''}"
    return Unmarked(type(cell)(text.strip()) if status or plus else cell, status, bool(plus))
