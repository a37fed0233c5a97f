"""Finished searches on disk, a file each, so that a rerun resumes."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path

from pydantic import ValidationError

from cpsched import __version__
from cpsched.files.scenario_writing import scenario_text
from cpsched.files.writing import StrPath, write_atomically
from cpsched.fleet_sizing.curves import checked
from cpsched.fleet_sizing.tasks import Answer, Task
from cpsched.model.errors import InputError, SolverError


class Store:
    """With no folder it keeps nothing. A folder that cannot be written costs only the resuming."""

    def __init__(self, folder: StrPath | None, on_note: Callable[[str], None]) -> None:
        self._folder = None if folder is None else Path(folder)
        self._on_note = on_note
        self._writable = True
        self._contents: dict[str, str] = {}

    def get(self, task: Task) -> Answer | None:
        """The answer saved for this very task. One that is damaged is as good as none."""
        if self._folder is None:
            return None
        try:
            answer = Answer.model_validate_json((self._folder / self._name(task)).read_bytes())
            checked(task, answer)
        except (OSError, ValidationError, SolverError):
            return None
        return answer

    def put(self, task: Task, answer: Answer) -> None:
        if self._folder is None or not self._writable:
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._folder / self._name(task), answer.model_dump_json())
        except (OSError, InputError):
            self._writable = False
            self._on_note(f"points cannot be saved in {self._folder}, so a rerun will start again")

    def _name(self, task: Task) -> str:
        """A digest of all that an answer depends on: what the day holds, not what it is called."""
        if task.day not in self._contents:
            text = scenario_text(task.scenario)
            self._contents[task.day] = sha256(ascii(text).encode()).hexdigest()
        size = task.plant, task.capacity, task.vehicles, task.size
        key = __version__, self._contents[task.day], size, task.settings
        return f"{sha256(ascii(key).encode()).hexdigest()[:32]}.json"
