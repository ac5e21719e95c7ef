"""Connecting to Postgres, and what its errors mean."""

import selectors
from threading import Event
from typing import Any

import sqlalchemy as sa

from fracid_storage.errors import (
    DiskFullError,
    EncodingError,
    ReadOnlyError,
    StorageError,
    UnavailableError,
)

# Without these, a link that goes silent would block its callers for many minutes.
_DEFAULTS = {
    "application_name": "fracid",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
}
# Whatever the database's own encoding: under SQL_ASCII the driver would return bytes for text.
_REQUIRED = {"client_encoding": "utf8"}
# A process frozen inside a transaction must not hold its locks against a takeover.
_SETTINGS = "SET idle_in_transaction_session_timeout = '15s'"
_RECONNECT_SECONDS = 0.5
_READ_ONLY = "25006"
_KINDS: dict[str, type[StorageError]] = {
    "53100": DiskFullError,
    _READ_ONLY: ReadOnlyError,
    "22P05": EncodingError,
    "25P03": UnavailableError,  # A transaction that its process froze in.
}
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)


def create(url: sa.URL, settings: str = _SETTINGS, **pool: object) -> sa.Engine:
    query = {**_DEFAULTS, **url.query, **_REQUIRED}
    engine = sa.create_engine(url.set(drivername="postgresql+psycopg", query=query), **pool)

    @sa.event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        connection.execute(settings)
        connection.commit()

    @sa.event.listens_for(engine, "checkout")
    def replace_if_closed(connection: Any, *_: object) -> None:
        # An idle connection is readable when the server ends it. Unlike a ping, no round trip.
        with _Selector() as selector:
            selector.register(connection.fileno(), selectors.EVENT_READ)
            if selector.select(0):
                raise sa.exc.DisconnectionError

    @sa.event.listens_for(engine, "handle_error")
    def empty_pool_if_read_only(context: Any) -> None:
        # A session can stay read-only after its database, or stay on a former primary.
        if getattr(context.original_exception, "sqlstate", None) == _READ_ONLY:
            context.is_disconnect = True

    return engine


def create_for_claims(url: sa.URL, give_up: Event, **pool: object) -> sa.Engine:
    """Its connections wait for a server that takes writes, until `give_up` is set.

    Its commits do not wait for the disk. A claim that a crash undoes is merely made again, and
    the start of the job, which does wait, makes the claim durable too.
    """
    writable = url.update_query_dict({"target_session_attrs": "read-write"})
    engine = create(writable, f"{_SETTINGS}; SET synchronous_commit = off", **pool)

    @sa.event.listens_for(engine, "do_connect")
    def connect(dialect: Any, _: object, arguments: Any, options: Any) -> Any:
        while True:
            try:
                return dialect.connect(*arguments, **options)
            except dialect.loaded_dbapi.OperationalError:
                if give_up.wait(_RECONNECT_SECONDS):
                    raise UnavailableError("the database is still unreachable") from None

    return engine


def kind_of(error: sa.exc.DBAPIError) -> type[StorageError]:
    broken = error.connection_invalidated or isinstance(error, sa.exc.OperationalError)
    usual = UnavailableError if broken else StorageError
    return _KINDS.get(getattr(error.orig, "sqlstate", ""), usual)
