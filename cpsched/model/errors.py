"""What the library raises. Each error carries the exit code that the command gives for it."""

from collections.abc import Iterable
from dataclasses import dataclass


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
        return f"{text}; {self.remedy}" if self.remedy else text


class InputError(CpschedError, ValueError):
    """Bad input or usage, with every problem found."""

    exit_code = 2

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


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
