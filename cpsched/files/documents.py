"""YAML and JSON as plain dicts and lists, with each scalar kept as typed and its line known.

YAML's own typing would read `8:30` as 510, `010` as 8 and `NO` as false, so the tree is built
from the parser's events, and each field's own parser decides what its text means.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import yaml

from cpsched.files.text import decode, read_bytes
from cpsched.files.writing import StrPath
from cpsched.model.errors import InputError, Problem
from cpsched.model.parsing import limits
from cpsched.model.parsing.faults import Fault

_NULLS = frozenset(("", "~", "null"))
_PLAIN_TAGS = {"!"} | {
    f"tag:yaml.org,2002:{kind}"
    for kind in ("str", "int", "float", "bool", "null", "timestamp", "map", "seq")
}
_TOO_DEEP = f"is nested more than {limits.NESTING} deep", "check the brackets"

_TOO_MANY_KEYS = f"has a mapping past the limit of {limits.KEYS:,} keys", "write orders as a list"


class _Map(dict[str, Any]):
    __slots__ = ("lines",)
    lines: dict[Any, int]


class _List(list[Any]):
    __slots__ = ("lines",)
    lines: dict[Any, int]


@dataclass
class Document:
    """A file's data. A JSON file keeps its text, to be parsed for lines only if one is wanted."""

    file: str
    data: Any
    json_source: str | None = None

    @cached_property
    def _tree(self) -> Any:
        if self.json_source is None:
            return self.data
        try:
            return _Builder(self.file, None).build(_as_yaml(self.json_source))
        except InputError:
            return None

    def line(self, path: Sequence[str | int]) -> int | None:
        """The line of the value at that path, or of the nearest thing that holds it."""
        node, line = self._tree, None
        for step in path:
            if not isinstance(node, _Map | _List) or step not in node.lines:
                break
            line, node = node.lines[step], node[step]  # type: ignore[index]
        return line

    def problem(self, fault: Fault) -> Problem:
        line = self.line(fault.at) if self.file else None
        field = _field_name(self.data, fault.at)
        return Problem(fault.message, fault.remedy, self.file or None, line, field or None)


def _field_name(node: Any, path: Sequence[str | int]) -> str:
    """`orders[garage].outbound.P1`: an entry goes by its id, or else by its place from 1."""
    name = ""
    for step in path:
        if isinstance(step, str):
            name += f".{step[:60]}"
            node = node.get(step) if isinstance(node, dict) else None
        elif isinstance(node, list) and step < len(node):
            node = node[step]
            own = node.get("id") if isinstance(node, dict) else None
            name += f"[{own[:60]}]" if own and isinstance(own, str) else f"[#{step + 1}]"
    return name.removeprefix(".")


def read_document(path: StrPath, null: Any = None) -> Document:
    """A YAML or JSON file, with `null` standing for each null or empty value."""
    return parse_document(read_bytes(path), str(path), null)


def parse_document(data: bytes, file: str, null: Any = None) -> Document:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(Problem("is a workbook, not YAML or JSON", "check its name", file))
    text = decode(data, file)
    is_json = file.lower().endswith(".json")
    if is_json or text.lstrip().startswith("{"):
        try:
            return _json_document(text, file, null)
        except json.JSONDecodeError as error:
            if is_json and text.strip():
                message = f"is not valid JSON: {error.msg.lower()} at column {error.colno}"
                remedy = "check the commas, quotes and brackets; JSON has no comments"
                raise InputError(Problem(message, remedy, file, error.lineno)) from None
    return parse_yaml(text, file, null)


def parse_yaml(text: str, file: str, null: Any = None) -> Document:
    return Document(file, _Builder(file, null).build(text))


def _json_document(text: str, file: str, null: Any) -> Document:
    repeated: list[str] = []

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = {key: null if value is None else value for key, value in pairs}
        if len(found) > limits.KEYS:
            raise InputError(Problem(*_TOO_MANY_KEYS, file=file))
        if len(found) < len(pairs):
            repeated.append("a key is given twice")
        return found

    try:
        data = json.loads(
            text, object_pairs_hook=mapping, parse_float=str, parse_int=str, parse_constant=str
        )
    except RecursionError:
        raise InputError(Problem(*_TOO_DEEP, file=file)) from None
    if _depth(data) > limits.NESTING:
        raise InputError(Problem(*_TOO_DEEP, file=file))
    if repeated:
        _Builder(file, null).build(_as_yaml(text))  # names each one with its line
        raise InputError(Problem(repeated[0], "keep one", file))
    return Document(file, data, text)


def _depth(data: Any) -> int:
    level, depth = [data], 0
    while level := [node for node in level if isinstance(node, dict | list)]:
        level = [x for node in level for x in (node.values() if isinstance(node, dict) else node)]
        depth += 1
    return depth


def _as_yaml(json_text: str) -> str:
    """JSON without the few things that YAML's parser refuses, line for line."""
    return re.sub(r"(?<=\\u)[dD]|[\x7f-\x9f\u2028\u2029]", "0", json_text.replace("\t", " "))


@dataclass
class _Builder:
    file: str
    null: Any
    problems: list[Problem] = field(default_factory=list)
    anchors: dict[str, tuple[Any, int, int]] = field(default_factory=dict)
    values: int = 0
    aliased: int = 0

    def build(self, text: str) -> Any:
        events = yaml.parse(text, Loader=yaml.CBaseLoader)
        roots = []
        try:
            for event in events:
                if isinstance(event, yaml.NodeEvent):
                    root = self._node(event, events, 1)
                    if root != self.null:
                        roots.append(root)
                    if len(roots) > 1:
                        raise self._stop(event, "holds a second document", "remove the `---`")
        except yaml.YAMLError as error:
            self.problems.append(_syntax_problem(error, text, self.file))
        if self.problems:
            raise InputError(self.problems)
        return roots[0] if roots else None

    def _stop(self, event: Any, message: str, remedy: str) -> InputError:
        problem = Problem(message, remedy, self.file, event.start_mark.line + 1)
        return InputError([*self.problems, problem])

    def _node(self, event: Any, events: Iterator[Any], depth: int) -> Any:
        kind, before = type(event), self.values
        if kind is yaml.AliasEvent:
            return self._alias(event, depth)
        if event.tag is not None and event.tag not in _PLAIN_TAGS:
            raise self._stop(event, f"the tag {event.tag} has no meaning here", "put it in quotes")
        self.values += 1
        node: Any
        if kind is yaml.ScalarEvent:
            node = self.null if event.value in _NULLS and event.implicit[0] else event.value
        elif depth > limits.NESTING:
            raise self._stop(event, *_TOO_DEEP)
        elif kind is yaml.MappingStartEvent:
            node = self._mapping(events, depth + 1)
        else:
            node = self._sequence(events, depth + 1)
        if event.anchor is not None:
            self.anchors[event.anchor] = node, self.values - before, _depth(node)
        return node

    def _alias(self, event: Any, depth: int) -> Any:
        if event.anchor not in self.anchors:
            remedy = f"define &{event.anchor} above it, or put the text in quotes"
            raise self._stop(event, f"*{event.anchor} refers to nothing", remedy)
        node, size, height = self.anchors[event.anchor]
        if depth + height - 1 > limits.NESTING:
            raise self._stop(event, *_TOO_DEEP)
        self.values += size
        self.aliased += size
        if self.aliased > limits.ALIASED_VALUES:
            message = f"aliases expand to over the limit of {limits.ALIASED_VALUES:,} values"
            raise self._stop(event, message, "put what orders share under `defaults`")
        return node

    def _sequence(self, events: Iterator[Any], depth: int) -> _List:
        node = _List()
        node.lines = {}
        while type(event := next(events)) is not yaml.SequenceEndEvent:
            if len(node) == limits.ORDERS:
                message = f"has a list past the limit of {limits.ORDERS:,} entries"
                raise self._stop(event, message, "split the scenario by day")
            node.lines[len(node)] = event.start_mark.line + 1
            node.append(self._node(event, events, depth))
        return node

    def _mapping(self, events: Iterator[Any], depth: int) -> _Map:
        node = _Map()
        lines: dict[Any, int] = {}
        node.lines = lines
        merged = []
        while type(event := next(events)) is not yaml.MappingEndEvent:
            if len(node) + len(self.problems) >= limits.KEYS:
                raise self._stop(event, *_TOO_MANY_KEYS)
            is_text = type(event) is yaml.ScalarEvent
            key = event.value if is_text and not event.anchor else self._node(event, events, depth)
            if not isinstance(key, str):
                raise self._stop(event, "a key must be text", "check for doubled brackets")
            value, line = self._node(next(events), events, depth), event.start_mark.line + 1
            if key == "<<" and is_text and event.implicit[0]:
                merged += value if isinstance(value, list) else [value]
                if not all(isinstance(source, _Map) for source in merged):
                    raise self._stop(event, "`<<` merges only mappings", "refer to a mapping")
            elif key in node:
                message = f"is given twice, first on line {lines[key]}"
                self.problems.append(Problem(message, "keep one", self.file, line, key))
            else:
                node[key], lines[key] = value, line
        for source in merged:
            for key in source:
                if key not in node:
                    node[key], lines[key] = source[key], source.lines[key]
        return node


def _syntax_problem(error: yaml.YAMLError, text: str, file: str) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        odd = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        return Problem("holds a control character", "delete it, or retype the line", file, line)
    lines = text.split("\n")
    index = min(error.problem_mark.line, len(lines) - 1)
    message = f"is not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line < index:
        message += f" {error.context} that begins on line {error.context_mark.line + 1}"
    remedy = "check the indentation and brackets, and put text with : # or , in quotes"
    if re.match(r" *\t", lines[index]):
        remedy = "indent with spaces, not tabs"
    elif re.search(r"^ *\xa0|[:-]\xa0", "\n".join(lines[max(0, index - 1) : index + 1]), re.M):
        remedy = "retype the no-break spaces on this line or the one above as plain spaces"
    return Problem(message, remedy, file, index + 1)
