"""Records this process's heartbeat, and deregisters the workers whose heartbeat has stopped."""

import logging
import os
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from uuid import uuid4

from fracid_service.jobs.queue import SHARED, JobQueue
from fracid_service.settings import Settings
from fracid_storage.database import Database
from fracid_storage.errors import StorageError
from fracid_storage.jobs import JobStore
from fracid_storage.records import State, Worker
from fracid_storage.workers import WorkerStore

# After this long, it is likelier that a process id was reused than that its worker is suspended.
_LONGEST_SUSPENSION_SECONDS = 86_400
_LONGEST_INTERVAL_SECONDS = 1.0
_BEATS_PER_TAKEOVER = 15
# Shares of the takeover time: the gap between this process's own beats that counts as an outage,
# and the silence after which a process that is known to have exited is lost.
_OUTAGE_SHARE = 1 / 3
_EXITED_SHARE = 1 / 5
_ORPHANED = "the process that was running this job was killed; run it again"
log = logging.getLogger(__name__)


class Heartbeat:
    """DBOS recovers a worker's jobs when told to, but does not notice that it has died."""

    def __init__(self, settings: Settings, database: Database, queue: JobQueue) -> None:
        self.worker = Worker(
            str(uuid4()), queue.name, socket.gethostname(), os.getpid(), settings.workers
        )
        self._workers = WorkerStore(database)
        self._jobs = JobStore(database)
        self._queue = queue
        self._one_machine = database.is_sqlite
        self._takeover_seconds = settings.takeover_seconds
        self._last_beat = self._steady_since = self._workers.beat(self.worker)

    @contextmanager
    def beating(self, after_beat: Callable[[], None] = lambda: None) -> Iterator[None]:
        """Beat during the block; then deregister, which frees this worker's jobs at once."""
        stop = Event()
        thread = Thread(target=self._run, args=[after_beat, stop], name="heartbeat", daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()
            self._leave()

    def _run(self, after_beat: Callable[[], None], stop: Event) -> None:
        interval = min(_LONGEST_INTERVAL_SECONDS, self._takeover_seconds / _BEATS_PER_TAKEOVER)
        while True:
            try:
                self._beat()
                self._deregister_lost()
                after_beat()
            except StorageError as error:
                log.warning("the heartbeat failed: %s", error)
            except Exception:
                # Without this thread a live worker would lose its jobs.
                log.exception("the heartbeat failed")
            if stop.wait(interval):
                return

    def _leave(self) -> None:
        try:
            if self._queue.private:
                self._close_private_queue(self.worker, State.CANCELLED)
            self._workers.forget(self.worker)
        except StorageError as error:
            log.warning("could not sign off, so others will wait for this worker: %s", error)

    def _beat(self) -> None:
        now = self._workers.beat(self.worker)
        if (now - self._last_beat).total_seconds() > _OUTAGE_SHARE * self._takeover_seconds:
            self._steady_since = now
        self._last_beat = now

    def _deregister_lost(self) -> None:
        for worker, silence in self._workers.silences().items():
            if worker != self.worker and self._is_lost(worker, silence):
                facts = {"worker": worker.id, "host": worker.host, "pid": worker.process_id}
                log.info("a process is lost", extra=facts)
                if worker.queue != SHARED:
                    self._close_private_queue(worker, State.FAILED, _ORPHANED)
                self._workers.forget(worker)

    def _is_lost(self, worker: Worker, silence: float) -> bool:
        exited = self._has_exited(worker)
        if exited and self._one_machine:
            return silence > _EXITED_SHARE * self._takeover_seconds
        if exited is not None and worker.queue != SHARED:
            # Nobody else can run its job, so one that is merely suspended is left be.
            return silence > (self._takeover_seconds if exited else _LONGEST_SUSPENSION_SECONDS)
        # After an outage everyone looks dead, until they have had as long to reconnect.
        steady_seconds = (self._last_beat - self._steady_since).total_seconds()
        return min(silence, steady_seconds) > self._takeover_seconds

    def _has_exited(self, worker: Worker) -> bool | None:
        """None where this process cannot tell."""
        if worker.host != self.worker.host or os.name != "posix":
            return None
        try:
            os.kill(worker.process_id, 0)
        except OSError as error:
            return isinstance(error, ProcessLookupError)
        # A restarted container gives its program the same id again.
        return worker.process_id == self.worker.process_id

    def _close_private_queue(self, worker: Worker, state: State, error: str = "") -> None:
        self._jobs.abandon(worker.queue, state, error)
        self._queue.drop(worker.queue)
