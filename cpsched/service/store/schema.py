"""The store's tables, and the migrations that bring an older store up to date.

The schema's version is SQLite's `user_version`: the number of migrations that have been applied.
To change the schema, add a migration at the end, and a sample of the new store to the tests.
"""

import sqlite3
from collections.abc import Sequence

APPLICATION_ID = int.from_bytes(b"CPSD")

MIGRATIONS: Sequence[Sequence[str]] = (
    (
        """CREATE TABLE days (
            id INTEGER PRIMARY KEY AUTOINCREMENT,
            day TEXT NOT NULL UNIQUE,
            created TEXT NOT NULL,
            name TEXT,
            date TEXT,
            timezone TEXT,
            scenario TEXT NOT NULL,  -- JSON, with its orders and trucks written out
            book TEXT NOT NULL       -- JSON: how to read this day's order books
        )""",
        """CREATE TABLE events (
            day INTEGER NOT NULL REFERENCES days ON DELETE CASCADE,
            revision INTEGER NOT NULL,  -- its place in the day's log, from 1
            received TEXT NOT NULL,
            event TEXT NOT NULL,        -- JSON
            PRIMARY KEY (day, revision)
        ) WITHOUT ROWID""",
        """CREATE TRIGGER events_are_final BEFORE UPDATE ON events
        BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END""",
        """CREATE TABLE plans (
            day INTEGER NOT NULL REFERENCES days ON DELETE CASCADE,
            number INTEGER NOT NULL,
            revision INTEGER NOT NULL,  -- how many of the day's events it reflects
            now INTEGER,
            status TEXT NOT NULL,
            summary TEXT NOT NULL,      -- JSON: its value and its changes
            body BLOB NOT NULL,         -- JSON without the log, compressed by zlib
            PRIMARY KEY (day, number)
        )""",
    ),
    (
        # A deleted day gives up its name, and has its id after a `#` in the place of one.
        "ALTER TABLE days ADD deleted TEXT",
        "ALTER TABLE days ADD deleted_day TEXT",
        # The number of the last plan that was made before the day's fleet was corrected.
        "ALTER TABLE days ADD outdated_plan INTEGER NOT NULL DEFAULT 0",
        """CREATE TABLE setups (
            revision INTEGER PRIMARY KEY,
            saved TEXT NOT NULL,
            scenario TEXT NOT NULL  -- JSON, whose `orders` say how to read an order book
        )""",
        """CREATE TABLE calls (
            day INTEGER NOT NULL REFERENCES days ON DELETE CASCADE,
            number INTEGER NOT NULL,
            call TEXT NOT NULL,  -- JSON, as in a plan's `calls`
            ticked_by INTEGER,   -- the number of the call whose tick settled this one
            PRIMARY KEY (day, number)
        ) WITHOUT ROWID""",
    ),
    (
        # Of each token, cookie and link, only the SHA-256 is kept.
        """CREATE TABLE tokens (
            hash TEXT PRIMARY KEY,
            name TEXT NOT NULL,
            role TEXT NOT NULL,
            truck TEXT,
            plant TEXT,
            created TEXT NOT NULL,
            revoked TEXT
        ) WITHOUT ROWID""",
        "CREATE UNIQUE INDEX token_names ON tokens (name) WHERE revoked IS NULL",
        """CREATE TABLE sessions (
            hash TEXT PRIMARY KEY,
            name TEXT NOT NULL,   -- of the token that signed in
            proof TEXT NOT NULL,  -- the hash of the cookie and that token's hash together
            renewed TEXT NOT NULL
        ) WITHOUT ROWID""",
        """CREATE TABLE links (
            hash TEXT PRIMARY KEY,
            day INTEGER NOT NULL REFERENCES days ON DELETE CASCADE,
            order_id TEXT NOT NULL
        ) WITHOUT ROWID""",
        # A backup may replace an earlier one that still has a day which is listed here.
        "CREATE TABLE erased_days (created TEXT NOT NULL)",
        """CREATE TRIGGER days_are_remembered AFTER DELETE ON days
        BEGIN INSERT INTO erased_days VALUES (old.created); END""",
    ),
)


class WrongStore(Exception):
    """The file is not a store that this version can use. Its arguments are why, and a remedy."""


def version_of(connection: sqlite3.Connection, latest: int) -> int:
    """The store's version, or 0 for an empty file. Nothing is written."""
    application, version, tables = (
        int(connection.execute(query).fetchone()[0])
        for query in (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    if application != APPLICATION_ID and (application or version or tables):
        raise WrongStore("is another program's database", "name another file")
    if version > latest:
        message = f"was written by a newer cpsched (schema {version}; this one reads {latest})"
        raise WrongStore(message, "upgrade cpsched, or restore a backup made before the upgrade")
    return version


def migrate(connection: sqlite3.Connection, migrations: Sequence[Sequence[str]]) -> None:
    """Apply the migrations that the store lacks, all of them or none."""
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        for statements in migrations[version_of(connection, len(migrations)) :]:
            for statement in statements:
                connection.execute(statement)
        connection.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        connection.execute(f"PRAGMA user_version = {len(migrations)}")
