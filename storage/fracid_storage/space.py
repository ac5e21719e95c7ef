"""The disk under a SQLite file. Postgres looks after its own, so there these do nothing.

Even a deletion is first written to a journal, so a file that fills its disk could never shrink.
Hence large writes stop short of that, and a reserve covers a disk that others have filled.
"""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import sqlalchemy as sa

from fracid_storage.errors import DiskFullError

RESERVE_BYTES = 8 * 2**20
"""Enough to empty a write-ahead log of the usual 4 MB, delete a job and take a step of `shrink`."""
_PAGES_PER_STEP = 256


def require_room(connection: sa.Connection, size: int) -> None:
    """Raise DiskFullError unless `size` bytes fit into both the journal and the file."""
    if (file := _file(connection.engine)) and not _has_room(file, 2 * size):
        raise DiskFullError("database or disk is full")


@contextmanager
def using_reserve(engine: sa.Engine) -> Iterator[None]:
    """Free the reserve for the block. Then, unless it raised, set one aside if there is room."""
    file = _file(engine)
    if file is None:
        yield
        return
    reserve = file.with_name(f"{file.name}-reserve")
    with suppress(OSError):
        reserve.unlink()
    yield
    with suppress(OSError), reserve.open("wb", buffering=0) as held:
        try:
            # Twice as much at first, so that the reserve never takes the last of the room.
            _allocate(held.fileno(), 2 * RESERVE_BYTES)
            held.truncate(RESERVE_BYTES)
        except OSError:
            reserve.unlink()


def shrink(connection: sa.Connection) -> None:
    """Give the file's free pages back to the disk, as far as that can be done now."""
    file, driver = _file(connection.engine), connection.connection.driver_connection
    if file is None or not isinstance(driver, sqlite3.Connection):
        return

    def ask(pragma: str) -> int:
        return int(driver.execute(f"PRAGMA {pragma}").fetchall()[0][0])

    # The next deletion goes on from where a busy file or a full disk stopped this one.
    with suppress(sqlite3.OperationalError):
        if ask("auto_vacuum"):
            for _ in range(0, ask("freelist_count"), _PAGES_PER_STEP):
                driver.executescript(f"PRAGMA incremental_vacuum({_PAGES_PER_STEP})")
                ask("wal_checkpoint(PASSIVE)")
        elif _has_room(file, 2 * (ask("page_count") - ask("freelist_count")) * ask("page_size")):
            # A file of the first release can shrink only once it has been written anew.
            driver.executescript("PRAGMA auto_vacuum = INCREMENTAL; VACUUM")
        # The log's room too, but without waiting for a reader such as a backup.
        timeout = ask("busy_timeout")
        ask("busy_timeout = 0")
        try:
            ask("wal_checkpoint(TRUNCATE)")
        finally:
            ask(f"busy_timeout = {timeout}")


def _file(engine: sa.Engine) -> Path | None:
    return Path(str(engine.url.database)) if engine.dialect.name == "sqlite" else None


def _has_room(file: Path, size: int) -> bool:
    return shutil.disk_usage(file).free >= size + RESERVE_BYTES


def _allocate(descriptor: int, size: int) -> None:
    if hasattr(os, "posix_fallocate"):
        os.posix_fallocate(descriptor, 0, size)
    elif os.write(descriptor, bytes(size)) < size:
        raise OSError("no room")
