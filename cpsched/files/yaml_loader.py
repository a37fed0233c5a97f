"""The YAML parser: libyaml's, or PyYAML's own where PyYAML was built without that library."""

from collections.abc import Callable
from typing import Any

import yaml

_Disguise = Callable[["PythonLoader", str], str]


def _tab_as_space(_: "PythonLoader", character: str) -> str:
    return " " if character == "\t" else character


def _between_tokens(loader: "PythonLoader", character: str) -> str:
    """Where a key may begin outside brackets, a tab would be indentation, which YAML forbids."""
    is_indentation = loader.allow_simple_key and not loader.flow_level
    return character if is_indentation else _tab_as_space(loader, character)


def _in_plain_text(loader: "PythonLoader", character: str) -> str:
    if character == "?":
        return "x"
    is_indentation = loader.column <= loader.indent and not loader.flow_level
    return character if is_indentation else _tab_as_space(loader, character)


def _seeing(disguise: _Disguise, scan: Callable[..., Any]) -> Callable[..., Any]:
    def disguised_scan(loader: "PythonLoader", *arguments: Any) -> Any:
        loader.disguise = disguise
        try:
            return scan(loader, *arguments)
        finally:
            loader.disguise = None

    return disguised_scan


class PythonLoader(yaml.BaseLoader):
    """PyYAML's parser, made to accept two things that YAML and libyaml allow.

    They are a tab that separates or trails words, and `?` in unquoted text inside brackets. The
    scanner decides with `peek` and copies text with `prefix`. So `peek` shows it a space or a
    letter in their place, and the text still comes out as it was typed.
    """

    disguise: _Disguise | None = None

    def peek(self, index: int = 0) -> str:
        character: str = self.buffer[self.pointer + index]  # text is buffered whole
        return self.disguise(self, character) if self.disguise else character

    scan_to_next_token = _seeing(_between_tokens, yaml.BaseLoader.scan_to_next_token)
    scan_plain = _seeing(_in_plain_text, yaml.BaseLoader.scan_plain)
    scan_tag = _seeing(_tab_as_space, yaml.BaseLoader.scan_tag)
    scan_directive = _seeing(_tab_as_space, yaml.BaseLoader.scan_directive)
    scan_block_scalar_indicators = _seeing(
        _tab_as_space, yaml.BaseLoader.scan_block_scalar_indicators
    )
    scan_block_scalar_ignored_line = _seeing(
        _tab_as_space, yaml.BaseLoader.scan_block_scalar_ignored_line
    )


LOADER = getattr(yaml, "CBaseLoader", PythonLoader)
"""For `yaml.parse`, on a `str`. It gives every scalar as text."""
