"""The manual's examples run, and print what it shows.

Each page's `console` and `python` blocks run in order, in a folder that has a copy of scenarios/.
The lines shown under a command must be printed, in that order; `...` stands for anything. A search
may pick any of several equally good plans, so of its output only the value is compared, unless
`<!-- exact -->` comes just before the block.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- exact -->\n)?```(console|python)\n(.*?)^```", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.M)
SEARCH = re.compile(r"cpsched (solve|explain|quote|replan|sweep|crosscheck)\b")


def page_name(page):
    return page.name


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=page_name
)
def test_a_pages_examples_run_and_print_what_it_shows(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    names = {"__name__": "example"}
    for exact, language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            run_python(text, names)
            continue
        _, *parts = COMMAND.split(text)
        for command, shown in zip(parts[::2], parts[1::2], strict=True):
            code, printed = run_command(command.replace("\\\n", ""), cli)
            assert code == 0 or shown.strip(), f"{command}\n{printed}"
            if code == 0 and SEARCH.search(command) and not exact:
                shown = "\n".join(
                    f"{found}..." for found in re.findall(r"(?m)^Value [^:\n]+:", shown)
                )
            assert_shows(shown, printed, command)


def run_python(text, names):
    if not text.startswith(">>>"):
        exec(text, names)
        return
    session = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert not runner.run(session, clear_globs=False).failed
    names.update(session.globs)


def run_command(command, cli):
    if command.startswith("cpsched ") and not re.search(r"[|<>&;*$]", command):
        result = cli(*shlex.split(command, comments=True)[1:])
        return result.exit_code, result.output
    done = subprocess.run(
        command, shell=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    )
    return done.returncode, done.stdout


def assert_shows(shown, printed, command):
    lines = (line.strip() for line in printed.splitlines())
    for line in filter(None, map(str.strip, shown.splitlines())):
        if line not in ("...", "…"):
            pattern = ".*".join(map(re.escape, re.split(r" ?(?:\.\.\.|…) ?", line)))
            found = any(re.fullmatch(pattern, candidate) for candidate in lines)
            assert found, f"$ {command}\nis said to print\n{line}\nbut printed\n{printed}"


@pytest.mark.parametrize("page", PAGES, ids=page_name)
def test_a_pages_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
