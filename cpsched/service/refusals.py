"""Why a request is not carried out, other than that its input is bad."""

from collections.abc import Mapping
from typing import Any

from cpsched.model.errors import Problem


class Refusal(Exception):
    """An HTTP status, with a message and a remedy. `members` are added to the error's JSON."""

    def __init__(
        self,
        status: int,
        message: str,
        remedy: str = "",
        headers: Mapping[str, str] | None = None,
        members: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__(status, message, remedy, headers, members)
        self.status, self.problem = status, Problem(message, remedy)
        self.headers, self.members = headers or {}, members or {}

    def __str__(self) -> str:
        return str(self.problem)


def too_busy(message: str) -> Refusal:
    return Refusal(429, message, "try again shortly", {"Retry-After": "2"})


def shutting_down() -> Refusal:
    return Refusal(503, "the server is shutting down", "try again shortly", {"Retry-After": "5"})
