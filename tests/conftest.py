"""Fixtures for every test."""

import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cpsched.cli import app

# A bound that a plan contradicts is dropped for users. Here it fails, also in other processes.
os.environ["CPSCHED_STRICT"] = "1"


@pytest.fixture(scope="session")
def scenarios():
    """The folder of bundled scenarios."""
    return Path(__file__).parents[1] / "scenarios"


@pytest.fixture
def cli():
    """Run a command in this process. Anything that would be a traceback is raised."""
    return lambda *words: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
