"""The file of what has been learned."""

import json
from textwrap import wrap

import yaml

from cpsched.files.documents import read_document
from cpsched.files.plans import json_text
from cpsched.files.writing import StrPath, write_atomically
from cpsched.model.errors import InputError, Problem
from cpsched.model.learned import Learned
from cpsched.model.parsing.faults import Fault, collected

_OPENING = (
    "What past days have shown. A scenario takes it as `learned: FILE`. Change or delete any line: "
    "what is not here stays as stated. `loads` is how many a figure rests on."
)
_ABOUT = {
    "pace": "Unloading takes this many times as long as ordered. The factors for an order's "
    "customer, for its work and for all (the line with no name) are multiplied.",
    "drives": "Drives on clear roads take this many times as long as stated. The factors for the "
    "plant, for the place and for all are multiplied.",
    "traffic": "Driving in these hours takes this many times as long again.",
    "loading": "Minutes from the start of a load until it leaves the plant.",
    "washing": "Minutes from leaving a site until the truck is back, beyond the drive.",
    "noise": "How far one drive, one unloading and one pour's pace stray from all that.",
}


def load_learned(path: StrPath) -> Learned:
    """Raises InputError, with every problem found."""
    document = read_document(path, "")
    if not isinstance(document.data, dict):
        remedy = "name a file that `cpsched learn` wrote"
        raise InputError(Problem("does not hold what has been learned", remedy, str(path), 1))
    faults: list[Fault] = []
    with collected(faults):
        return Learned.model_validate(document.data)
    raise InputError(map(document.problem, faults))


def save_learned(learned: Learned, path: StrPath) -> None:
    """Write YAML with a line for each figure, whole or not at all."""
    data, parts = json.loads(json_text(learned)), [_comment(_OPENING)]
    for key, figures in data.items():
        text = yaml.safe_dump(
            {key: figures},
            default_flow_style=None,
            sort_keys=False,
            allow_unicode=True,
            width=2**30,
        )
        parts.append(_comment(_ABOUT[key]) + text)
    write_atomically(path, "\n".join(parts if data else [*parts, "{}\n"]))


def _comment(text: str) -> str:
    return "".join(f"# {line}\n" for line in wrap(text, 98))
