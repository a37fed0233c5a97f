"""What a plan is judged by."""

from collections.abc import Iterable
from enum import StrEnum

from cpsched.model.errors import InputError, Problem


class Objective(StrEnum):
    VALUE = "value"
    COUNT = "count"
    ON_TIME = "on-time"
    VEHICLES = "vehicles"
    QUANTITY = "quantity"

    @property
    def sign(self) -> int:
        """+1 where more is better, -1 where fewer is."""
        return -1 if self is Objective.VEHICLES else 1


DEFAULT_OBJECTIVES = (Objective.VALUE, Objective.VEHICLES)


def parse_objectives(given: str | Iterable[str]) -> tuple[Objective, ...]:
    """Objectives, most important first, from a comma list or a sequence of names."""
    typed = given.split(",") if isinstance(given, str) else given
    names = [str(name).strip().lower().replace("_", "-") for name in typed]
    remedy = (
        "list some of value, count, on-time, quantity and vehicles, each once, most important first"
    )
    faults = [f"{name!r} is not an objective" for name in names if name not in tuple(Objective)]
    if not names:
        faults.append("none is given")
    elif len(set(names)) < len(names):
        faults.append("one is given twice")
    if faults:
        raise InputError(Problem(fault, remedy, field="objective") for fault in faults)
    return tuple(map(Objective, names))
