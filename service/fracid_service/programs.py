"""The server, the worker and the embedded service, each put together from the same parts."""

import logging
import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from tempfile import TemporaryDirectory

from fracid.connection import PLAIN
from fracid_identification.errors import InputError
from fracid_service import memory, metrics
from fracid_service.api.access import Access
from fracid_service.api.server import ApiServer
from fracid_service.errors import StartupError
from fracid_service.jobs.heartbeat import Heartbeat
from fracid_service.jobs.queue import JobQueue
from fracid_service.jobs.slots import job_slots
from fracid_service.logs import log_to_standard_error
from fracid_service.settings import Settings
from fracid_storage.database import Database
from fracid_storage.errors import StorageError
from fracid_storage.schema import migrate

_LONGEST_SOCKET_PATH = 100
"""A Unix socket's path has 104 bytes on macOS, and 108 on Linux."""
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_THREAD_SWITCH_SECONDS = 0.001
_SIGNAL_POLL_SECONDS = 0.1
log = logging.getLogger(__name__)


@contextmanager
def _until_interrupted() -> Iterator[None]:
    with suppress(KeyboardInterrupt):
        yield
    log.info("stopped")


@_until_interrupted()
def serve(settings: Settings) -> None:
    """Run the API and the settings' job slots until SIGTERM or Ctrl-C."""
    access, web = Access.of(settings), None
    if settings.web:
        from fracid_service.web.server import WebServer

        web = WebServer(settings)
    with _program(settings) as (database, queue), ExitStack() as stack:
        api = ApiServer(settings, database, queue, access)
        # The port comes first, so that a server that cannot have it takes no job.
        address = stack.enter_context(api.listen(settings.listen))
        if web:
            stack.enter_context(web.serving(api.jobs))
        if settings.workers:
            stack.enter_context(job_slots(settings, database, queue, api.changes.announce))
        else:
            stack.enter_context(Heartbeat(settings, database, queue).beating())
        if access.tokens and not (access.tls or settings.listens_on_loopback):
            log.warning("tokens travel in the clear; give --tls-cert, or end TLS at a proxy")
        facts = {"database": database.label, "tokens": len(access.tokens), "tls": bool(access.tls)}
        log.info("listening on %s", address, extra=facts)
        _wait_for_interrupt()


@_until_interrupted()
def work(settings: Settings) -> None:
    """Run job slots for the servers of a Postgres database until SIGTERM or Ctrl-C."""
    if settings.workers < 1:
        raise InputError("workers", "a worker with no slots would do nothing; give at least 1")
    if settings.database_url.startswith("sqlite"):
        raise InputError(
            "database_url",
            "a worker needs the Postgres database of its server; set FRACID_DATABASE_URL, "
            "or on SQLite use `fracid serve --workers N`",
        )
    with _program(settings) as (database, queue), job_slots(settings, database, queue):
        _wait_for_interrupt()


@contextmanager
def embedded(settings: Settings) -> Iterator[str]:
    """Yield the address of a private server whose one slot runs only the jobs sent to it.

    Jobs that are unfinished when the block ends are cancelled.
    """
    settings = replace(settings, workers=1, health_listen="")
    with _opened(settings, private=True) as (database, queue), _private_address() as private:
        api = ApiServer(settings, database, queue, Access())
        with (
            api.listen(private) as address,
            job_slots(settings, database, queue, api.changes.announce),
        ):
            # Marked as plain, since the environment may ask for TLS with other servers.
            yield address if address.startswith("unix:") else PLAIN + address


@contextmanager
def _opened(settings: Settings, *, private: bool = False) -> Iterator[tuple[Database, JobQueue]]:
    memory.return_large_blocks()
    try:
        database = Database(settings.database_url)
    except StorageError as error:
        raise InputError("database_url", str(error)) from None
    with closing(database):
        try:
            migrate(database)
            with JobQueue(database, private=private) as queue:
                yield database, queue
        except StorageError as error:
            raise StartupError(f"cannot use the database {database.label}: {error}") from None


@contextmanager
def _private_address() -> Iterator[str]:
    # Other users of the machine can reach a loopback port, but not a socket in this folder.
    with TemporaryDirectory(prefix="fracid-") as folder:
        usable = os.name == "posix" and len(folder) + len("/api") <= _LONGEST_SOCKET_PATH
        plain = folder.isascii() and not set(folder) & set(" :?#%")
        yield f"unix:{folder}/api" if usable and plain else "127.0.0.1:0"


@contextmanager
def _program(settings: Settings) -> Iterator[tuple[Database, JobQueue]]:
    log_to_standard_error(settings.log_format)
    # A poll passes between threads many times, and at each would wait this long behind a fit.
    sys.setswitchinterval(_THREAD_SWITCH_SECONDS)
    for number in _STOP_SIGNALS:
        signal.signal(number, _interrupt)
    with ExitStack() as stack:
        database, queue = stack.enter_context(_opened(settings))
        if settings.metrics_listen:
            stack.enter_context(metrics.exported(settings.metrics_listen, database))
        yield database, queue


def _interrupt(*_: object) -> None:
    # A second signal ends the process at once, which its jobs survive too.
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    raise KeyboardInterrupt


def _wait_for_interrupt() -> None:
    # The handler is gone if a signal has come, even if compiled code swallowed its exception.
    while signal.getsignal(signal.SIGTERM) is _interrupt:
        # Short, because a signal that lands on another thread does not end the sleep.
        time.sleep(_SIGNAL_POLL_SECONDS)
