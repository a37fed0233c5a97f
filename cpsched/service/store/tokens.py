"""The store's tokens, and the browsers that are signed in with them.

They have connections of their own. So `cpsched token` works beside a running server, which sees
each change at once, and a store that is at its allowance still takes a revocation.
"""

import re
import secrets
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from cpsched.model.errors import InputError, Problem
from cpsched.service.roles import ROLES, Caller, Role
from cpsched.service.store.opening import as_input_errors, connect, is_up_to_date, open_store
from cpsched.service.store.records import timestamp

SECRET = re.compile(r"cps_[\w-]+")
"""What every token, cookie and link that the server makes looks like."""
SESSION_DAYS = 30
"""A browser is signed out when it has not opened a page for this long."""

_SESSIONS_OF_A_TOKEN = 1_000
_LONGEST_NAME = 64
_ANY_SIZE = 10**12
_FIELDS = "name, role, truck, plant"


class ListedToken(NamedTuple):
    name: str
    role: Role
    truck: str | None
    plant: str | None
    created: str


class Session(NamedTuple):
    name: str
    proof: str
    renewed: str


def new_secret() -> str:
    return f"cps_{secrets.token_urlsafe(24)}"


def hashed(secret: str) -> str:
    """A secret has 192 random bits, so a fast hash is enough."""
    return sha256(secret.encode(errors="replace")).hexdigest()


class Tokens:
    """A read takes microseconds and waits for no writer. A write blocks until it is on disk."""

    def __init__(self, path: Path) -> None:
        """The store is made or migrated if need be. Raises InputError."""
        if not is_up_to_date(path):
            with ExitStack() as stack:
                open_store(path, _ANY_SIZE, stack)
        self._path, self._reader = path, connect(path)

    def close(self) -> None:
        self._reader.close()

    def has_had_any(self) -> bool:
        """Revoking the last token does not open the server to everyone."""
        return bool(self._reader.execute("SELECT 1 FROM tokens LIMIT 1").fetchall())

    def listed(self) -> list[ListedToken]:
        query = f"SELECT {_FIELDS}, created FROM tokens WHERE revoked IS NULL ORDER BY name"
        return [ListedToken(*row) for row in self._reader.execute(query)]

    def holder(self, token_hash: str) -> Caller | None:
        query = f"SELECT {_FIELDS} FROM tokens WHERE hash = ? AND revoked IS NULL"
        rows = self._reader.execute(query, (token_hash,)).fetchall()
        return Caller(*rows[0]) if rows else None

    def is_revoked(self, token_hash: str) -> bool:
        query = "SELECT 1 FROM tokens WHERE hash = ? AND revoked IS NOT NULL"
        return bool(self._reader.execute(query, (token_hash,)).fetchall())

    def hashes_named(self, name: str) -> list[str]:
        query = "SELECT hash FROM tokens WHERE name = ? AND revoked IS NULL"
        return [found for (found,) in self._reader.execute(query, (name,))]

    def session(self, cookie: str) -> Session | None:
        query = "SELECT name, proof, renewed FROM sessions WHERE hash = ? AND renewed > ?"
        rows = self._reader.execute(query, (hashed(cookie), timestamp(SESSION_DAYS))).fetchall()
        return Session(*rows[0]) if rows else None

    def add(self, name: str, role: str, truck: str | None = None, plant: str | None = None) -> str:
        """The new token, which cannot be read again. Raises InputError."""
        check_new_token(name, role, truck, plant)
        name, truck, plant = name.strip(), truck and truck.strip(), plant and plant.strip()
        token = new_secret()
        row = hashed(token), name, role, truck or None, plant or None, timestamp()
        query = "INSERT INTO tokens VALUES (?, ?, ?, ?, ?, ?, NULL) ON CONFLICT DO NOTHING"
        with self._writing() as store:
            if not store.execute(query, row).rowcount:
                remedy = "choose another name, or revoke that one first"
                raise InputError(Problem(f"there is a token {name} already", remedy, field="name"))
        return token

    def revoke(self, name: str) -> bool:
        """False if there is no such token."""
        query = "UPDATE tokens SET revoked = ? WHERE name = ? AND revoked IS NULL"
        with self._writing() as store:
            return name.isprintable() and bool(store.execute(query, (timestamp(), name)).rowcount)

    def begin_session(self, cookie: str, name: str, proof: str) -> None:
        """Those that have expired go, and the oldest of too many."""
        old = """DELETE FROM sessions WHERE renewed < ? OR hash IN
            (SELECT hash FROM sessions WHERE name = ? ORDER BY renewed DESC LIMIT -1 OFFSET ?)"""
        with self._writing() as store:
            row = hashed(cookie), name, proof, timestamp()
            store.execute("INSERT INTO sessions VALUES (?, ?, ?, ?)", row)
            store.execute(old, (timestamp(SESSION_DAYS), name, _SESSIONS_OF_A_TOKEN))

    def renew_session(self, cookie: str) -> None:
        with self._writing() as store:
            query = "UPDATE sessions SET renewed = ? WHERE hash = ?"
            store.execute(query, (timestamp(), hashed(cookie)))

    def end_session(self, cookie: str) -> None:
        with self._writing() as store:
            store.execute("DELETE FROM sessions WHERE hash = ?", (hashed(cookie),))

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with as_input_errors(self._path), closing(connect(self._path)) as store, store:
            store.execute("PRAGMA synchronous = FULL")
            store.execute("BEGIN IMMEDIATE")
            yield store


def has_tokens(path: Path) -> bool:
    """Whether there is a store, and it needs a token. No file is made or changed."""
    if not is_up_to_date(path):
        return False
    with closing(Tokens(path)) as tokens:
        return tokens.has_had_any()


def check_new_token(name: str, role: str, truck: str | None, plant: str | None) -> None:
    if problems := list(_problems(name, role, truck, plant)):
        raise InputError(problems)


def _problems(name: str, role: str, truck: str | None, plant: str | None) -> Iterator[Problem]:
    for field, text in (("name", name), ("truck", truck), ("plant", plant)):
        if (text or field == "name") and not _is_plain(text or ""):
            remedy = f"give 1 to {_LONGEST_NAME} printable characters"
            yield Problem("is empty or too long, or cannot be printed", remedy, field=field)
    if role not in ROLES:
        yield Problem(f"{role!r:.40} is no role", f"choose from {', '.join(ROLES)}", field="role")
        return
    for field, given, owner in (("truck", truck, "driver"), ("plant", plant, "batcher")):
        if role == owner and not given:
            yield Problem("is not given", f"say which {field} is this {owner}'s", field=field)
        elif role != owner and given:
            yield Problem(f"is only for a {owner}", "leave it out", field=field)


def _is_plain(text: str) -> bool:
    return 0 < len(text.strip()) <= _LONGEST_NAME and text.isprintable()
