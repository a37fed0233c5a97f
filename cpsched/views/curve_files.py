"""Saving a sweep in the form that the file's name asks for."""

from collections.abc import Callable, Iterable
from pathlib import Path

from cpsched.files.plans import json_text
from cpsched.files.writing import StrPath, csv_text, write_atomically
from cpsched.fleet_sizing.results import Point, Sweep
from cpsched.views.curve import basing, varies_all_plants
from cpsched.views.outputs import check_kinds


def _csv(sweep: Sweep) -> str:
    fields = [name for name in Point.model_fields if name != "based" or varies_all_plants(sweep)]
    rows = (dict(point) | {"based": basing(point.based)} for point in sweep.points)
    return csv_text(fields, ([row[name] for name in fields] for row in rows))


def _page(sweep: Sweep) -> str:
    from cpsched.views.page.fleet import sweep_page

    return sweep_page(sweep)


_WRITERS: dict[str, Callable[[Sweep], str]] = {
    ".json": lambda sweep: json_text(sweep) + "\n",
    ".csv": _csv,
    ".html": _page,
}


def save_sweep(sweep: Sweep, path: StrPath) -> None:
    """Write the sweep as .json, .csv (a row for each day and size) or .html."""
    check_sweep_outputs([path])
    write_atomically(path, _WRITERS[Path(path).suffix.lower()](sweep))


def check_sweep_outputs(outputs: Iterable[StrPath], inputs: Iterable[StrPath] = ()) -> None:
    check_kinds("a sweep", _WRITERS, outputs, inputs)
