"""Connecting to a SQLite file, and what its errors mean."""

import sqlite3
from pathlib import Path

import sqlalchemy as sa

from fracid_storage.errors import DiskFullError, StorageError, UnavailableError

_OLDEST = (3, 35)
"""The first with RETURNING."""
_LOCK_SECONDS = 30
_PRAGMAS = (
    "foreign_keys = ON",
    # Many builds overwrite what is deleted, which takes as much room again in the journal.
    "secure_delete = FAST",
    # Or the write-ahead log would keep the size of the largest job.
    f"journal_size_limit = {4 * 2**20}",
)
# SQLite reports a quota, or a limit on a file's size, as a failed write.
_DISK_FULL = {sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR_WRITE, sqlite3.SQLITE_IOERR_SHMSIZE}
_TRANSIENT = {sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED, sqlite3.SQLITE_IOERR}
_PRIMARY_CODE_MASK = 0xFF


def create(url: sa.URL, **pool: object) -> sa.Engine:
    if sqlite3.sqlite_version_info < _OLDEST:
        raise StorageError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and fracid needs "
            f"{_OLDEST[0]}.{_OLDEST[1]} or later; use a newer Python, such as conda-forge's, "
            "or a Postgres database"
        )
    try:
        Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"cannot make the folder {error.filename}: {error.strerror}") from None
    options = {"timeout": _LOCK_SECONDS, "isolation_level": "IMMEDIATE"}
    engine = sa.create_engine(url, connect_args=options, **pool)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: sqlite3.Connection, _: object) -> None:
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    return engine


def kind_of(error: sqlite3.Error) -> type[StorageError]:
    code = getattr(error, "sqlite_errorcode", 0)
    if code in _DISK_FULL:
        return DiskFullError
    return UnavailableError if code & _PRIMARY_CODE_MASK in _TRANSIENT else StorageError
