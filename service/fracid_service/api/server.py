"""The gRPC server with health and reflection, on an event loop and a thread of its own."""

import asyncio
import logging
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AsyncExitStack, asynccontextmanager, closing, contextmanager

import grpc
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from fracid_service.addresses import require_free
from fracid_service.api.access import Access
from fracid_service.api.changes import Changes
from fracid_service.api.executors import Executors
from fracid_service.api.health import report_health
from fracid_service.api.interceptor import SERVICE, intercepted
from fracid_service.api.job_service import JobService
from fracid_service.api.servicer import Servicer
from fracid_service.errors import PortError
from fracid_service.jobs.queue import JobQueue
from fracid_service.settings import Settings
from fracid_storage.database import Database
from fracid_storage.jobs import JobStore

_GRACE_SECONDS = 1.0
_OPTIONS = (
    ("grpc.max_send_message_length", -1),
    # By default a second server would silently share the port.
    ("grpc.so_reuseport", 0),
    # Pings free the watches of clients that vanished, and let clients do likewise.
    ("grpc.keepalive_time_ms", 60_000),
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
)
log = logging.getLogger(__name__)


class ApiServer:
    """Serves one database; `changes` is how local job slots reach its watchers."""

    def __init__(
        self, settings: Settings, database: Database, queue: JobQueue, access: Access
    ) -> None:
        self._access = access
        self._settings = settings
        self._database = database
        store = JobStore(database)
        self.changes = Changes(store, settings.max_watches)
        self.jobs = JobService(store, queue, settings, self.changes.announce)

    @contextmanager
    def listen(self, address: str) -> Iterator[str]:
        """Serve during the block, and yield the address with the port that was taken."""
        started: Future[int] = Future()
        stop: Future[None] = Future()
        with ThreadPoolExecutor(1, "api") as thread, closing(Executors()) as executors:
            served = thread.submit(asyncio.run, self._serve(address, executors, started, stop))
            try:
                port = started.result()
                host = address.rpartition(":")[0]
                yield address if host == "unix" else f"{host}:{port}"
            finally:
                stop.set_result(None)
                served.result()

    async def _serve(
        self, address: str, executors: Executors, started: Future[int], stop: Future[None]
    ) -> None:
        try:
            async with self._running(address, executors) as port:
                started.set_result(port)
                await asyncio.wrap_future(stop)
            # gRPC prints a traceback for each call that has not wound up when the loop ends.
            if calls := asyncio.all_tasks() - {asyncio.current_task()}:
                await asyncio.wait(calls, timeout=_GRACE_SECONDS)
        except Exception as error:
            if started.done():
                raise
            started.set_exception(error)

    @asynccontextmanager
    async def _running(self, address: str, executors: Executors) -> AsyncIterator[int]:
        largest = ("grpc.max_receive_message_length", self._settings.max_message_bytes)
        server = grpc.aio.server(options=[*_OPTIONS, largest])
        servicer = Servicer(self.jobs, self.changes, executors, self._settings)
        server.add_generic_rpc_handlers([intercepted(servicer, self._access.tokens)])
        names = (SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME)
        reflection.enable_server_reflection(names, server)
        port = _bind(server, address, "--listen", self._access.tls)
        servers = [server]
        if self._settings.health_listen:
            servers.append(grpc.aio.server(options=_OPTIONS))
            health_port = _bind(servers[-1], self._settings.health_listen, "FRACID_HEALTH_LISTEN")
            log.info("serving health checks", extra={"port": health_port})
        checks = health.aio.HealthServicer()
        async with AsyncExitStack() as stack:
            for background in (
                self.changes.poll(executors.watches),
                report_health(checks, self._database, executors.health),
            ):
                stack.callback(asyncio.create_task(background).cancel)
            for each in servers:
                health_pb2_grpc.add_HealthServicer_to_server(checks, each)
                await each.start()
                stack.push_async_callback(each.stop, _GRACE_SECONDS)
            stack.push_async_callback(checks.enter_graceful_shutdown)
            yield port


def _bind(
    server: grpc.aio.Server, address: str, flag: str, tls: grpc.ServerCredentials | None = None
) -> int:
    require_free(address, flag)
    try:
        return server.add_secure_port(address, tls) if tls else server.add_insecure_port(address)
    except RuntimeError:
        raise PortError(address, flag) from None
