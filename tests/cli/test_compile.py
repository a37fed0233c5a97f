from pathlib import Path
from threading import Event

import pytest

import cpsched
from cpsched.dispatch import solving
from cpsched.solvers.fast import jit


def test_compile_names_the_folder_that_then_holds_the_compiled_code(cli):
    result = cli("compile")
    took, where = result.stdout.splitlines()
    folder = Path(where.removeprefix("They are kept in "))
    assert result.exit_code == 0 and took.startswith("The inner loops are ready, after ")
    assert any(folder.rglob("*.nbi")) and cpsched.compile() == folder


def test_with_no_folder_to_write_to_the_remedy_is_numba_cache_dir(cli, monkeypatch):
    monkeypatch.setattr(jit, "cache_folder", lambda: None)
    result = cli("compile")
    assert (result.exit_code, result.stdout) == (2, "") and "NUMBA_CACHE_DIR" in result.stderr


@pytest.fixture
def uncompiled(monkeypatch):
    """The kernels seem to be missing for three looks. Gives the groups that were waited for."""
    jit.warm_up()
    asked, ready = [], jit.ready

    def slowly(*groups):
        asked.append(groups)
        return len(asked) > 3 and ready(*groups)

    monkeypatch.setattr(jit, "ready", slowly)
    monkeypatch.setattr(jit, "_ready", set())
    monkeypatch.setattr(jit, "_next_look", {})
    monkeypatch.setattr(jit, "_is_coming", lambda _: True)
    monkeypatch.setattr(jit, "_SECONDS_BETWEEN_LOOKS", 0.01)
    return asked


@pytest.mark.parametrize(
    ("kind", "groups"), [("single", jit.ON_THE_GRID), ("fleet", jit.ON_ROUTES)]
)
def test_a_large_day_waits_for_its_kernels_before_its_clock_starts(
    uncompiled, monkeypatch, kind, groups
):
    looks, start = [], solving.control_for

    def starting(*limits, **settings):
        looks.extend(uncompiled)
        return start(*limits, **settings)

    monkeypatch.setattr(solving, "control_for", starting)
    cpsched.solve(cpsched.generate(40, kind=kind), time_limit=0.01)
    assert looks == [groups] * 4


def test_the_command_says_that_it_is_compiling_but_not_on_a_small_day(
    cli, uncompiled, scenarios, tmp_path
):
    assert "Compiling" not in cli("solve", scenarios / "paper.yaml", "--gap", "50%").stderr
    uncompiled.clear()
    cpsched.save_scenario(cpsched.generate(40), day := tmp_path / "day.yaml")
    assert cli("solve", day, "--gap", "50%").stderr.count("Compiling the solver, once") == 1


def test_a_wait_ends_when_it_is_stopped_or_the_compilers_fail(monkeypatch):
    monkeypatch.setattr(jit, "ready", lambda *_: False)
    monkeypatch.setattr(jit, "_ready", {"a"})
    monkeypatch.setattr(jit, "_compilers", {"b": None})
    reports, stop = [], Event()
    jit.wait_for("ab", stop, lambda *done: reports.append(done))
    monkeypatch.setattr(jit, "_is_coming", lambda _: True)
    jit.wait_for("ab", stop, lambda *done: (reports.append(done), stop.set()))
    assert reports == [(1, 2)] * 2
