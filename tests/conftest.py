"""Fixtures for every test."""

from pathlib import Path

import pytest
from typer.testing import CliRunner

from cpsched.cli import app


@pytest.fixture(scope="session")
def scenarios():
    """The folder of bundled scenarios."""
    return Path(__file__).parents[1] / "scenarios"


@pytest.fixture
def cli():
    """Run a command in this process. Anything that would be a traceback is raised."""
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
