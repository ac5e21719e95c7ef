"""Connections and transactions, alike on SQLite and Postgres."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from threading import Event

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from fracid_storage import postgres_engine, sqlite_engine
from fracid_storage.errors import StorageError, UnavailableError
from fracid_storage.tables import workers

_URL_FORMS = "write sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME"
# Room for all of a server's threads: a connection beyond the pool is opened anew for each call.
_POOL = {"pool_size": 20, "max_overflow": 12, "hide_parameters": True}
_EMPTY_WRITE = workers.delete().where(sa.false())


class Database:
    """A pool of connections to one database; nothing connects until it is used."""

    def __init__(self, url: str) -> None:
        parsed = _parse(url)
        self.is_sqlite = parsed.drivername == "sqlite"
        self.label = parsed.set(query={}).render_as_string(hide_password=True)
        """The URL as it may be shown."""
        self.engine = (sqlite_engine if self.is_sqlite else postgres_engine).create(parsed, **_POOL)

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        """A connection on which each statement stands alone and waits for no writer."""
        with translated_errors(), self.engine.connect() as connection:
            if not self.is_sqlite:
                connection.execution_options(isolation_level="AUTOCOMMIT")
            yield connection

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        """A transaction, committed unless the block raises."""
        with translated_errors(), self.engine.begin() as connection:
            if self.is_sqlite:
                # A reader that turns writer fails at once on a busy file; a writer waits.
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def statement(self) -> AbstractContextManager[sa.Connection]:
        """A connection for a single write, which on Postgres needs no BEGIN and no COMMIT."""
        return self.write() if self.is_sqlite else self.read()

    @contextmanager
    def engine_for_claims(self, give_up: Event) -> Iterator[sa.Engine]:
        """The queue's engine, which waits out an outage until `give_up` is set."""
        if self.is_sqlite:
            yield self.engine
            return
        engine = postgres_engine.create_for_claims(self.engine.url, give_up, **_POOL)
        try:
            yield engine
        finally:
            engine.dispose()

    def insert(self, table: sa.Table) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that can take an ON CONFLICT clause."""
        return sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)

    def full_url(self) -> str:
        """With its password, and with the name of the database even if that was left to libpq."""
        url: sa.URL = self.engine.url
        if not url.database:
            with self.read() as connection:
                url = url.set(database=connection.scalar(sa.select(sa.func.current_database())))
        return url.render_as_string(hide_password=False)

    def ping(self) -> None:
        """Raise StorageError unless the database can serve. SQLite's one lock is not waited for."""
        with self.read() as connection:
            connection.execute(sa.select(1) if self.is_sqlite else _EMPTY_WRITE)

    def takes_writes(self) -> bool:
        try:
            with self.write() as connection:
                connection.execute(_EMPTY_WRITE)
        except UnavailableError:
            return False
        return True

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def translated_errors() -> Iterator[None]:
    """Turn the drivers' errors into the store's own, of one line and without SQL."""
    try:
        yield
    except sa.exc.TimeoutError as error:
        raise UnavailableError("every connection is in use") from error
    except sa.exc.DBAPIError as error:
        if isinstance(error.orig, sqlite3.Error):
            kind = sqlite_engine.kind_of(error.orig)
        else:
            kind = postgres_engine.kind_of(error)
        raise kind(str(error.orig).partition("\n")[0]) from error


def _parse(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise StorageError(f"this is not a database URL; {_URL_FORMS}") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        # The rest of the password would be taken for the host, and shown.
        if re.search("://[^:/]*:[^@]*@.*@", text):
            raise StorageError("the URL has a second @; in a password, write it as %40")
        return url.set(drivername="postgresql")
    if backend != "sqlite":
        raise StorageError(f"{backend} is not supported; {_URL_FORMS}")
    if not url.database or url.database == ":memory:":
        raise StorageError(f"SQLite needs a file; {_URL_FORMS}")
    return sa.URL.create("sqlite", database=str(Path(url.database).expanduser().absolute()))
