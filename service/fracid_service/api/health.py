"""Standard gRPC health checks, which follow the database."""

import asyncio
import logging

from grpc_health.v1 import health, health_pb2

from fracid_service.api.executors import Executor
from fracid_service.api.interceptor import SERVICE
from fracid_storage.database import Database
from fracid_storage.errors import StorageError

_CHECK_SECONDS = 1.0
_TIMEOUT_SECONDS = 5.0
_STATUSES = health_pb2.HealthCheckResponse
log = logging.getLogger(__name__)


async def report_health(
    checks: health.aio.HealthServicer, database: Database, executor: Executor
) -> None:
    """Keep the answers current until cancelled, so that no check itself waits for the database."""
    healthy = True
    while True:
        for name in (health.OVERALL_HEALTH, SERVICE.full_name):
            await checks.set(name, _STATUSES.SERVING if healthy else _STATUSES.NOT_SERVING)
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            fault = await _fault(database, executor)
            if healthy != (fault is None):
                break
        healthy = not healthy
        log.warning("the database is %s", "back" if healthy else f"unusable: {fault}")


async def _fault(database: Database, executor: Executor) -> str | None:
    try:
        await asyncio.wait_for(executor(database.ping), _TIMEOUT_SECONDS)
    except StorageError as error:
        return str(error)
    except TimeoutError:
        return f"no answer in {_TIMEOUT_SECONDS:g} s"
    return None
