"""Telling where a scenario names a table, and finding its file."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from cpsched.files.documents import Document
from cpsched.files.tables.columns import TableSource
from cpsched.files.tables.grids import is_table
from cpsched.files.tables.roster import RosterSource
from cpsched.files.writing import StrPath
from cpsched.model.base import keys_of

_Source = TypeVar("_Source", bound=TableSource)


def names_table(given: Any) -> bool:
    return isinstance(given, dict) or (isinstance(given, str) and is_table(given))


def names_roster(given: Any) -> bool:
    """A truck's fields at the top level are no roster, but a plant's key that is out of place."""
    is_truck = isinstance(given, dict) and given.keys().isdisjoint(keys_of(RosterSource))
    return names_table(given) and not is_truck


def names_lookup_table(given: Any) -> bool:
    """A mapping without `file` holds the zones or the mixes themselves."""
    if isinstance(given, dict):
        return "file" in given and not isinstance(given["file"], dict)
    return names_table(given)


def names_learned_file(given: Any) -> bool:
    return isinstance(given, str) and given.strip().lower() not in ("", "none")


def beside(scenario: StrPath, name: str) -> Path:
    folder = Path(scenario).parent
    return folder / name.replace("\\", "/")  # as it may be written on Windows


def source_of(model: type[_Source], given: Any) -> _Source:
    if not names_table(given):
        return model()
    return model.model_validate(given if isinstance(given, dict) else {"file": given})


def as_mapping(given: Any) -> dict[str, Any]:
    return given if isinstance(given, dict) else {}


def table_files(document: Document) -> Iterator[Path]:
    """The tables that a scenario names, and its file of what has been learned."""
    zones = as_mapping(document.data.get("travel")).get("zones")
    if names_learned_file(learned := document.data.get("learned")):
        yield beside(document.file, learned.strip())
    for given in (*map(document.data.get, ("orders", "vehicles", "mixes")), zones):
        name = given.get("file") if isinstance(given, dict) else given
        if names_table(given) and name and isinstance(name, str):
            yield beside(document.file, name.strip())
