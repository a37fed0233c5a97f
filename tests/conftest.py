"""Fixtures for every test."""

import os
from pathlib import Path

import pytest
from typer.testing import CliRunner

from cpsched.cli import app
from tests.support.browser import chromium_path, launch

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


@pytest.fixture(scope="module")
def browser():
    """While Playwright runs, its event loop stops other tests from starting their own."""
    missing = pytest.fail if os.environ.get("CPSCHED_REQUIRE_BROWSER") == "1" else pytest.skip
    if not chromium_path():
        missing("chromium is not on PATH; on Debian, apt-get install chromium")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("playwright is not installed; it comes with the `test` extra")
    with sync_playwright() as playwright:
        yield launch(playwright)
