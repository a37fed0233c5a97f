"""Parsing a number format's code, such as `#,##0.0" h";[Red]-0.0`, as xlsx and xls store it."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|(?P<padding>[_*].)'
    r"|(?P<clock>\[(?:h+|m+|s+)\]|am/pm|a/p|y+|m+|d+|h+|s+)"
    r"|\[\$(?P<currency>[^\]-]*)[^\]]*\]|\[(?P<test>[<>=]{1,2}) ?(?P<bound>-?[0-9]*\.?[0-9]+)\]"
    r"|\[(?P<colour>[^\]]*)\]|(?P<code>general|standard|e[-+]|[0#?.,%@/;])|(?P<plain>.)",
    re.IGNORECASE | re.DOTALL,
)
_TESTS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
DIGITS = ("0", "#", "?", "general")


class Token(NamedTuple):
    kind: str
    """`code` for part of a number, `clock` for part of a date or time, `currency` or `text`."""
    text: str


@dataclass(frozen=True)
class Section:
    """The part of a format between semicolons, which is for one range of numbers, or for text."""

    tokens: tuple[Token, ...]
    condition: tuple[str, float] | None = None
    has_colour: bool = False

    @cached_property
    def codes(self) -> tuple[str, ...]:
        return tuple(text for kind, text in self.tokens if kind == "code")

    @cached_property
    def is_clock(self) -> bool:
        """Whether it shows a date or time. In `0.0 h`, the unquoted `h` is a unit."""
        kinds = [k for k, text in self.tokens if k == "clock" or (k == "code" and text in DIGITS)]
        return kinds[:1] == ["clock"]


@lru_cache(maxsize=1024)
def sections_of(code: str) -> tuple[Section, ...]:
    sections = []
    tokens: list[Token] = []
    condition, has_colour = None, False
    for found in (*_TOKEN.finditer(code[:300] or "General"), None):
        if found is None or found["code"] == ";":
            sections.append(Section(tuple(tokens), condition, has_colour))
            tokens, condition, has_colour = [], None, False
        elif found["test"]:
            condition = (found["test"], float(found["bound"])) if found["test"] in _TESTS else None
        elif found.lastgroup == "colour":
            has_colour = True
        elif found["code"]:
            tokens.append(Token("code", found["code"].lower().replace("standard", "general")))
        elif (kind := found.lastgroup or "") != "padding":
            tokens.append(Token(kind if kind in ("clock", "currency") else "text", found[kind]))
    return tuple(sections)


def section_for(number: float, code: str) -> tuple[Section, bool]:
    """The section that shows a number, and whether a minus sign is put before what it gives."""
    sections = [s for s in sections_of(code)[:3] if "@" not in s.codes] or sections_of("General")
    if any(section.condition for section in sections):
        for section in sections:
            if section.condition is None:
                return section, number < 0
            test, bound = section.condition
            if _TESTS[test](number, bound):
                return section, number < 0 and not (test in ("<", "<=") and bound <= 0)
        return sections_of("General")[0], number < 0
    if number < 0 and sections[1:]:
        return sections[1], False
    return sections[2] if number == 0 and sections[2:] else sections[0], number < 0


@lru_cache(maxsize=1024)
def text_section(code: str) -> Section | None:
    """The section that shows text, if it adds any words to it."""
    section = sections_of(code)[-1]
    adds_words = any(kind == "text" and text.strip() for kind, text in section.tokens)
    return section if "@" in section.codes and adds_words else None
