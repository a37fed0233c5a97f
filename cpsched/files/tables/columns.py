"""What a scenario says about a table: `{file, sheet, encoding, columns, where}`."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field, PlainValidator, field_validator

from cpsched.files.tables.headers import BY_PLANT
from cpsched.model.base import Frozen
from cpsched.model.parsing.faults import Fault, collected, quoted, rejection, unknown_key
from cpsched.model.parsing.spelling import Money, Name, Text, given_only, parse_name, parse_size


@dataclass(frozen=True)
class Fields:
    """The fields that one kind of table may have. A part of one is dotted, as `pin.time`."""

    key: str
    """The scenario's key that names such a table, which is also its sheet's usual name."""
    headers: Mapping[str, str]
    """Each field, and the other headers known for it."""
    kinds: Mapping[str, str]
    """The kind of value in each field's cells. A field that is not here holds durations."""

    def kind_of(self, field: str) -> str:
        return self.kinds.get(field, "duration")

    def parts_of(self, key: str) -> list[str]:
        return [name.partition(".")[2] for name in self.headers if name.startswith(f"{key}.")]

    def is_by_plant(self, key: str) -> bool:
        return key in BY_PLANT and key in self.headers


def as_list(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


def _words(given: Any) -> Any:
    """YAML reads `null` as nothing, but in this list it is the word."""
    return ["null" if word in ("", None) else word for word in as_list(given)]


def _scale(given: Any) -> Fraction:
    """A number, or a fraction such as `1/60`."""
    found = re.fullmatch(r"([^/]+)/ ?([0-9][^/]*)", given[:100]) if isinstance(given, str) else None
    top, bottom = found.groups() if found else (given, 1)
    return Fraction(parse_size(top)) / Fraction(parse_size(bottom))


class Column(Frozen):
    """A column, and how to turn its cells into a field's values."""

    column: Name | None = None
    missing: Annotated[tuple[Text, ...], BeforeValidator(_words)] = ()
    missing_above: Money | None = None
    scale: Annotated[Fraction, PlainValidator(_scale)] | None = None
    at_least: Money | None = None
    at_most: Money | None = None

    @property
    def does_sums(self) -> bool:
        return (self.missing_above, self.scale, self.at_least, self.at_most) != (None,) * 4


def _flattened(given: dict[str, Any], fields: Fields) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, spec in given.items():
        has_parts = fields.is_by_plant(key) or fields.parts_of(key)
        is_parts = isinstance(spec, dict) and spec and spec.keys().isdisjoint(Column.model_fields)
        if has_parts and is_parts:
            yield from (((key, part), inner) for part, inner in spec.items())
        else:
            yield (key,), spec


def _columns(given: Any, fields: Fields) -> dict[str, Column | None]:
    """Each mapped field's column; None where `none` says that no column is to be taken."""
    if not isinstance(given, dict):
        raise Fault(f"{quoted(given)} is not a mapping", "write it as {field: header, ...}")
    columns: dict[str, Column | None] = {}
    faults: list[Fault] = []
    for at, spec in _flattened(given, fields):
        parts = fields.parts_of(at[0])
        field = ".".join((*at, parts[0]) if parts and not at[1:] else at)
        if field not in fields.headers and not fields.is_by_plant(field.partition(".")[0]):
            known = parts if at[1:] else [name.partition(".")[0] for name in fields.headers]
            fault = unknown_key(at[-1], known)
            if isinstance(spec, str) and spec in known:
                fault = Fault(fault.message, f"the field comes first: {spec}: {at[-1]}", fault.at)
            faults.append(fault.under(*at[:-1]))
        elif spec in ("none", "", None):
            columns[field] = None
        else:
            with collected(faults, *at):
                columns[field] = _column(fields.kind_of(field), spec)
    if faults:
        raise rejection("columns", faults)
    return columns


def _column(kind: str, spec: Any) -> Column:
    column = Column.model_validate(spec if isinstance(spec, dict) else {"column": spec})
    if column.does_sums and kind in (
        "text",
        "description",
        "status",
        "date",
        "flag",
        "tick",
        "point",
    ):
        raise Fault("is not a number", "leave out scale, at_least, at_most and missing_above")
    least, most = column.at_least, column.at_most
    if least is not None and most is not None and least > most:
        raise Fault("is above at_most", "correct one of the two", ("at_least",))
    return column


def _encoding(given: Any) -> str:
    name = parse_name(given).lower()
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        remedy = "give one such as windows-1250, iso-8859-2 or utf-16-le"
        raise Fault(f"{quoted(given)} is not a known encoding", remedy) from None
    return name


class TableSource(Frozen):
    """Where a table is, and which columns to take. Each kind of table has a subclass."""

    FIELDS: ClassVar[Fields]

    file: Name | None = None
    sheet: Text | None = None
    encoding: Annotated[str, BeforeValidator(_encoding)] | None = None
    columns: dict[str, Column | None] = Field(default_factory=dict)

    @field_validator("columns", mode="before")
    @classmethod
    def _read_columns(cls, given: Any) -> dict[str, Column | None]:
        return _columns(given, cls.FIELDS)

    @classmethod
    def _spell_out(cls, given: dict[str, Any]) -> dict[str, Any]:
        return given_only(given, cls)


def _wanted(given: Any) -> Any:
    if given == []:
        raise Fault("lists no value, so no row could match", "list those to keep, or remove it")
    return [str(word) if isinstance(word, bool) else word or "" for word in as_list(given)]


class FilteredSource(TableSource):
    """A table of which only some rows may be wanted."""

    where: dict[str, Annotated[tuple[Text, ...], BeforeValidator(_wanted)]] = Field(
        default_factory=dict
    )
