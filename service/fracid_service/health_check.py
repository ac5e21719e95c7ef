"""Whether the server or the worker of this container is healthy."""

import socket
from contextlib import closing
from typing import cast

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from fracid.failures import never_connected
from fracid_identification.errors import InputError
from fracid_service.settings import Settings
from fracid_storage.database import Database
from fracid_storage.errors import StorageError
from fracid_storage.workers import WorkerStore

_TIMEOUT_SECONDS = 5
_LONGEST_SILENCE_SECONDS = 5


def api_is_serving(settings: Settings) -> bool:
    """Whether the server on the settings' address calls itself healthy."""
    address = settings.health_listen or settings.listen
    address = address.replace("0.0.0.0:", "127.0.0.1:").replace("[::]:", "[::1]:")
    with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
        check = health_pb2_grpc.HealthStub(channel).Check
        reply = check(health_pb2.HealthCheckRequest(), timeout=_TIMEOUT_SECONDS)
    return bool(reply.status == health_pb2.HealthCheckResponse.SERVING)


def worker_is_beating(settings: Settings) -> bool:
    """Whether a worker on this host has just written its heartbeat."""
    with closing(Database(settings.database_url)) as database:
        silences = WorkerStore(database).silences()
    return any(
        silence < _LONGEST_SILENCE_SECONDS
        for worker, silence in silences.items()
        if worker.slots and worker.host == socket.gethostname()
    )


def program_is_healthy(settings: Settings) -> bool:
    """For an image that runs either: where no server listens, the program is a worker."""
    try:
        return api_is_serving(settings)
    except grpc.RpcError as error:
        if not never_connected(cast(grpc.Call, error)):
            raise
    return worker_is_beating(settings)


def main(arguments: list[str]) -> str | None:
    """What is wrong, if anything."""
    probes = {(): program_is_healthy, ("api",): api_is_serving, ("worker",): worker_is_beating}
    if (probe := probes.get(tuple(arguments))) is None:
        return "usage: python -m service.probe [api|worker]"
    try:
        return None if probe(Settings.from_environment()) else "not healthy"
    except (grpc.RpcError, InputError, StorageError) as error:
        return f"not healthy: {error}"
