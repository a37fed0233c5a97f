"""What a scenario says about its table of orders: `orders: {file, sheet, columns}`."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from cpsched.files.tables.headers import ORDER_NAMES
from cpsched.model.base import Frozen
from cpsched.model.faults import Fault, collected, quoted, rejection, unknown_key
from cpsched.model.parsing.defaults import TIMES
from cpsched.model.parsing.spelling import Money, Name, Size, Text, given_only

KINDS = {
    **dict.fromkeys(("id", "label", "pin.plant"), "text"),
    "date": "date",
    "required": "flag",
    **dict.fromkeys((*TIMES, "pin.time"), "time"),
    **dict.fromkeys(("early_penalty", "late_penalty"), "penalty"),
    **dict.fromkeys(
        ("value", "unit_value", "quantity", "loads", "load_size", "gap_penalty", "travel_cost"),
        "number",
    ),
}


def kind_of(field: str) -> str:
    return KINDS.get(field, "duration")


def _words(given: Any) -> Any:
    """YAML reads `null` as nothing, but in this list it is the word."""
    words = given if isinstance(given, list) else [given]
    return ["null" if word in ("", None) else word for word in words]


class Column(Frozen):
    """A column, and how to turn its cells into a field's values."""

    column: Name | None = None
    missing: Annotated[tuple[Text, ...], BeforeValidator(_words)] = ()
    missing_above: Money | None = None
    scale: Size | None = None
    at_least: Money | None = None
    at_most: Money | None = None

    @property
    def does_sums(self) -> bool:
        return (self.missing_above, self.scale, self.at_least, self.at_most) != (None,) * 4


def _flattened(given: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, spec in given.items():
        has_parts = key in ("outbound", "return", "pin") and isinstance(spec, dict)
        if has_parts and spec.keys().isdisjoint(Column.model_fields):
            yield from (((key, part), inner) for part, inner in spec.items())
        else:
            yield (key,), spec


def _columns(given: Any) -> dict[str, Column | None]:
    """Each mapped field's column; None where `none` says that no column is to be taken."""
    if not isinstance(given, dict):
        raise Fault(f"{quoted(given)} is not a mapping", "write it as {field: header, ...}")
    columns: dict[str, Column | None] = {}
    faults: list[Fault] = []
    for at, spec in _flattened(given):
        field = "pin.time" if at == ("pin",) else ".".join(at)
        if field not in ORDER_NAMES and not field.startswith(("outbound.", "return.")):
            known = ("time", "plant") if at[1:] else [name.split(".")[0] for name in ORDER_NAMES]
            fault = unknown_key(at[-1], known)
            if isinstance(spec, str) and spec in known:
                fault = Fault(fault.message, f"the field comes first: {spec}: {at[-1]}", fault.at)
            faults.append(fault.under(*at[:-1]))
        elif spec in ("none", "", None):
            columns[field] = None
        else:
            with collected(faults, *at):
                columns[field] = _column(field, spec)
    if faults:
        raise rejection("columns", faults)
    return columns


def _column(field: str, spec: Any) -> Column:
    column = Column.model_validate(spec if isinstance(spec, dict) else {"column": spec})
    if column.does_sums and kind_of(field) in ("text", "date", "flag"):
        raise Fault("is not a number", "leave out scale, at_least, at_most and missing_above")
    least, most = column.at_least, column.at_most
    if least is not None and most is not None and least > most:
        raise Fault("is above at_most", "correct one of the two", ("at_least",))
    return column


class TableSource(Frozen):
    file: Name | None = None
    sheet: Text | None = None
    columns: Annotated[dict[str, Column | None], BeforeValidator(_columns)] = Field(
        default_factory=dict
    )

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)
