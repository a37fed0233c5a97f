"""Where the compiled kernels are kept, and whether what is kept there is whole.

The folder's name is a digest of every kernel's source and of the machine, so that nothing compiled
from other code is ever loaded. Each group of kernels has a manifest of its files' checksums.
"""

import atexit
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from threading import Lock
from zlib import crc32

FOLDER_VARIABLE = "CPSCHED_KERNEL_FOLDER"
"""Tells a compiling process the folder that the process which started it has chosen."""

_SOURCES = Path(__file__).with_name("kernels")
_choosing = Lock()


@cache
def fingerprint() -> str:
    import llvmlite.binding as llvm

    digest = sha256()
    for file in sorted(_SOURCES.rglob("*.py")):
        digest.update(file.relative_to(_SOURCES).as_posix().encode() + file.read_bytes())
    settings = [os.environ.get(f"NUMBA_CPU_{name}") for name in ("NAME", "FEATURES")]
    machine = [llvm.get_host_cpu_name()]
    with suppress(RuntimeError):
        machine.append(llvm.get_host_cpu_features().flatten())
    machine = machine if settings[0] is None else []
    digest.update(repr((sys.version, version("numba"), settings, machine)).encode())
    return digest.hexdigest()[:16]


def folder() -> Path | None:
    """The cache's folder: a temporary one if no other will do, and None if not even that."""
    with _choosing:
        return _lasting_folder() or _temporary_folder()


def lasting_folder() -> Path | None:
    """The cache's folder, unless it is only a temporary one."""
    with _choosing:
        return _lasting_folder()


def is_whole(group: str, modules: Sequence[str]) -> bool:
    """Whether the group's kernels have been compiled, and none of their files has changed since."""
    with suppress(OSError, ValueError):
        if place := folder():
            listed = json.loads((place / f"{group}.json").read_bytes())
            return bool(listed and listed == _checksums(place, modules))
    return False


def mark_whole(group: str, modules: Sequence[str]) -> None:
    with suppress(OSError):
        if place := folder():
            draft = place / f"{group}.{os.getpid()}.tmp"
            draft.write_text(json.dumps(_checksums(place, modules)))
            draft.replace(place / f"{group}.json")


def discard_if_damaged(group: str, modules: Sequence[str]) -> None:
    """Delete the group's files if they have changed since they were marked whole."""
    with suppress(OSError):
        manifest = (place := folder()) and place / f"{group}.json"
        if place and manifest and manifest.exists() and not is_whole(group, modules):
            for file in [manifest, *_files(place, modules)]:
                file.unlink(missing_ok=True)


def _files(place: Path, modules: Sequence[str]) -> list[Path]:
    return [file for module in modules for file in place.glob(f"{module}.*.nb[ic]")]


def _checksums(place: Path, modules: Sequence[str]) -> dict[str, int]:
    return {file.name: crc32(file.read_bytes()) for file in _files(place, modules)}


@cache
def _lasting_folder() -> Path | None:
    """The first place that is filled already or can be written."""
    if chosen := os.environ.get(FOLDER_VARIABLE):
        return Path(chosen)
    for parent in _places():
        place = parent / f"cpsched-kernels-{fingerprint()}"
        with suppress(OSError):
            if any(place.glob("*.json")):
                return place
            place.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
            return place
    return None


def _places() -> Iterator[Path]:
    if given := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(given).absolute()
    yield _SOURCES / "__pycache__"
    if own := os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA"):
        yield Path(own)
    else:
        with suppress(RuntimeError):  # there may be no home
            yield Path.home() / ".cache"


@cache
def _temporary_folder() -> Path | None:
    try:
        place = tempfile.mkdtemp(prefix="cpsched-kernels-")
    except OSError:
        return None
    atexit.register(shutil.rmtree, place, ignore_errors=True)
    return Path(place)
