"""What the library raises. Each error carries the exit code that the command gives for it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class CpschedError(Exception):
    """Base of every error that cpsched raises on purpose."""

    exit_code = 1


@dataclass(frozen=True)
class Problem:
    """One fault in the input, where it is, and what to do about it."""

    message: str
    remedy: str = ""
    file: str | None = None
    line: int | None = None
    field: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        text = ": ".join(part for part in (place, self.field, self.message) if part)
        text = f"{text}; {self.remedy}" if self.remedy else text
        return _CONTROLS.sub(lambda found: repr(found[0])[1:-1], text)


class InputError(CpschedError, ValueError):
    """Bad input or usage, with every problem found."""

    exit_code = 2

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def shown(self, most: int = 25) -> list[str]:
        """A line for each of the first problems, and one that counts the rest."""
        lines = [str(problem) for problem in self.problems[:most]]
        if rest := len(self.problems[most:]):
            lines.append(f"and {rest:,} more")
        return lines

    def __str__(self) -> str:
        return "\n".join(self.shown())


class InfeasibleError(CpschedError):
    """The required orders cannot all be served. `orders` is a set of them that conflict."""

    exit_code = 3

    def __init__(self, message: str, orders: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.orders = tuple(orders)


class LimitError(CpschedError):
    """A limit on time or size was reached with no answer."""

    exit_code = 4


class SolverError(CpschedError):
    """A solver's answer failed the checker: a fault in cpsched, not in the input."""
