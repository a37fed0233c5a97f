"""The roles that a token may have, and who is asking."""

from typing import Literal, NamedTuple, get_args

Role = Literal["admin", "dispatcher", "batcher", "driver", "viewer", "tracker"]
ROLES: tuple[Role, ...] = get_args(Role)
OFFICE: tuple[Role, ...] = ("admin", "dispatcher")
"""The roles that read everything."""


class Caller(NamedTuple):
    """`name` is the token's. On a server with no token there is none, and everyone is an admin."""

    name: str | None
    role: Role
    truck: str | None = None
    plant: str | None = None

    @property
    def is_office(self) -> bool:
        return self.role in OFFICE


ANYONE = Caller(None, "admin")
