"""Returns to the queue every job that is claimed but that nobody is running."""

import logging
import time
from collections.abc import Callable

from fracid_service.jobs.queue import JobQueue
from fracid_storage.workers import WorkerStore

log = logging.getLogger(__name__)


class Recovery:
    """It starts from the claims, so it finds even those made by a deregistered worker."""

    def __init__(
        self,
        queue: JobQueue,
        workers: WorkerStore,
        worker_id: str,
        is_running: Callable[[str], bool],
        grace_seconds: float,
    ) -> None:
        self._queue = queue
        self._workers = workers
        self._worker_id = worker_id
        self._is_running = is_running
        self._grace_seconds = grace_seconds
        self._idle_since: dict[str, float] = {}
        self._last_registered: set[str] = set()
        self._due = 0.0

    def sweep(self) -> None:
        """Look when a worker has come or gone, and otherwise seldom: on SQLite it is a scan."""
        registered = self._registered()
        if registered != self._last_registered or time.monotonic() >= self._due:
            self._recover()
            self._last_registered = registered
            self._due = time.monotonic() + self._grace_seconds / 2

    def _registered(self) -> set[str]:
        return {self._worker_id, *(worker.id for worker in self._workers.silences())}

    def _recover(self) -> None:
        # In this order: a worker is registered before it makes a claim.
        claims = self._queue.claims()
        gone = set(claims.values()) - self._registered()
        for job_id, worker_id in claims.items():
            if worker_id in gone:
                log.info("its worker has gone", extra={"job": job_id, "worker": worker_id})
        for worker_id in gone:
            self._queue.recover(worker_id)
        own = [job_id for job_id, worker_id in claims.items() if worker_id == self._worker_id]
        self._put_back([job_id for job_id in own if not self._is_running(job_id)])

    def _put_back(self, idle: list[str]) -> None:
        """A lost reply can leave this worker with a claim that it never heard of."""
        now = time.monotonic()
        self._idle_since = {job_id: self._idle_since.get(job_id, now) for job_id in idle}
        for job_id in idle:
            if now - self._idle_since[job_id] > self._grace_seconds:
                log.warning("claimed but not running, so queued again", extra={"job": job_id})
                self._queue.put_back(job_id)
                del self._idle_since[job_id]
