"""The cache of compiled kernels is never stale, and damage to it costs only a new compilation.

Each test works on a copy of the package, with the one smallest kernel.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cpsched

KERNELS = {
    "probe_callee.py": "from .compiling import inner\n@inner\ndef figure():\n    return 1\n",
    "probe.py": (
        "from .compiling import kernel\nfrom .probe_callee import figure\n"
        "@kernel\ndef call():\n    return figure()\n"
        "def use_kernels():\n    call()\n"
    ),
}
PROGRAM = """
from cpsched.solvers.fast import jit, kernel_cache
from cpsched.solvers.fast.kernels.probe import call
jit.GROUPS["probe"] = jit.Group(("probe",), "kernels.probe")
was_whole = kernel_cache.is_whole("probe", ("probe",))
if {through_jit}:
    jit.compile_group("probe")
print(call(), was_whole, sum(call.stats.cache_hits.values()))
"""


@pytest.fixture
def kernels(tmp_path):
    ignore = shutil.ignore_patterns("cpsched-kernels-*", "views")
    shutil.copytree(Path(cpsched.__file__).parent, tmp_path / "cpsched", ignore=ignore)
    folder = tmp_path / "cpsched" / "solvers" / "fast" / "kernels"
    for name, text in KERNELS.items():
        (folder / name).write_text(text)
    return folder


def run(kernels, through_jit=True):
    """The kernel's result, whether its cache was whole at first, and whether it was loaded."""
    root = kernels.parents[3]
    environment = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(root / "cache")}
    command = [sys.executable, "-c", PROGRAM.format(through_jit=through_jit)]
    done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True)
    assert not done.stderr
    return done.stdout.strip()


def test_changing_only_a_kernel_that_is_called_compiles_its_caller_again(kernels):
    assert [run(kernels), run(kernels)] == ["1 False 0", "1 True 1"]
    (kernels / "probe_callee.py").write_text(KERNELS["probe_callee.py"].replace("1", "22"))
    assert run(kernels) == "22 False 0"


@pytest.mark.parametrize(("suffix", "through_jit"), [("nbc", True), ("nbi", False), ("nbc", False)])
def test_a_truncated_file_is_noticed_and_compiled_again(kernels, suffix, through_jit):
    run(kernels)
    (file,) = (kernels.parents[3] / "cache").glob(f"*/probe.*.{suffix}")
    file.write_bytes(file.read_bytes()[:40])
    assert run(kernels, through_jit) == "1 False 0"
    assert run(kernels, through_jit).endswith(" 1")
