"""Saving a simulation in the form that a file's name asks for."""

from collections.abc import Callable, Iterable
from pathlib import Path

from cpsched.dispatch.simulate.results import Run, Simulation
from cpsched.files.plans import json_text
from cpsched.files.writing import StrPath, csv_text, write_atomically
from cpsched.views.outputs import check_kinds


def _page(simulation: Simulation) -> str:
    from cpsched.views.page.simulation import simulation_page

    return simulation_page(simulation)


_WRITERS: dict[str, Callable[[Simulation], str]] = {
    ".json": lambda simulation: json_text(simulation) + "\n",
    ".csv": lambda x: csv_text(Run.model_fields, (dict(day).values() for day in x.days)),
    ".html": _page,
}


def save_simulation(simulation: Simulation, path: StrPath) -> None:
    """Write it as .json, .csv (a row for each run and policy) or .html."""
    check_simulation_outputs([path])
    write_atomically(path, _WRITERS[Path(path).suffix.lower()](simulation))


def check_simulation_outputs(outputs: Iterable[StrPath], inputs: Iterable[StrPath] = ()) -> None:
    check_kinds("a simulation", _WRITERS, outputs, inputs)
