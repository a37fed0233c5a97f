from pathlib import Path

import cpsched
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
