"""The public names."""

from pathlib import Path

import cpsched
from cpsched.cli import app

DOCS = Path(__file__).parents[1] / "docs"


def test_every_command_is_a_function_too_and_is_documented():
    page = (DOCS / "commands.md").read_text(encoding="utf-8")
    for command in app.registered_commands:
        assert callable(getattr(cpsched, command.name))
        assert f"`{command.name}" in page


def test_every_public_name_is_documented():
    page = (DOCS / "python.md").read_text(encoding="utf-8")
    assert [name for name in cpsched.__all__ if f"`{name}" not in page] == []
