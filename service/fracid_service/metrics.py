"""Prometheus metrics. They are always kept, and served only where a setting asks."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from prometheus_client import REGISTRY, Histogram, Metric, start_http_server
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from fracid_service.addresses import require_free
from fracid_service.errors import PortError
from fracid_storage.database import Database
from fracid_storage.errors import StorageError
from fracid_storage.jobs import JobStore

RPC_SECONDS = Histogram(
    "fracid_rpc_duration_seconds",
    "The time to answer a call.",
    ["method", "code"],
    buckets=(0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30, 300),
)
JOB_SECONDS = Histogram(
    "fracid_job_duration_seconds",
    "The running time of the jobs that this process finished.",
    ["state"],
    buckets=(0.05, 0.25, 1, 5, 15, 60, 300, 900, 3_600, 21_600, 86_400),
)
log = logging.getLogger(__name__)


class _Backlog(Collector):
    """Read from the database at each scrape, so every process reports the same."""

    def __init__(self, database: Database) -> None:
        self._jobs = JobStore(database)

    def collect(self) -> Iterator[Metric]:
        try:
            counts = self._jobs.count_unfinished()
        except StorageError:
            counts = {}
        yield GaugeMetricFamily("fracid_database_up", "Whether the database answers.", bool(counts))
        for state, count in counts.items():
            word = state.lower()
            yield GaugeMetricFamily(f"fracid_jobs_{word}", f"The jobs that are {word}.", count)


@contextmanager
def exported(address: str, database: Database) -> Iterator[None]:
    """Serve the metrics over HTTP during the block."""
    require_free(address, "--metrics-listen")
    host, _, port = address.rpartition(":")
    try:
        server, _ = start_http_server(int(port), host.strip("[]"))
    except (OSError, UnicodeError):
        raise PortError(address, "--metrics-listen") from None
    backlog = _Backlog(database)
    REGISTRY.register(backlog)
    log.info("serving metrics", extra={"address": f"{host}:{server.server_port}"})
    try:
        yield
    finally:
        server.shutdown()
        server.server_close()
        REGISTRY.unregister(backlog)
